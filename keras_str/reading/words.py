"""Reading upright crops through a model."""

import functools
import logging
import os
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from PIL import Image

from keras_str.config.locating import MISTAKEN, bundled_names, locate_model
from keras_str.errors import ModelError
from keras_str.reading.decoding import Decoding
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.looks import View, line_view, look_at, look_at_find
from keras_str.reading.prior.favour import Favour
from keras_str.reading.result import Character, Reading
from keras_str.reading.runtimes import open_runtime
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.runtimes.handle import Handle
from keras_str.reading.search.plan import Search
from keras_str.system.backend import refuse_after_fork
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset
from keras_str.text.direction import arrangement

if TYPE_CHECKING:
    from keras_str.model.recognizer import Recognizer

Words = Lexicon | Iterable[str]
LONGEST_LINE = 2000
RANGE = re.compile(r"[0-9]-[0-9]|[a-z]-[a-z]|[A-Z]-[A-Z]")
log = logging.getLogger(__name__)


class Plan(NamedTuple):
    """A user's options, prepared for one model. With neither part, decoding is greedy."""

    search: Search | None = None
    favour: Favour | None = None


class WordReader:
    """Owns the runtime, and knows which options it can serve."""

    def __init__(self, model: "StrPath | Recognizer", threads: int | None) -> None:
        self._name, self._twin = "the model", None
        if isinstance(model, str | os.PathLike):
            self._name, runtime = os.fspath(model), open_runtime(locate_model(model), threads)
            if isinstance(model, str) and model in bundled_names():
                self._twin = Handle(None, functools.partial(_open_keras_twin, model))
        else:
            refuse_after_fork()
            from keras_str.reading.runtimes.keras_model import KerasRuntime

            runtime = KerasRuntime(model)
        if "photo" in runtime.signatures:
            raise ModelError(f"{self._name}: {MISTAKEN['Detector']}")
        self._handle, self.config = Handle(runtime), runtime.config
        self.charset = Charset(self.config.charset)
        self.reads_lines = "line" in runtime.signatures
        self._longest = 0 if self.config.decoder.name == "ctc" else self.config.max_length
        self._start_caches()

    def _start_caches(self) -> None:
        # Not of bound methods, whose cycles would keep a dropped reader in memory.
        self._search = functools.lru_cache(8)(_search)
        self._favour = functools.lru_cache(8)(functools.partial(Favour, model=self.config))

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k not in ("_search", "_favour")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_caches()

    @property
    def runtime(self) -> Runtime:
        return self._handle.get()

    @property
    def longest(self) -> int:
        """The most characters that the word look can give."""
        if not self._longest:
            blank = np.zeros((1, *self.config.input.shape), np.uint8)
            self._longest = self.runtime.run(blank)["tokens"].shape[1]
        return self._longest

    def keras_runtime(self, purpose: str) -> Runtime:
        """The runtime that can see inside the model. A bundled model loads its Keras twin."""
        if "stages" in self.runtime.signatures:
            return self.runtime
        if self._twin is None:
            raise ModelError(
                f"{self._name}: an exported file cannot do {purpose}; use the .keras model that it "
                "came from"
            )
        return self._twin.get()

    def plan(
        self,
        lexicon: Words | None = None,
        allow: str | Iterable[str] | None = None,
        pattern: str | None = None,
        beam: int | None = None,
        prior: bool | Words | None = None,
    ) -> Plan:
        weight = self.config.calibration.prior_weight
        own = () if prior is None or isinstance(prior, bool) else _hashable(prior, "prior")
        favour = self._favour(weight, own) if own or (weight and prior is not False) else None
        if lexicon is None and allow is None and pattern is None and beam is None:
            return Plan(None, favour)
        if self.config.decoder.name != "ctc" and "step" not in self.runtime.signatures:
            raise ModelError(
                f"{self._name}: this exported file cannot do a beam, lexicon or constraint, since "
                "it is of format 1; export the .keras model again"
            )
        search = self._search(
            self.charset,
            LONGEST_LINE if self.reads_lines else self.longest,
            2 if getattr(self.config.decoder, "bidirectional", False) else 1,
            None if lexicon is None else _hashable(lexicon, "lexicon"),
            None if allow is None else "".join(allow),
            pattern,
            beam,
            self.config.reorders,
        )
        return Plan(search, favour)

    def read(self, jobs: Sequence[tuple[Image.Image, Plan]]) -> list[Reading]:
        looks = look_at(self.runtime, [image for image, _ in jobs])
        return [self._reading(*job, views) for job, views in zip(jobs, looks, strict=True)]

    def read_find(self, crop: Image.Image, plan: Plan) -> Reading:
        return self._reading(crop, plan, look_at_find(self.runtime, crop))

    def _reading(self, image: Image.Image, plan: Plan, views: list[View]) -> Reading:
        view = views[0]
        if plan.search and plan.search.shortest > self.longest and not view.is_line:
            view = next((v for v in views if v.is_line), None) or line_view(self.runtime, image)
        best = Decoding(self.runtime, self.charset, self.config.calibration).text(view, *plan)
        (text, confidence), *others = best.ranked
        (width, height), scores, places = image.size, best.scores.tolist(), best.positions.tolist()
        if self.config.reorders:
            order, text = arrangement(text)[0], self.config.reordered(text)
            scores, places = [scores[i] for i in order], [places[i] for i in order]
            others = [(self.config.reordered(other), chance) for other, chance in others]
        characters = (
            Character(c, s, min(max(x, 0.0), 1.0) * width, min(max(y, 0.0), 1.0) * height)
            for c, s, (x, y) in zip(text, scores, places, strict=True)
        )
        return Reading(text, confidence, tuple(characters), alternatives=tuple(others))


def _hashable(words: Words, option: str) -> Lexicon | tuple[str, ...]:
    if isinstance(words, str | os.PathLike):
        raise TypeError(f"{option} takes words, not a string; `Lexicon.from_file` reads a file")
    return words if isinstance(words, Lexicon) else tuple(words)


def _search(
    charset: Charset, longest: int, directions: int, words: Any, allow: str | None, *rules: Any
) -> Search:
    lexicon = Lexicon(words) if isinstance(words, tuple) else words
    if allow and (span := RANGE.search(allow)) and span[0][0] < span[0][2]:
        log.warning(
            "allow takes %r as three characters, not as a range; list them all, or use the "
            "pattern '[%s]+'",
            span[0],
            span[0],
        )
    return Search(charset, longest, directions, lexicon, allow, *rules)


def _open_keras_twin(name: str) -> Runtime:
    return open_runtime(locate_model(name, trainable=True))
