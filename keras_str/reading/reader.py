"""`Reader`: images in, readings out."""

import functools
import logging
import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, repeat
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

import numpy as np
from PIL import Image

from keras_str.errors import ImageError
from keras_str.images.decoding import ImageSource, open_image
from keras_str.images.regions import Region, crop_region, point_in_photo
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.lines import split_line
from keras_str.reading.result import Character, Reading
from keras_str.reading.search.plan import Search
from keras_str.reading.words import WordReader
from keras_str.system.files import StrPath

if TYPE_CHECKING:
    from keras_str.model.recognizer import Recognizer

BATCH_SIZE = 32
# Widths over heights: from the first a crop is also tried in pieces, from the second only so.
MAYBE_A_LINE, SURELY_A_LINE = 7.0, 14.0
TALL = 1.2
# A turned reading has to be this much likelier than the upright one.
UPRIGHT_BIAS = 1.1
log = logging.getLogger(__name__)


class Options(TypedDict, total=False):
    lexicon: Lexicon | Iterable[str] | None
    allow: str | None
    pattern: str | None
    beam: int | None
    rotate: bool | None


class Reader:
    """Reads the text in cropped images. One reader can be shared between threads.

    Args:
        model: A bundled name, a run folder, a saved or exported model, or a `Recognizer`.
        threads: For TFLite and ONNX models.

    Every method takes these options:
        lexicon: Read one of these words.
        allow: Read only these characters.
        pattern: Read only text that this regular expression matches in full.
        beam: Search with this many hypotheses, and return the runners-up too.
        rotate: True tries all quarter turns, False none; by default only tall crops are turned.
    """

    def __init__(
        self, model: "StrPath | Recognizer" = "default", threads: int | None = None
    ) -> None:
        self.words = WordReader(model, threads)
        self.config = self.words.config

    def read(self, image: ImageSource, **options: Unpack[Options]) -> Reading:
        """Read a path, bytes, a PIL image, or a grey or RGB(A) array. Raises `ImageError`."""
        picture = open_image(image)
        search = self._plan(options.get("lexicon"), options)
        (first_look,) = self.words.read([(picture, search)])
        return self._best_turn(picture, first_look, search, options.get("rotate"))

    def read_batch(
        self,
        images: Iterable[ImageSource],
        lexicons: Iterable[Lexicon | Iterable[str] | None] | None = None,
        **options: Unpack[Options],
    ) -> list[Reading]:
        """A reading for each image, with one of `lexicons` each if given.

        An unreadable image is logged, and gets an empty reading whose `error` says why.
        """
        readings = list(self.stream(images, lexicons, **options))
        for index, reading in enumerate(readings):
            if reading.error:
                log.warning("image %d of the batch was not read: %s", index, reading.error)
        return readings

    def read_regions(
        self, photo: ImageSource, regions: Iterable[Region], **options: Unpack[Options]
    ) -> list[Reading]:
        """Read a detector's boxes (left, top, right, bottom) or polygons in a whole photo.

        Polygons run clockwise from the word's top left. Positions are in the photo's pixels.
        """
        picture, readings = open_image(photo), []
        for region in regions:
            try:
                crop = crop_region(picture, region, "tight")
            except ImageError as error:
                readings.append(Reading("", 0.0, error=str(error)))
                continue
            back = functools.partial(point_in_photo, picture, region, crop.size)
            readings.append(_moved(self.read(crop, **options), back))
        return readings

    def stream(
        self,
        images: Iterable[ImageSource],
        lexicons: Iterable[Lexicon | Iterable[str] | None] | None = None,
        **options: Unpack[Options],
    ) -> Iterator[Reading]:
        """As `read_batch`, but lazily, in constant memory, and leaving errors to the caller."""
        one_array = (
            isinstance(images, np.ndarray)
            and images.ndim < 4
            and (images.ndim < 3 or images.shape[2] <= 4)
        )
        if one_array or isinstance(images, str | bytes | os.PathLike | Image.Image):
            raise TypeError("expected several images; `read` takes one")
        if lexicons is None:
            searches: Iterable[Search | None] = repeat(self._plan(options.get("lexicon"), options))
        else:
            searches = (self._plan(lexicon, options) for lexicon in lexicons)
        jobs = zip(map(_opened, images), searches, strict=lexicons is not None)
        while batch := _next_batch(jobs):
            first_looks = iter(
                self.words.read([(i, s) for i, s in batch if isinstance(i, Image.Image)])
            )
            for image, search in batch:
                if isinstance(image, Image.Image):
                    yield self._best_turn(image, next(first_looks), search, options.get("rotate"))
                else:
                    yield Reading("", 0.0, error=str(image))

    def _plan(self, lexicon: Lexicon | Iterable[str] | None, options: Options) -> Search | None:
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(
                f"unknown option {unknown.pop()!r}; the options are {list(Options.__annotations__)}"
            )
        return self.words.plan(
            lexicon, options.get("allow"), options.get("pattern"), options.get("beam")
        )

    def _best_turn(
        self, image: Image.Image, first_look: Reading, search: Search | None, rotate: bool | None
    ) -> Reading:
        upright = self._whole_or_pieces(image, first_look, search)
        tall = rotate is None and image.height > TALL * image.width
        angles = (90, 180, 270) if rotate else (90, 270) if tall else ()
        best, best_merit = upright, UPRIGHT_BIAS * _merit(upright)
        for angle in angles if best_merit < 1 else ():  # no confidence beats 1
            turned = image.rotate(angle, expand=True)
            reading = self._whole_or_pieces(turned, self.words.read([(turned, search)])[0], search)
            if (merit := _merit(reading)) > best_merit:
                back = functools.partial(_turned_back, angle, image.size)
                best, best_merit = replace(_moved(reading, back), angle=angle), merit
        return best

    def _whole_or_pieces(
        self, image: Image.Image, whole: Reading, search: Search | None
    ) -> Reading:
        aspect, full = image.width / image.height, len(whole.text) >= 0.8 * self.words.longest
        # A model with a wider input than the usual three heights holds longer lines whole.
        aspect /= max(1.0, self.config.input.width / self.config.input.height / 4)
        if (aspect < MAYBE_A_LINE and not full) or (search and not search.splits_lines):
            return whole
        pieces = split_line(image)
        if len(pieces) < 2:
            return whole
        readings = self.words.read([(image.crop(piece.box), search) for piece in pieces])
        spaces = search.spaces if search else " " in self.config.charset
        characters: list[Character] = []
        for piece, reading in zip(pieces, readings, strict=True):
            left, top = piece.box[:2]
            new = [replace(c, x=c.x + left, y=c.y + top) for c in reading.characters]
            if spaces and piece.after_space and characters and new:
                characters.append(Character(" ", 1.0, float(left), new[0].y))
            characters += new
        text = "".join(character.text for character in characters)
        joined = Reading(
            text, math.prod(reading.confidence for reading in readings), tuple(characters)
        )
        return joined if aspect >= SURELY_A_LINE or joined.confidence > whole.confidence else whole


def _opened(image: ImageSource) -> Image.Image | ImageError:
    try:
        return open_image(image)
    except ImageError as error:
        return error


def _next_batch(jobs: Iterator[tuple[Any, Search | None]]) -> list[tuple[Any, Search | None]]:
    """Up to a batch of decoded images, and fewer if they are large."""
    batch, pixels = [], 0
    for job in islice(jobs, BATCH_SIZE):
        batch.append(job)
        pixels += math.prod(getattr(job[0], "size", ()))
        if pixels > 20_000_000:
            break
    return batch


def _merit(reading: Reading) -> float:
    """Seeing nothing counts for less, since a word on its side can look like nothing."""
    return reading.confidence * (1.0 if reading.text else 0.25)


def _turned_back(angle: int, size: tuple[int, int], x: float, y: float) -> tuple[float, float]:
    width, height = size
    return {90: (width - y, x), 180: (width - x, height - y), 270: (y, height - x)}[angle]


def _moved(reading: Reading, move: Callable[[float, float], tuple[float, float]]) -> Reading:
    characters = (Character(c.text, c.confidence, *move(c.x, c.y)) for c in reading.characters)
    return replace(reading, characters=tuple(characters))
