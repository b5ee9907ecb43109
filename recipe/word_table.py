"""Make the word prior's table from wordfreq's lists.

python recipe/word_table.py FOLDER

FOLDER holds npm's naughty-words and cuss, unpacked, whose words the prior must never choose.
"""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from wordfreq import get_frequency_dict

from keras_str.reading.prior.frequencies import OFFENSIVE, write_table
from keras_str.reading.prior.word_prior import SHORTEST
from keras_str.text.charset import Charset

# (words from the top of the list, what their frequencies are multiplied by)
LANGUAGES = {
    "en": (100_000, 1.0),
    **dict.fromkeys(("de", "es", "fr", "it", "pt"), (28_000, 0.05)),
    **dict.fromkeys(("nl", "pl", "tr"), (14_000, 0.02)),
    **dict.fromkeys(("cs", "da", "fi", "hu", "nb", "ro", "sv"), (8_000, 0.02)),
}
# For models that were taught these scripts. The exports could not look up right-to-left words.
OTHERS = ("ru", "hi", "ko", "th")
Shares = dict[str, dict[str, float]]


def word_shares() -> Shares:
    """What each language adds to each word's frequency."""
    charset, shares = Charset("latin"), defaultdict[str, dict[str, float]](dict)
    for language, (count, share) in LANGUAGES.items():
        for word, frequency in islice(get_frequency_dict(language).items(), count):
            is_spelt = not charset.unknown(word) and not any(map(str.isdigit, word))
            if is_spelt and len(word) >= SHORTEST:
                shares[word][language] = share * frequency
    return dict(shares)


def offensive_words(folder: Path, shares: Shares) -> set[str]:
    """A word counts in the language where it is mostly used, so French `bite` is not one."""

    def listed(language: str) -> set[str]:
        file = folder / "naughty-words" / f"{'no' if language == 'nb' else language}.json"
        return set(map(str.casefold, json.loads(file.read_bytes()))) if file.exists() else set()

    def mostly_in(language: str, words: Iterable[str]) -> set[str]:
        known = shares.keys() & words
        return {word for word in known if shares[word].get(language) == max(shares[word].values())}

    surely = re.findall(r"^  (\w+): 2", (folder / "cuss/index.js").read_text("utf-8"), re.M)
    words = (listed("en") & shares.keys()) | mostly_in("en", surely)
    words |= mostly_in("en", (w + end for w in words for end in ("s", "'s") if w[-1] != "s"))
    for language in LANGUAGES:
        words |= mostly_in(language, listed(language))
    return words.union(*({w for w in listed(other) if not w.isascii()} for other in OTHERS))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    found = word_shares()
    offensive = offensive_words(Path(sys.argv[1]), found)
    frequencies = {word: sum(parts.values()) for word, parts in found.items()}
    write_table(frequencies | dict.fromkeys(offensive, OFFENSIVE))
    print(f"{len(frequencies):,} words, and {len(offensive):,} offensive ones")
