"""`Reader`: images in, readings out."""

import functools
import logging
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, repeat
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from PIL import Image

from keras_str.config.locating import DETECTOR
from keras_str.errors import ImageError
from keras_str.images.decoding import ImageSource, open_image
from keras_str.images.regions import Region, crop_region, point_in_photo
from keras_str.images.sources import is_one_image
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.pieces import in_pieces
from keras_str.reading.result import Character, Page, Reading
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.runtimes.handle import Handle
from keras_str.reading.words import Plan, WordReader
from keras_str.system.files import StrPath

if TYPE_CHECKING:
    from keras_str.model.detector import Detector
    from keras_str.model.recognizer import Recognizer

BATCH_SIZE = 32
TALL = 1.2
# A turned reading has to be this much likelier than the upright one.
UPRIGHT_BIAS = 1.1
log = logging.getLogger(__name__)


class Options(TypedDict, total=False):
    lexicon: Lexicon | Iterable[str] | None
    allow: str | Iterable[str] | None
    pattern: str | None
    beam: int | None
    rotate: bool | None
    prior: bool | Lexicon | Iterable[str] | None


class Reader:
    """Reads crops and whole photos. One reader can be shared between threads and processes.

    Args:
        model: A bundled name, a run folder, a saved or exported model, or a `Recognizer`.
        threads: For TFLite and ONNX models. A small TFLite one reads that many crops at once.
        detector: As `model`, for the `Detector` of `read_photo`.

    Every method takes these options:
        lexicon: Read one of these words.
        allow: Read only these characters: a string or a list of them, with no ranges.
        pattern: Read only text that this regular expression matches in full.
        beam: Search with this many hypotheses, and return the runners-up too.
        rotate: True tries all quarter turns, False none; by default only tall crops are turned.
        prior: False turns the word prior off. Words of your own are favoured, but never forced.
    """

    def __init__(
        self,
        model: "StrPath | Recognizer" = "default",
        threads: int | None = None,
        detector: "StrPath | Detector | None" = None,
    ) -> None:
        self.words = WordReader(model, threads)
        self.config = self.words.config
        opener = functools.partial(_open_detector, detector or DETECTOR, threads)
        self._detector = Handle(None, opener) if detector is None else Handle(opener())

    def read(self, image: ImageSource, **options: Unpack[Options]) -> Reading:
        """Read a path, bytes, a file, a PIL image, an array or a tensor. Raises `ImageError`."""
        picture = open_image(image)
        plan = self._plan(options.get("lexicon"), options)
        (first_look,) = self.words.read([(picture, plan)])
        return self._best_turn(picture, first_look, plan, options.get("rotate"))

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

    def read_photo(
        self, photo: ImageSource, min_confidence: float | None = None, **options: Unpack[Options]
    ) -> Page:
        """Find and read all the words of a photo. Raises `ImageError`.

        `min_confidence` replaces the usual rule for which finds are words; 0 keeps them all.
        """
        from keras_str.reading.photos.pages import detecting, read_page

        plan, turns = (
            self._plan(options.get("lexicon"), options),
            options.get("rotate") is not False,
        )
        return read_page(
            photo,
            detecting(self._detector.get()),
            lambda crop: self._whole_or_pieces(crop, self.words.read_find(crop, plan), plan),
            turns,
            min_confidence,
            joins=self.words.reads_lines and plan.search is None,
            threads=self.words.runtime.lanes,
        )

    def stream(
        self,
        images: Iterable[ImageSource],
        lexicons: Iterable[Lexicon | Iterable[str] | None] | None = None,
        **options: Unpack[Options],
    ) -> Iterator[Reading]:
        """As `read_batch`, but lazily, in constant memory, and leaving errors to the caller."""
        if is_one_image(images):
            raise TypeError("expected several images; `read` takes one")
        _make_reusable(options)
        if lexicons is None:
            plans: Iterable[Plan] = repeat(self._plan(options.get("lexicon"), options))
        else:
            plans = (self._plan(lexicon, options) for lexicon in lexicons)
        jobs = zip(map(_opened, images), plans, strict=lexicons is not None)
        while batch := _next_batch(jobs):
            first_looks = iter(
                self.words.read([(i, s) for i, s in batch if isinstance(i, Image.Image)])
            )
            for image, plan in batch:
                if isinstance(image, Image.Image):
                    yield self._best_turn(image, next(first_looks), plan, options.get("rotate"))
                else:
                    yield Reading("", 0.0, error=str(image))

    def _plan(self, lexicon: Lexicon | Iterable[str] | None, options: Options) -> Plan:
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(
                f"unknown option {unknown.pop()!r}; the options are {list(Options.__annotations__)}"
            )
        return self.words.plan(
            lexicon,
            options.get("allow"),
            options.get("pattern"),
            options.get("beam"),
            options.get("prior"),
        )

    def _best_turn(
        self, image: Image.Image, first_look: Reading, plan: Plan, rotate: bool | None
    ) -> Reading:
        upright = self._whole_or_pieces(image, first_look, plan)
        tall = rotate is None and image.height > TALL * image.width
        angles = (90, 180, 270) if rotate else (90, 270) if tall else ()
        best, best_merit = upright, UPRIGHT_BIAS * _merit(upright)
        for angle in angles if best_merit < 1 else ():  # no confidence beats 1
            turned = image.rotate(angle, expand=True)
            reading = self._whole_or_pieces(turned, self.words.read([(turned, plan)])[0], plan)
            if tall and upright.text and not any(map(str.isalnum, reading.text)):
                continue  # on its side, one sign looks like another: | like _, and " like =
            if (merit := _merit(reading)) > best_merit:
                back = functools.partial(_turned_back, angle, image.size)
                best, best_merit = replace(_moved(reading, back), angle=angle), merit
        return best

    def _whole_or_pieces(self, image: Image.Image, whole: Reading, plan: Plan) -> Reading:
        return whole if self.words.reads_lines else in_pieces(self.words, image, whole, plan)


def _make_reusable(options: Options) -> None:
    """Each plan goes through them."""
    if isinstance(words := options.get("prior"), Iterator):
        options["prior"] = tuple(words)
    if isinstance(characters := options.get("allow"), Iterator):
        options["allow"] = tuple(characters)


def _open_detector(detector: "StrPath | Detector", threads: int | None) -> Runtime:
    from keras_str.reading.photos.pages import open_detector  # crops need none of its imports

    return open_detector(detector, threads)


def _opened(image: ImageSource) -> Image.Image | ImageError:
    try:
        return open_image(image)
    except ImageError as error:
        return error


def _next_batch(jobs: Iterator[tuple[Any, Plan]]) -> list[tuple[Any, Plan]]:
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
