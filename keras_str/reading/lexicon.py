"""Lists of the words that an image may show."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from keras_str.data.formats.image_finder import IMAGE_SUFFIX, ImageFinder
from keras_str.errors import DataError
from keras_str.system.files import StrPath
from keras_str.text.files import clean_label, read_words

PER_IMAGE = re.compile(rf"(.+?{IMAGE_SUFFIX})\s+(.*)")


class Lexicon:
    """Words to choose among. A reading comes back spelt as it is here.

    Make one and reuse it: a `Reader` prepares each lexicon once.
    """

    def __init__(self, words: Iterable[str], ignore_case: bool = True) -> None:
        self.words = tuple(filter(None, map(clean_label, words)))
        self.ignore_case = ignore_case
        if not self.words:
            raise DataError("the lexicon holds no words")

    @classmethod
    def from_file(cls, path: StrPath, ignore_case: bool = True) -> "Lexicon":
        """A text file with a word or phrase on each line."""
        return cls(read_words(Path(path)), ignore_case)

    def __iter__(self) -> Iterator[str]:
        return iter(self.words)


class LexiconFile:
    """One lexicon for all images, or lines of `image<TAB>word,word,...` with one for each."""

    def __init__(self, path: Path, ignore_case: bool = True) -> None:
        self.path, lines = path, read_words(path)
        self.shared = None if PER_IMAGE.fullmatch(lines[0]) else Lexicon(lines, ignore_case)
        self._by_image: dict[str, Lexicon] = {}
        finder = ImageFinder(path)
        for line in () if self.shared else lines:
            if (match := PER_IMAGE.fullmatch(line)) is None:
                raise DataError(f"{path}: expected 'image<TAB>word,word,...'; found {line!r:.60}")
            image = os.path.realpath(finder.find(match[1]))
            self._by_image[image] = Lexicon(re.split("[,\t]", match[2]), ignore_case)

    def for_image(self, image: StrPath) -> Lexicon:
        lexicon = self.shared or self._by_image.get(os.path.realpath(image))
        if lexicon is None:
            raise DataError(f"{self.path}: has no line for {os.fspath(image)}")
        return lexicon
