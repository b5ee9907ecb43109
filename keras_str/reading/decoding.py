"""From a view's outputs to text: greedily, with the prior, or through a search."""

from dataclasses import dataclass

import numpy as np

from keras_str.config.calibration import Calibration
from keras_str.reading.looks import DOUBT, View
from keras_str.reading.prior.favour import Favour
from keras_str.reading.prior.near_misses import favoured_path
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.search.attention import AttentionScorer
from keras_str.reading.search.ctc import CTCScorer
from keras_str.reading.search.paths import emitted, softmax, text_probability
from keras_str.reading.search.plan import Best, Search
from keras_str.text.charset import Charset

# How many of a search's results the prior weighs, at least.
RERANKED = 4


@dataclass(frozen=True)
class Decoding:
    """`calibration` is the one that the views' confidences carry."""

    runtime: Runtime
    charset: Charset
    calibration: Calibration

    def text(self, view: View, search: Search | None, favour: Favour | None) -> Best:
        if search is None:
            return self._greedy(view, favour)
        if search.only_allows and view.is_line:
            return self._masked(view, search, favour)
        # No other text can be likelier than one that has half of all probability.
        greedy = self._greedy(view, favour)
        if self._raw(view) > 0.5 and search.accepts_as_it_is(greedy.ranked[0][0]):
            return greedy
        return self._searched(view, search, favour)

    def _greedy(self, view: View, favour: Favour | None) -> Best:
        outputs = view.outputs
        (steps,) = outputs["tokens"].nonzero()
        if favour and 0 < view.confidence < DOUBT and len(steps):
            # An attention decoder's steps end with the one after its last character.
            logits = outputs["logits"][: None if self._is_ctc(view) else steps[-1] + 2]
            probabilities = softmax(logits[:, : len(self.charset) + 1])
            return self._along(view, probabilities, self._raw(view), favour)
        text = self.charset.decode(outputs["tokens"][steps].tolist())
        positions = view.positions.take(steps, axis=0)
        return Best([(text, view.confidence)], outputs["scores"][steps], positions)

    def _masked(self, view: View, search: Search, favour: Favour | None) -> Best:
        """A search would cost the square of a line's length."""
        probabilities = softmax(view.outputs["logits"].astype(float)) + 1e-300
        allowed = probabilities * search.allowed_classes
        raw = text_probability(probabilities, allowed.argmax(axis=1))
        best = self._along(view, allowed, raw, favour if self._scaled(view, raw) < DOUBT else None)
        ((text, confidence),) = best.ranked
        return best._replace(ranked=[(search.respelt(text), confidence)])

    def _along(
        self, view: View, probabilities: np.ndarray, raw: float, favour: Favour | None
    ) -> Best:
        if favour:
            path, gain = favoured_path(probabilities, self.charset, self._is_ctc(view), favour)
            confidence = self._scaled(view, min(raw * gain, 1.0), favoured=True)
        else:
            path, confidence = probabilities.argmax(axis=1), self._scaled(view, raw)
        steps = emitted(path.tolist(), self._is_ctc(view))
        scores = self.calibration.character.apply(probabilities[steps, path[steps]])
        text = self.charset.decode(path[steps].tolist())
        return Best([(text, confidence)], scores, view.positions[steps])

    def _searched(self, view: View, search: Search, favour: Favour | None) -> Best:
        if self._is_ctc(view):
            scorers: list[CTCScorer | AttentionScorer] = [
                CTCScorer(view.outputs["logits"], view.positions, search.alphabet)
            ]
        else:
            beginning = self.runtime.call("begin", word=view.pixels[None])
            scorers = [
                AttentionScorer(self.runtime, beginning, search.alphabet, bool(direction))
                for direction in range(len(search.constraints))
            ]
        favoured = bool(favour and not search.has_lexicon and view.confidence < DOUBT)
        best = search.run(scorers, favour.reranked if favour and favoured else None, RERANKED)
        ranked = [(text, self._scaled(view, p, favoured)) for text, p in best.ranked]
        return Best(ranked, self.calibration.character.apply(best.scores), best.positions)

    def _is_ctc(self, view: View) -> bool:
        return view.is_line or self.runtime.config.decoder.name == "ctc"

    def _raw(self, view: View) -> float:
        return self.calibration.of_look(view.is_line).undo(view.confidence)

    def _scaled(self, view: View, raw: float, favoured: bool = False) -> float:
        confidence = self.calibration.of_look(view.is_line).apply(raw)
        return float(self.calibration.favoured.apply(confidence) if favoured else confidence)
