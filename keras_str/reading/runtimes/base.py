"""What every runtime offers."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from keras_str.config import ModelConfig
from keras_str.config.detector import DetectorConfig, LineConfig
from keras_str.config.metadata import BuiltInOptions, Metadata

Arrays = dict[str, np.ndarray]
# The width of an export's own beam. A TFLite file's `step` takes exactly this many rows, since with
# a free number it would run without the delegate.
HYPOTHESES = 8


class Runtime:
    """Runs one model. Safe to call from several threads.

    Attributes:
        config: A recogniser's. A detector is told by its signature `photo`.
        detector: A detector's config.
        options: Those that an export was made with.
        reads_photos: An export for whole photos, whose only signature is `serving_default`.
        signatures: The names that `call` takes: some of `keras_str.model.signatures`, `stages` if
            it shows each stage's outputs, and an export's `crop` or `serving_default`.
        concurrency: How many calls it is worth making at once.
        needs_tensorflow: Such a runtime cannot follow its process through a fork.
    """

    config: ModelConfig
    detector: DetectorConfig | None = None
    options = BuiltInOptions()
    reads_photos = False
    signatures: frozenset[str]
    concurrency: int = 1
    needs_tensorflow: ClassVar[bool] = False
    _arguments: tuple[Any, ...]

    @property
    def thresholds(self) -> LineConfig:
        assert self.detector
        return self.detector.thresholds

    def _describe(self, metadata: Metadata) -> None:
        self.config, self.detector = metadata.model, metadata.detector
        self.options, self.reads_photos = metadata.options, metadata.photo is not None

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        raise NotImplementedError

    def opener(self) -> Callable[[], "Runtime"]:
        """Something that pickles, and makes the same runtime in another process."""
        return partial(type(self), *self._arguments)

    def run(self, pixels: np.ndarray) -> Arrays:
        """The outputs of `Recognizer` for a uint8 batch."""
        return self.call("pixels", pixels=pixels)

    @cached_property
    def max_length(self) -> int:
        """The most characters that the word look can give."""
        if self.config.decoder.name != "ctc":
            return self.config.max_length
        return self.run(np.zeros((1, *self.config.input.shape), np.uint8))["tokens"].shape[1]
