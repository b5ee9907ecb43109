"""How common a word is, from a table that opens in a millisecond.

The table holds each word's CRC-32 and a byte for its frequency, sorted by the first.
"""

import functools
import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from keras_str.config.locating import PRETRAINED
from keras_str.errors import ModelError
from keras_str.system.files import replacing

TABLE = PRETRAINED / "words.bin"
# A byte counts tenths of a natural logarithm above this frequency.
RAREST, LEVELS_PER_NAT = 1e-9, 10
# An offensive word is listed with this frequency, so that its logarithm is positive.
OFFENSIVE = 100.0


def log_frequencies(words: Sequence[str], table: Path = TABLE) -> np.ndarray:
    """The natural logarithm for each word, whatever its case; NaN for one that is not listed."""
    keys, levels = load_table(table)
    wanted = np.array([key_of(word) for word in words], np.uint32)
    places = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    found = levels[places] / LEVELS_PER_NAT + math.log(RAREST)
    return np.where(keys[places] == wanted, found, np.nan)


def log_frequencies_in(language: str, words: Sequence[str]) -> np.ndarray:
    """As `log_frequencies`, from wordfreq's own list, which takes a moment to open."""
    if language == "en":  # the table has it
        return np.full(len(words), np.nan)
    listed, normalise = language_list(language)
    return np.log([listed.get(folded(normalise(word)), np.nan) for word in words])


def language_list(language: str) -> tuple[Mapping[str, float], Callable[[str], str]]:
    """wordfreq's frequencies, and the function that spells a word as they do."""
    try:
        from wordfreq import get_frequency_dict
        from wordfreq.preprocess import preprocess_text

        listed = get_frequency_dict(language)
    except (ImportError, LookupError) as error:
        raise ModelError(
            f"the prior for {language!r} needs wordfreq; install it, or pass --no-prior"
        ) from error
    return listed, functools.partial(preprocess_text, language=language)  # type: ignore[arg-type]


def write_table(frequencies: Mapping[str, float], table: Path = TABLE) -> None:
    keys, levels = make_table(frequencies)
    with replacing(table) as draft:
        draft.write_bytes(keys.tobytes() + levels.tobytes())


def make_table(frequencies: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
    """The sorted keys, and their levels."""
    rarest_first = sorted(frequencies.items(), key=lambda entry: entry[1])
    levels = {key_of(word): LEVELS_PER_NAT * math.log(f / RAREST) for word, f in rarest_first}
    keys = sorted(levels)
    column = np.clip(np.round([levels[key] for key in keys]), 0, 255).astype(np.uint8)
    return np.array(keys, "<u4"), column


def folded(word: str) -> str:
    """As the lists spell it: in lower case, and with a plain apostrophe."""
    return word.casefold().replace("’", "'")


def key_of(word: str) -> int:
    return zlib.crc32(folded(word).encode("utf-8", "replace"))


@functools.cache
def load_table(table: Path) -> tuple[np.ndarray, np.ndarray]:
    content = table.read_bytes()
    count = len(content) // 5
    return np.frombuffer(content, "<u4", count), np.frombuffer(content, np.uint8, count, 4 * count)
