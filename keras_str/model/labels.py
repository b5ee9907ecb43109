"""Which labels a model can learn."""

from itertools import pairwise

from keras_str.config import ModelConfig
from keras_str.text.charset import Charset


class LabelRule:
    """`frames` is a CTC decoder's number of columns. `unknown_characters` is as in the config."""

    def __init__(
        self, config: ModelConfig, frames: int | None, unknown_characters: str = "skip"
    ) -> None:
        self.config, self.frames, self.unknown_characters = config, frames, unknown_characters
        self.charset = Charset(config.charset)

    def problem(self, label: str) -> str | None:
        """Why no look can learn `label`, if none can."""
        if self.config.line is None:
            return self.word_problem(label)
        return self._problem(label, "line.max_length", self.config.line.max_length, None)

    def word_problem(self, label: str) -> str | None:
        return self._problem(label, "max_length", self.config.max_length, self.frames)

    def _problem(self, label: str, key: str, longest: int, frames: int | None) -> str | None:
        classes = self.charset.classes
        kept = [
            classes.get(c, c) for c in label if c in classes or self.unknown_characters == "add"
        ]
        if len(kept) < len(label) and not (self.unknown_characters == "remove" and kept):
            return "outside the charset"
        if len(kept) > longest:
            return f"too long ({key} is {longest})"
        # A blank frame has to divide each repeated character from its twin.
        if frames and len(kept) + sum(a == b for a, b in pairwise(kept)) > frames:
            return f"with too few CTC frames (the encoder gives {frames})"
        return None
