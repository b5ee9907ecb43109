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
        """Why `label` cannot be learnt, if it cannot."""
        classes = self.charset.classes
        kept = [
            classes.get(c, c) for c in label if c in classes or self.unknown_characters == "add"
        ]
        if len(kept) < len(label) and not (self.unknown_characters == "remove" and kept):
            return "outside the charset"
        if len(kept) > self.config.max_length:
            return f"too long (max_length is {self.config.max_length})"
        # A blank frame has to divide each repeated character from its twin.
        if self.frames and len(kept) + sum(a == b for a, b in pairwise(kept)) > self.frames:
            return f"with too few CTC frames (the encoder gives {self.frames})"
        return None
