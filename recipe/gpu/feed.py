"""Rendering and batching in worker processes, with the product's own renderer and pipeline."""

import functools
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from keras_str.config import Config
from keras_str.data.augment.crops import Arrays
from keras_str.data.pipeline.crop_batches import crop_batch
from keras_str.data.pipeline.line_widths import batch_width, group_lines
from keras_str.data.pipeline.mixing import CYCLE, set_turns
from keras_str.data.pipeline.photo_squares import SquareCutter, with_twins
from keras_str.images.decoding import upright_size
from keras_str.images.fitting import line_width
from keras_str.model.labels import LabelRule
from keras_str.synth.generate import make_renderer
from keras_str.synth.scenes.renderer import SceneRenderer
from keras_str.synth.words.renderer import Renderer
from recipe.gpu.job import FEED_FILE, FONTS, FedSet

# A worker makes this many batches at a time, and sorts their lines by width.
RUN = 8
# A scene is slow to render, and has room for many squares.
SQUARES_A_SCENE = 8


@dataclass
class Feed:
    """`sources` are by phase and look. Lines that need a batch wider than `widest` are left out."""

    config: Config
    sources: list[dict[str, list[FedSet]]]
    batch_sizes: dict[str, int]
    rule: LabelRule | None
    widest: int

    def batches(self, phase: int, first_step: int) -> list[Arrays]:
        """The `RUN` batches from `first_step` on, which only the seed and that number decide."""
        batches: list[Arrays] = [{} for _ in range(RUN)]
        for look, size in self.batch_sizes.items():
            rng = Random(f"{self.config.training.seed}/{look}/{first_step}")
            sources = self.sources[phase][look]
            streams = [self._samples(source, look, rng) for source in sources]
            turns = set_turns([source.weight for source in sources])
            chosen = turns[(first_step * size + np.arange(RUN * size)) % CYCLE]
            drawn = [(next(streams[index]), sources[index].handling) for index in chosen]
            rng.shuffle(drawn)
            widths = np.zeros(len(drawn), int)
            if look == "line":
                order, widths = group_lines(np.array([self._width(s) for s, _ in drawn]), size)
                drawn = [drawn[index] for index in order]
            for batch, at in zip(batches, range(0, len(drawn), size), strict=True):
                batch |= self._batch(look, drawn[at : at + size], int(widths[at]), rng)
        return batches

    def _batch(self, look: str, drawn: list[Any], width: int, rng: Random) -> Arrays:
        if self.rule:
            samples, handlings = zip(*drawn, strict=True)
            seed = rng.getrandbits(63)
            return crop_batch(self.rule.config, [look], samples, handlings, width, seed)
        cut = [self._cutter(photo, handling.augment, rng.randbytes(8)) for photo, handling in drawn]
        squares, maps = map(np.stack, zip(*cut, strict=True))
        if self._cutter.lines:
            squares, maps = with_twins(squares, maps)
        return {
            "pixels": squares,
            **dict(zip(self._cutter.names, maps.swapaxes(0, 1), strict=True)),
        }

    def _samples(self, source: FedSet, look: str, rng: Random) -> Iterator[Any]:
        while True:
            if source.samples:
                sample = rng.choice(source.samples)
            else:
                sample = self._renderer(source).render(rng.getrandbits(63))
            if self.rule is None:
                yield from [sample] * (1 if source.samples else SQUARES_A_SCENE)
            elif self.suits(sample, look):
                yield sample

    def suits(self, sample: Any, look: str) -> bool:
        if self.rule is None:
            return True
        if look == "word":
            return not self.rule.word_problem(sample.label)
        return (
            not self.rule.problem(sample.label) and batch_width(self._width(sample)) <= self.widest
        )

    def _width(self, sample: Any) -> int:
        return line_width(*upright_size(sample.image), self.config.model.line_height)

    @functools.cached_property
    def _cutter(self) -> SquareCutter:
        assert self.config.detector
        return SquareCutter(self.config.detector, self.config.training.photo_cache)

    @functools.cached_property
    def _signs(self) -> Renderer:
        charset = self.config.model.charset if self.rule else "latin"
        return make_renderer(Path(FONTS), charset=charset)

    def _renderer(self, source: FedSet) -> Renderer | SceneRenderer:
        self._signs.lines, self._signs.handwriting = source.lines, source.handwriting
        return self._signs if self.rule else SceneRenderer(self._signs)


def stored_batches(phase: int, first_step: int) -> list[Arrays]:
    """`Feed.batches` in a worker, which loads the job's feed for itself."""
    return _stored_feed().batches(phase, first_step)


@functools.cache
def _stored_feed() -> Feed:
    return pickle.loads(Path(FEED_FILE).read_bytes())
