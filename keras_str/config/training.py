"""How a model trains."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from keras_str.config.base import Count, Positive, Settings, Share, Weight
from keras_str.config.detector import OneNetwork

FORMAT_VERSION = 2


def _one_or_many(value: Any) -> Any:
    return [value] if isinstance(value, str | dict) else value


class TrainingSet(Settings):
    """A training set. Without weights, sets are mixed in proportion to their sizes.

    `punctuated`, `cased` and `accented` are false if its labels leave out the punctuation and
    spaces, the case, or the accents that its images show, and `spaced` if their spaces are loose.
    `looks` are those that learn from it. `augment: strong` also blurs and mars its crops.
    """

    path: str
    weight: Positive | None = None
    augment: bool | Literal["strong"] = True
    punctuated: bool = True
    cased: bool = True
    accented: bool = True
    spaced: bool = True
    looks: Annotated[tuple[Literal["word", "line"], ...], BeforeValidator(_one_or_many)] = Field(
        default=("word", "line"), min_length=1
    )
    crop: Literal["rectangle", "tight"] = "rectangle"

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


TrainingSets = Annotated[tuple[TrainingSet, ...], BeforeValidator(_one_or_many)]
StageNames = Annotated[
    tuple[Literal["rectifier", "encoder", "sequence", "decoder"], ...],
    BeforeValidator(_one_or_many),
]


class Phase(Settings):
    """A stretch of the curriculum. Phases divide the run in proportion to their `length`."""

    name: str = "training"
    length: Positive = 1.0
    freeze: StageNames = ()
    skip_rectifier: bool = False
    rate_scale: Positive = 1.0
    train: TrainingSets = ()


class OptimizerConfig(Settings):
    """`warmup` is a share of the run. `clip_norm` bounds the norm of all gradients together."""

    name: Literal["muon", "adamw", "adadelta"] = "muon"
    learning_rate: Positive = 3e-3
    weight_decay: Weight = 0.0
    clip_norm: Positive | None = None
    rho: Share = 0.95
    epsilon: Positive = 1e-8
    warmup: Share = 0.02
    decay: Literal["cosine", "linear", "none"] = "cosine"

    @model_validator(mode="before")
    @classmethod
    def _usual_rate(cls, value: Any) -> Any:
        value = {"name": value} if isinstance(value, str) else value
        is_adadelta = isinstance(value, dict) and value.get("name") == "adadelta"
        return {"learning_rate": 1.0, **value} if is_adadelta else value


class TrainingConfig(Settings):
    """docs/training.md explains each key."""

    train: TrainingSets = ()
    val: str | None = None
    format: str | None = None
    encoding: str | None = None
    init: str | None = None
    steps: Count = 10_000
    minutes: Positive | None = None
    batch_size: Count = 64
    line_batch_size: Count | None = None
    optimizer: OptimizerConfig = Field(default_factory=OptimizerConfig)
    phases: tuple[Phase, ...] = Field(default_factory=lambda: (Phase(),), min_length=1)
    freeze: StageNames = ()
    averaging: Annotated[float, Field(ge=0, lt=1)] = 0.0
    augment: Share = 0.7
    photo_cache: Weight = 1000
    unknown_characters: Literal["skip", "remove", "add"] = "skip"
    precision: Literal["auto", "float32", "mixed_bfloat16", "mixed_float16"] = "auto"
    jit_compile: Literal["auto"] | bool = "auto"
    workers: Literal["auto"] | Annotated[int, Field(ge=0)] = "auto"
    sync_batch_norm: bool = False
    cpu_devices: Count = 1
    validate_every: Count = 1000
    protocol: str = "exact"
    seed: Annotated[int, Field(ge=0, lt=2**30)] = 0

    @model_validator(mode="after")
    def _all_weights_or_none(self) -> Self:
        for sources in (self.train, *(phase.train for phase in self.phases)):
            if len({source.weight is None for source in sources}) > 1:
                raise ValueError("give every training set a weight, or none of them")
        return self


class Config(OneNetwork):
    version: Count = FORMAT_VERSION
    training: TrainingConfig = Field(default_factory=TrainingConfig)

    @field_validator("version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError(f"config format {version} needs a newer keras-str")
        return version
