"""Make the word prior's table from wordfreq's lists.

python recipe/word_table.py
"""

from collections import defaultdict
from itertools import islice

from wordfreq import get_frequency_dict

from keras_str.reading.prior.frequencies import write_table
from keras_str.reading.prior.word_prior import SHORTEST
from keras_str.text.charset import Charset

# (words from the top of the list, what their frequencies are multiplied by)
LANGUAGES = {
    "en": (100_000, 1.0),
    **dict.fromkeys(("de", "es", "fr", "it", "pt"), (28_000, 0.05)),
    **dict.fromkeys(("nl", "pl", "tr"), (14_000, 0.02)),
    **dict.fromkeys(("cs", "da", "fi", "hu", "nb", "ro", "sv"), (8_000, 0.02)),
}

if __name__ == "__main__":
    charset, frequencies = Charset("latin"), defaultdict[str, float](float)
    for language, (count, share) in LANGUAGES.items():
        for word, frequency in islice(get_frequency_dict(language).items(), count):
            if (
                len(word) >= SHORTEST
                and not charset.unknown(word)
                and not any(map(str.isdigit, word))
            ):
                frequencies[word] += share * frequency
    write_table(frequencies)
    print(f"{len(frequencies):,} words")
