"""What a model is. This travels inside every saved and exported file."""

import functools
import logging
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from keras_str.config import stages
from keras_str.config.base import Count, Settings, Share, Weight
from keras_str.config.calibration import Calibration
from keras_str.text.charset import Charset
from keras_str.text.direction import has_right_to_left, reordered

STAGES = ("rectifier", "encoder", "sequence", "decoder")
log = logging.getLogger(__name__)
_has_right_to_left = functools.lru_cache(64)(has_right_to_left)


class InputConfig(Settings):
    """`standardise` gives each image zero mean and unit spread; `symmetric` maps 0..255 to ±1.

    With `grey: strongest`, a colour channel stands in where brightness shows next to nothing.
    """

    height: Annotated[int, Field(ge=8, le=2048)] = 32
    width: Annotated[int, Field(ge=8, le=8192)] = 100
    channels: int = 1
    resize: Literal["bilinear", "bicubic"] = "bilinear"
    normalise: Literal["standardise", "symmetric"] = "standardise"
    grey: Literal["luma", "strongest"] = "luma"

    @field_validator("channels")
    @classmethod
    def _grey_or_rgb(cls, channels: int) -> int:
        if channels not in (1, 3):
            raise ValueError(f"must be 1 (grey) or 3 (RGB); received {channels}")
        return channels

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.height, self.width, self.channels


class LineConfig(Settings):
    """A second look, for lines. `max_length` bounds what it learns, not what it reads."""

    max_length: Count = 400


class EarlyExitConfig(Settings):
    """The arguments of the layer `EarlyExit`."""

    units: Annotated[int, Field(ge=4, multiple_of=4)] = 128
    depth: Count = 2
    weight: Weight = 0.3
    threshold: Share = 0.98


class ModelConfig(Settings):
    """With the `order` visual, right-to-left text is decoded as it stands, from left to right.

    The word prior knows the lists of `languages` beside its own.
    """

    charset: str = Field(default="ascii", validate_default=True)
    order: Literal["visual", "logical"] = "visual"
    languages: tuple[Annotated[str, Field(pattern="^[a-z]{2,3}$")], ...] = ()
    max_length: Count = 25
    input: InputConfig = Field(default_factory=InputConfig)
    rectifier: stages.Rectifier = Field(default_factory=stages.NoRectifier)
    encoder: stages.Encoder = Field(default_factory=stages.Compact)
    sequence: stages.Sequence = Field(default_factory=stages.NoSequence)
    decoder: stages.Decoder = Field(default_factory=stages.CTC)
    line: LineConfig | None = None
    early_exit: EarlyExitConfig | None = None
    calibration: Calibration = Field(default_factory=Calibration)

    @property
    def line_height(self) -> int:
        """Lines go straight to the encoder, so they are as high as a rectified word."""
        size = getattr(self.rectifier, "output_size", None)
        return size[0] if size else self.input.height

    @property
    def reorders(self) -> bool:
        """Whether the classes of some texts come in another order than they are typed in."""
        return self.order == "visual" and _has_right_to_left(self.charset)

    def reordered(self, text: str) -> str:
        """From typed order to the decoder's, and back."""
        return reordered(text, self.charset) if self.reorders else text

    @field_validator("line")
    @classmethod
    def _if_the_stages_allow(cls, line: LineConfig | None, info: Any) -> LineConfig | None:
        """No error, since a preset with a line look must still take any other stage."""
        if line is None or not set(STAGES) <= info.data.keys():
            return line
        encoder, sequence, decoder = (info.data[name] for name in STAGES[1:])
        has_ctc = decoder.name == "ctc" or getattr(decoder, "ctc_weight", 0)
        if encoder.reads_lines and sequence.reads_lines and has_ctc:
            return line
        log.warning(
            "this model gets no line look, which needs the compact encoder, a transformer or no "
            "sequence model, and a CTC decoder or a ctc_weight"
        )
        return None

    @field_validator("early_exit")
    @classmethod
    def _if_it_has_a_place(cls, wanted: EarlyExitConfig | None, info: Any) -> Any:
        """No error, as for the line look."""
        if wanted is None or not set(STAGES) <= info.data.keys():
            return wanted
        if info.data["encoder"].name == "compact" and info.data["decoder"].name != "attention-2d":
            return wanted
        log.warning(
            "this model gets no early exit, which needs the compact encoder and the ctc or "
            "attention decoder"
        )
        return None

    @field_validator("charset")
    @classmethod
    def _spell_out(cls, charset: str) -> str:
        return Charset(charset).characters

    @model_validator(mode="after")
    def _refuse_impossible_combinations(self) -> Self:
        if self.decoder.name == "attention-2d" and self.sequence.name != "none":
            raise ValueError(
                f"the attention-2d decoder needs the encoder's rows, which {self.sequence.name} "
                "averages away; set sequence to none"
            )
        for stage, key in ((self.encoder, "detection_weight"), (self.decoder, "alignment_weight")):
            if getattr(stage, key, 0) and self.rectifier.name != "none":
                raise ValueError(
                    f"{key} compares with character boxes in the input image, but the rectifier "
                    f"moves the characters; set {key} to 0, or rectifier to none"
                )
        return self


def upgraded(stored: Any, version: Any) -> Any:
    """A stored model's settings in today's terms. Format 1 learnt its labels as they were typed."""
    charset = stored.get("charset") if isinstance(stored, dict) and version == 1 else None
    is_leftward = isinstance(charset, str) and has_right_to_left(charset)
    return {"order": "logical", **stored} if is_leftward else stored
