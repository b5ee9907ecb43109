"""What a detector is. This travels inside its saved and exported files."""

from typing import Annotated, Any

from pydantic import Field, model_serializer, model_validator

from keras_str.config.base import Count, Positive, Settings, Share, Weight
from keras_str.config.model import ModelConfig, upgraded

# A photo's sides are multiples of the first, and the maps are smaller by the second.
SIDE_STEP, MAP_STRIDE = 32, 2


class LineConfig(Settings):
    """The thresholds that turn the maps of a detector of lines into text.

    Attributes:
        threshold: The probability from which a cell belongs to a word's or a line's core.
        min_score: A detection is text if its mean probability, plus `reader_weight` times the
            recogniser's confidence, reaches this.
        upright: The share of the photo's usual direction that is added to each line's.
    """

    threshold: Annotated[float, Field(gt=0, lt=1)] = 0.43
    min_score: Weight = 0.95
    reader_weight: Share = 0.35
    upright: Weight = 0.2

    @property
    def cutoff(self) -> float:
        """The score that a line needs with a middling reading."""
        return self.min_score - self.reader_weight / 2


class DetectorConfig(Settings):
    """`width` multiplies the channels, and `crop` is the side of the squares that it trains on.

    With `lines`, it also maps which words form a line and which way they run.
    """

    width: Positive = 1.0
    blocks: tuple[Count, Count, Count] = (1, 2, 2)
    crop: Annotated[int, Field(ge=2 * SIDE_STEP, le=2048, multiple_of=SIDE_STEP)] = 256
    lines: LineConfig | None = None

    @property
    def thresholds(self) -> LineConfig:
        """Its own, or the usual ones if it maps no lines."""
        return self.lines or LineConfig()

    @property
    def maps(self) -> tuple[str, ...]:
        """The names of its outputs, in the order of a TFLite file's."""
        return ("core", "word", "thickness", *("line", "direction", "stacked") * bool(self.lines))


class OneNetwork(Settings):
    """Describes a recogniser under `model`, or else a detector. Only that one is written out."""

    model: ModelConfig = Field(default_factory=ModelConfig)
    detector: DetectorConfig | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_and_current(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("model") and values.get("detector") is not None:
            raise ValueError("has keys of both a recogniser (model) and a detector; keep one")
        if isinstance(values, dict) and "model" in values:
            version = values.get("version", values.get("format_version"))
            return {**values, "model": upgraded(values["model"], version)}
        return values

    @model_serializer(mode="wrap")
    def _without_the_other(self, dump: Any) -> dict[str, Any]:
        tree = dump(self)
        tree.pop("model" if self.detector else "detector", None)
        # Clients find an export's metadata by its first key.
        return dict(sorted(tree.items(), key=lambda entry: not entry[0].endswith("version")))
