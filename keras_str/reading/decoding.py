"""From a view's outputs to text: greedily, with the prior, or through a search."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from keras_str.config.calibration import Calibration
from keras_str.reading.looks import CONFIDENCE_THRESHOLD, View, line_view
from keras_str.reading.planning import Plan
from keras_str.reading.prior.near_misses import path_with_prior
from keras_str.reading.prior.word_prior import WordPrior
from keras_str.reading.result import Character, Reading
from keras_str.reading.runtimes.base import Runtime
from keras_str.reading.search.attention import AttentionScorer
from keras_str.reading.search.beam import Scorer
from keras_str.reading.search.ctc import CTCScorer
from keras_str.reading.search.paths import emitted, frame_shares, softmax
from keras_str.reading.search.search import Best, Search
from keras_str.text.charset import Charset
from keras_str.text.direction import arrangement


@dataclass(frozen=True)
class Decoding:
    """`calibration` is the one that the views' confidences carry."""

    runtime: Runtime
    charset: Charset
    calibration: Calibration

    def reading(self, image: Image.Image, views: list[View], plan: Plan) -> Reading:
        """From the most confident of an image's `views` that has room for the search's texts."""
        view, config = views[0], self.runtime.config
        if plan.needs_line and not view.is_line:
            view = next((v for v in views if v.is_line), None) or line_view(self.runtime, image)
        best = self.text(view, plan.search, plan.prior)
        (text, confidence), *others = best.ranked
        (width, height), scores, places = image.size, best.scores.tolist(), best.positions.tolist()
        if config.reorders:
            order, text = arrangement(text)[0], config.reordered(text)
            scores, places = [scores[i] for i in order], [places[i] for i in order]
            others = [(config.reordered(other), chance) for other, chance in others]
        characters = (
            Character(c, s, min(max(x, 0.0), 1.0) * width, min(max(y, 0.0), 1.0) * height)
            for c, s, (x, y) in zip(text, scores, places, strict=True)
        )
        return Reading(text, confidence, tuple(characters), alternatives=tuple(others))

    def text(self, view: View, search: Search | None, prior: WordPrior | None) -> Best:
        if search is None:
            return self._greedy(view, prior)
        if search.only_allows and view.is_line:
            return self._masked(view, search, prior)
        # No other text can be likelier than one that has half of all probability.
        greedy, is_best = self._greedy(view, prior), self._raw(view) > 0.5
        # Text that needs a pattern to be read is mostly a code, which frequencies only harm.
        if prior and not prior.own and search.has_pattern:
            is_best, prior = True, None
        if is_best and search.accepts_as_it_is(greedy.ranked[0][0]):
            return greedy
        return self._searched(view, search, prior)

    def _greedy(self, view: View, prior: WordPrior | None) -> Best:
        outputs = view.outputs
        (steps,) = outputs["tokens"].nonzero()
        if prior and 0 < view.confidence < CONFIDENCE_THRESHOLD and len(steps):
            # An attention decoder's steps end with the one after its last character.
            logits = outputs["logits"][: None if self._is_ctc(view) else steps[-1] + 2]
            probabilities = softmax(logits[:, : len(self.charset) + 1])
            return self._along(view, probabilities, self._raw(view), prior)
        text = self.charset.decode(outputs["tokens"][steps].tolist())
        positions = view.positions.take(steps, axis=0)
        return Best([(text, view.confidence)], outputs["scores"][steps], positions)

    def _masked(self, view: View, search: Search, prior: WordPrior | None) -> Best:
        """A search would cost the square of a line's length."""
        probabilities = softmax(view.outputs["logits"].astype(float)) + 1e-300
        allowed = probabilities * search.allowed_classes
        raw = float(frame_shares(probabilities, allowed.argmax(axis=1)).prod())
        prior = prior if self._scaled(view, raw) < CONFIDENCE_THRESHOLD else None
        best = self._along(view, allowed, raw, prior)
        ((text, confidence),) = best.ranked
        return best._replace(ranked=[(search.respelt(text), confidence)])

    def _along(
        self, view: View, probabilities: np.ndarray, raw: float, prior: WordPrior | None
    ) -> Best:
        if prior:
            path, gain = path_with_prior(probabilities, self.charset, self._is_ctc(view), prior)
            confidence = self._scaled(view, min(raw * gain, 1.0), with_prior=True)
        else:
            path, confidence = probabilities.argmax(axis=1), self._scaled(view, raw)
        steps = emitted(path.tolist(), self._is_ctc(view))
        scores = self.calibration.character.apply(probabilities[steps, path[steps]])
        text = self.charset.decode(path[steps].tolist())
        return Best([(text, confidence)], scores, view.positions[steps])

    def _searched(self, view: View, search: Search, prior: WordPrior | None) -> Best:
        scorers: list[Scorer]
        if self._is_ctc(view):
            scorers = [CTCScorer(view.outputs["logits"], view.positions, search.alphabet)]
        else:
            beginning = self.runtime.call("begin", word=view.pixels[None])
            scorers = [
                AttentionScorer(self.runtime, beginning, search.alphabet, bool(direction))
                for direction in range(len(search.constraints))
            ]
        prior = prior if view.confidence < CONFIDENCE_THRESHOLD and not search.has_lexicon else None
        best = search.run(scorers, prior.reranked if prior else None)
        ranked = [(text, self._scaled(view, p, bool(prior))) for text, p in best.ranked]
        return Best(ranked, self.calibration.character.apply(best.scores), best.positions)

    def _is_ctc(self, view: View) -> bool:
        return view.is_line or self.runtime.config.decoder.name == "ctc"

    def _raw(self, view: View) -> float:
        return self.calibration.of_look(view.is_line).undo(view.confidence)

    def _scaled(self, view: View, raw: float, with_prior: bool = False) -> float:
        confidence = self.calibration.of_look(view.is_line).apply(raw)
        return float(self.calibration.favoured.apply(confidence) if with_prior else confidence)
