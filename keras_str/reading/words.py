"""One look at each image through a model, greedy or searched."""

import functools
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from PIL import Image

from keras_str.config.locating import locate_model
from keras_str.errors import ModelError
from keras_str.images.fitting import fit_to
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.result import Character, Reading
from keras_str.reading.runtimes import Arrays, open_runtime
from keras_str.reading.search.attention import AttentionScorer
from keras_str.reading.search.ctc import CTCScorer
from keras_str.reading.search.plan import Best, Search
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset

if TYPE_CHECKING:
    from keras_str.model.recognizer import Recognizer
    from keras_str.reading.runtimes.keras_model import KerasRuntime


class WordReader:
    """Owns the runtime, and knows which options it can serve."""

    def __init__(self, model: "StrPath | Recognizer", threads: int | None) -> None:
        self._model, self._lock = model, threading.Lock()
        self._keras: KerasRuntime | None = None
        if isinstance(model, str | os.PathLike):
            self.runtime = open_runtime(locate_model(model), threads)
        else:
            from keras_str.reading.runtimes import keras_model

            self.runtime = keras_model.KerasRuntime(model)
        self.config = self.runtime.config
        self.charset = Charset(self.config.charset)
        self._is_ctc = self.config.decoder.name == "ctc"
        self._plan = functools.lru_cache(maxsize=8)(self._make_plan)

    @functools.cached_property
    def longest(self) -> int:
        """The most characters that one look can give."""
        if not self._is_ctc:
            return self.config.max_length
        return self.runtime.run(np.zeros((1, *self.config.input.shape), np.uint8))["tokens"].shape[
            1
        ]

    def keras_runtime(self, purpose: str) -> "KerasRuntime":
        """The runtime that can see inside the model. A bundled model loads its Keras twin."""
        with self._lock:
            if self._keras is None:
                runtime: Any = self.runtime
                if not hasattr(runtime, "inspect"):
                    path = locate_model(cast(StrPath, self._model), trainable=True)
                    if path.suffix != ".keras":
                        raise ModelError(
                            f"{path}: an exported file cannot do {purpose}; use the .keras model "
                            "that it came from"
                        )
                    runtime = open_runtime(path)
                self._keras = runtime
            return self._keras

    def plan(
        self,
        lexicon: Lexicon | Iterable[str] | None,
        allow: str | None,
        pattern: str | None,
        beam: int | None,
    ) -> Search | None:
        """The search that these options ask for, or None for greedy decoding."""
        if isinstance(lexicon, str | os.PathLike):
            raise TypeError("lexicon takes words, not a string; `Lexicon.from_file` reads a file")
        if lexicon is None and allow is None and pattern is None and beam is None:
            return None
        words = lexicon if lexicon is None or isinstance(lexicon, Lexicon) else tuple(lexicon)
        return self._plan(words, allow, pattern, beam)

    def read(self, jobs: Sequence[tuple[Image.Image, Search | None]]) -> list[Reading]:
        pixels = [fit_to(image, self.config.input) for image, _ in jobs]
        in_one_pass = [
            p for p, (_, search) in zip(pixels, jobs, strict=True) if self._is_ctc or not search
        ]
        outputs = self.runtime.run(np.array(in_one_pass)) if in_one_pass else {}
        rows = (dict(zip(outputs, row, strict=True)) for row in zip(*outputs.values(), strict=True))
        readings = []
        for prepared, (image, search) in zip(pixels, jobs, strict=True):
            best = self._search(search, prepared, rows) if search else self._greedy(next(rows))
            (text, confidence), *others = best.ranked
            (width, height), places = image.size, best.positions.tolist()
            characters = (
                Character(c, s, min(max(x, 0.0), 1.0) * width, min(max(y, 0.0), 1.0) * height)
                for c, s, (x, y) in zip(text, best.scores.tolist(), places, strict=True)
            )
            readings.append(
                Reading(text, confidence, tuple(characters), alternatives=tuple(others))
            )
        return readings

    def _make_plan(
        self,
        words: Lexicon | tuple[str, ...] | None,
        allow: str | None,
        pattern: str | None,
        beam: int | None,
    ) -> Search:
        if not self._is_ctc:
            self.keras_runtime("a beam, lexicon or constraint with an attention decoder")
        directions = 2 if getattr(self.config.decoder, "bidirectional", False) else 1
        lexicon = Lexicon(words) if isinstance(words, tuple) else words
        return Search(self.charset, self.longest, directions, lexicon, allow, pattern, beam)

    def _greedy(self, row: Arrays) -> Best:
        (emitted,) = row["tokens"].nonzero()
        text = self.charset.decode(row["tokens"][emitted].tolist())
        positions = row["positions"].take(emitted, axis=0)
        return Best([(text, float(row["confidence"]))], row["scores"][emitted], positions)

    def _search(self, search: Search, pixels: np.ndarray, rows: Iterator[Arrays]) -> Best:
        if self._is_ctc:
            row = next(rows)
            best = search.run([CTCScorer(row["logits"], row["positions"], search.alphabet)])
        else:
            runtime = self.keras_runtime("a search")
            beginning, directions = runtime.begin(pixels), range(len(search.constraints))
            best = search.run(
                [AttentionScorer(runtime, beginning, search.alphabet, bool(d)) for d in directions]
            )
        calibration = self.config.calibration
        ranked = [(text, float(calibration.word.apply(p))) for text, p in best.ranked]
        return Best(ranked, calibration.character.apply(best.scores), best.positions)
