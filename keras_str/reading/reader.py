"""`Reader`: images in, readings out."""

import functools
import logging
import math
from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import TYPE_CHECKING, Any, Unpack

from PIL import Image

from keras_str.config.locating import DETECTOR, MISTAKEN
from keras_str.errors import ImageError, ModelError
from keras_str.images.decoding import ImageSource, open_image
from keras_str.images.regions import Region, crop_region, point_in_photo
from keras_str.images.sources import is_one_image
from keras_str.reading.decoding import Decoding
from keras_str.reading.looks import View, choose_views
from keras_str.reading.pieces import in_pieces
from keras_str.reading.planning import Plan, Planner, ReadOptions, Words
from keras_str.reading.result import Page, Reading
from keras_str.reading.rotation import best_rotation, moved
from keras_str.reading.runtimes import name_of, open_detector, open_runtime
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.runtimes.handle import Handle
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset

if TYPE_CHECKING:
    from keras_str.model.detector import Detector
    from keras_str.model.recognizer import Recognizer

BATCH_SIZE = 32
log = logging.getLogger(__name__)


class Reader:
    """Reads crops and whole photos. One reader can be shared between threads and processes.

    Args:
        model: A bundled name, a run folder, a saved or exported model, or a `Recognizer`.
        threads: For TFLite and ONNX models. A small TFLite one reads that many crops at once.
        detector: As `model`, for the `Detector` of `read_photo`.

    Every method takes these options. Those that an export was made with are its defaults.
        lexicon: Read one of these words.
        allow: Read only these characters: a string or a list of them, with no ranges.
        pattern: Read only text that this regular expression matches in full.
        beam: Search with this many hypotheses, and return the runners-up too.
        rotate: True tries all quarter turns, False none; by default only tall crops are turned.
        prior: False turns the word prior off. Words of your own are favoured, but never forced.
    """

    _cuts_lines = True

    def __init__(
        self,
        model: "StrPath | Recognizer" = "default",
        threads: int | None = None,
        detector: "StrPath | Detector | None" = None,
    ) -> None:
        self.name, runtime = name_of(model), open_runtime(model, threads)
        if "photo" in runtime.signatures:
            raise ModelError(f"{self.name}: {MISTAKEN['Detector']}")
        if runtime.reads_photos and detector is not None:
            raise ModelError(f"{self.name}: has its own detector, and takes no other")
        self._recognizer, self.config = Handle(runtime), runtime.config
        self._charset = Charset(self.config.charset)
        self._planner = Planner(self.name, self.config, runtime.options)
        opener = functools.partial(open_detector, detector or DETECTOR, threads)
        self._detector = Handle(None, opener) if detector is None else Handle(opener())

    @property
    def runtime(self) -> Runtime:
        return self._recognizer.get()

    def read(self, image: ImageSource, **options: Unpack[ReadOptions]) -> Reading:
        """Read a path, bytes, a file, a PIL image, an array or a tensor. Raises `ImageError`."""
        self._refuse_crops()
        crop = open_image(image)
        (views,) = choose_views(self.runtime, [crop])
        return self._at_best_rotation(crop, views, self._planner.plan(self.runtime, options))

    def read_batch(
        self,
        images: Iterable[ImageSource],
        lexicons: Iterable[Words | None] | None = None,
        **options: Unpack[ReadOptions],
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
        self, photo: ImageSource, regions: Iterable[Region], **options: Unpack[ReadOptions]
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
            readings.append(moved(self.read(crop, **options), back))
        return readings

    def read_photo(
        self,
        photo: ImageSource,
        min_confidence: float | None = None,
        **options: Unpack[ReadOptions],
    ) -> Page:
        """Find and read all the words of a photo. Raises `ImageError`.

        `min_confidence` replaces the usual rule for which detections are words; 0 keeps them all.
        """
        from keras_str.reading.photos.pages import detecting, read_exported, read_page

        if self.runtime.reads_photos:
            if min_confidence is not None or any(value is not None for value in options.values()):
                raise ModelError(f"{self.name}: reads only with the options that it was made with")
            return read_exported(photo, self.runtime)
        plan, detector = self._planner.plan(self.runtime, options), self._detector.get()

        def read(crop: Image.Image) -> Reading:
            return self._upright(crop, choose_views(self.runtime, [crop], detected=True)[0], plan)

        return read_page(
            photo,
            detecting(detector),
            read,
            plan.rotate is not False,
            min_confidence,
            joins="line" in self.runtime.signatures and plan.search is None,
            threads=self.runtime.concurrency,
            thresholds=detector.thresholds,
        )

    def stream(
        self,
        images: Iterable[ImageSource],
        lexicons: Iterable[Words | None] | None = None,
        **options: Unpack[ReadOptions],
    ) -> Iterator[Reading]:
        """As `read_batch`, but lazily, in constant memory, and leaving errors to the caller."""
        self._refuse_crops()
        if is_one_image(images):
            raise TypeError("expected several images; `read` takes one")
        if lexicons is None:
            plans: Iterable[Plan] = repeat(self._planner.plan(self.runtime, options))
        else:  # each plan goes through the other options, which would use up an iterator
            kept: Any = {k: tuple(v) if isinstance(v, Iterator) else v for k, v in options.items()}
            plans = (self._planner.plan(self.runtime, kept | {"lexicon": own}) for own in lexicons)
        jobs = zip(map(_opened, images), plans, strict=lexicons is not None)
        while batch := _next_batch(jobs):
            crops = [crop for crop, _ in batch if isinstance(crop, Image.Image)]
            views = iter(choose_views(self.runtime, crops))
            for crop, plan in batch:
                if isinstance(crop, Image.Image):
                    yield self._at_best_rotation(crop, next(views), plan)
                else:
                    yield Reading("", 0.0, error=str(crop))

    def _refuse_crops(self) -> None:
        if self.runtime.reads_photos:
            raise ModelError(f"{self.name}: reads only whole photos; use --photo or `read_photo`")

    def _at_best_rotation(self, crop: Image.Image, views: list[View], plan: Plan) -> Reading:
        def read(turned: Image.Image) -> Reading:
            return self._upright(turned, choose_views(self.runtime, [turned])[0], plan)

        return best_rotation(read, crop, self._upright(crop, views, plan), plan.rotate)

    def _upright(self, crop: Image.Image, views: list[View], plan: Plan) -> Reading:
        runtime = self.runtime
        decode = Decoding(runtime, self._charset, self.config.calibration).reading
        whole = decode(crop, views, plan)
        if "line" in runtime.signatures or not self._cuts_lines:
            return whole

        def read(pieces: list[Image.Image]) -> list[Reading]:
            return list(map(decode, pieces, choose_views(runtime, pieces), repeat(plan)))

        return in_pieces(read, runtime, crop, whole, plan.search)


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
