"""One entry per stage: its name, its layer, and the layer's arguments.

To add a stage, write its layer in a new file and add an entry here. The layer's docstring explains
the arguments.
"""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, SerializeAsAny

from keras_str.config.base import Count, Positive, Settings, Share, Weight, suggest

Size = tuple[Count, Count]


class StageConfig(Settings):
    """`layer` is its class in `keras_str.layers`; None leaves the stage out.

    A stage that `reads_lines` takes any width, in TFLite too, and an encoder gives a column for
    every four pixels of it.
    """

    layer: ClassVar[str | None] = None
    reads_lines: ClassVar[bool] = False
    name: str


class RectifierConfig(StageConfig):
    pass


class EncoderConfig(StageConfig):
    width: Positive = 1.0


class SequenceConfig(StageConfig):
    pass


class DecoderConfig(StageConfig):
    pass


class LocaliserConfig(Settings):
    filters: tuple[Count, ...] = (16, 32, 64, 64)
    hidden: tuple[Count, ...] = (128,)
    size: Size | None = (24, 64)
    batch_norm: bool = True
    downsampling: Literal["stride", "pool"] = "stride"
    summary: Literal["flatten", "average"] = "flatten"


class NoRectifier(RectifierConfig):
    name: str = "none"


class TPS(RectifierConfig):
    layer = "TPSRectifier"
    name: str = "tps"
    points: Annotated[int, Field(ge=4, multiple_of=2)] = 20
    output_size: Size | None = None
    localiser: LocaliserConfig = Field(default_factory=LocaliserConfig)
    tanh: bool = False
    gain: Positive = 0.1
    align_corners: bool = False
    outline_weight: Weight = 0.0


class SmoothGrid(RectifierConfig):
    layer = "SmoothGridRectifier"
    name: str = "smooth-grid"
    rows: Annotated[int, Field(ge=2)] = 3
    columns: Annotated[int, Field(ge=2)] = 10
    order: Count = 4
    output_size: Size | None = None
    localiser: LocaliserConfig = Field(default_factory=LocaliserConfig)
    gain: Positive = 0.1
    outline_weight: Weight = 0.0


class MORN(RectifierConfig):
    layer = "MORNRectifier"
    name: str = "morn"
    width: Positive = 1.0
    pooling: Literal["max", "average", "none"] = "max"
    pool_stride: Annotated[int, Field(ge=1, le=2)] = 1
    gain: Positive = 1.0
    vertical_only: bool = False
    pool_signs_apart: bool = False
    skip_rate: Share = 0.0
    reading_passes: Count = 1


class Compact(EncoderConfig):
    layer = "CompactEncoder"
    reads_lines = True
    name: str = "compact"
    blocks: tuple[Count, Count] = (1, 2)


class VGG(EncoderConfig):
    layer = "VGGEncoder"
    name: str = "vgg"
    batch_norm: Literal["late", "all"] = "late"
    padded_pools: bool = False
    filters: tuple[Count, Count, Count, Count, Count, Count, Count] = (
        64,
        128,
        256,
        256,
        512,
        512,
        512,
    )


class ResNet(EncoderConfig):
    layer = "ResNetEncoder"
    name: str = "resnet"
    blocks: tuple[Count, Count, Count, Count] = (1, 2, 5, 3)
    filters: tuple[Count, Count, Count, Count, Count, Count] = (32, 64, 128, 256, 512, 512)


class RCNN(EncoderConfig):
    layer = "RCNNEncoder"
    name: str = "rcnn"
    iterations: Count = 5


class PointwiseResNet(EncoderConfig):
    layer = "PointwiseResNetEncoder"
    name: str = "pointwise-resnet"
    filters: tuple[Count, Count, Count, Count, Count] = (64, 128, 256, 512, 512)
    blocks: tuple[Count, Count, Count, Count, Count] = (3, 4, 8, 8, 3)


class VGG2D(EncoderConfig):
    layer = "VGG2DEncoder"
    name: str = "vgg-2d"
    blocks: tuple[Count, Count, Count, Count] = (2, 2, 3, 3)
    detection_weight: Weight = 0.0
    half_life: Count | None = None


class NoSequence(SequenceConfig):
    reads_lines = True
    name: str = "none"


class BiLSTM(SequenceConfig):
    layer = "BiLSTM"
    name: str = "bilstm"
    units: Count = 256
    depth: Count = 2
    projection: Count | None = None


class Transformer(SequenceConfig):
    layer = "Transformer"
    reads_lines = True
    name: str = "transformer"
    units: Count = 192
    depth: Count = 2
    heads: Count = 4
    expansion: Count = 2


class CTC(DecoderConfig):
    layer = "CTCDecoder"
    name: str = "ctc"


class Attention(DecoderConfig):
    layer = "AttentionDecoder"
    name: str = "attention"
    units: Count = 256
    attention_units: Count = 256
    cell: Literal["gru", "lstm"] = "gru"
    embedding: Count | None = None
    location_aware: bool = False
    fractional_pickup: bool = False
    bidirectional: bool = False
    forward_weight: Share = 0.5
    predicts_start: bool = False
    ctc_weight: Weight = 0.0


class Attention2D(DecoderConfig):
    layer = "Attention2DDecoder"
    name: str = "attention-2d"
    units: Count = 256
    attention_units: Count = 256
    embedding: Count | None = None
    temperature: Positive = 1.0
    coordinate_channels: Count = 128
    alignment: Literal["l1", "l2", "kl", "wasserstein"] = "wasserstein"
    alignment_weight: Weight = 0.0
    half_life: Count | None = None


KINDS = (RectifierConfig, EncoderConfig, SequenceConfig, DecoderConfig)


def entries(kind: type[StageConfig]) -> dict[str, type[StageConfig]]:
    return {entry.model_fields["name"].default: entry for entry in kind.__subclasses__()}


def _chosen_by_name(kind: type[StageConfig]) -> BeforeValidator:
    def choose(value: Any) -> StageConfig:
        if isinstance(value, kind):
            return value
        options = value if isinstance(value, dict) else {"name": value or "none"}
        if "name" not in options:
            raise ValueError(f"needs the key 'name', one of: {', '.join(entries(kind))}")
        name = str(options["name"]).lower()
        if name not in entries(kind):
            raise ValueError(f"unknown stage {name!r}; {suggest(name, entries(kind))}")
        return entries(kind)[name].model_validate({**options, "name": name})

    return BeforeValidator(choose)


Rectifier = Annotated[SerializeAsAny[RectifierConfig], _chosen_by_name(RectifierConfig)]
Encoder = Annotated[SerializeAsAny[EncoderConfig], _chosen_by_name(EncoderConfig)]
Sequence = Annotated[SerializeAsAny[SequenceConfig], _chosen_by_name(SequenceConfig)]
Decoder = Annotated[SerializeAsAny[DecoderConfig], _chosen_by_name(DecoderConfig)]
