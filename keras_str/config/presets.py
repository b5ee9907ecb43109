"""Finding the YAML files behind a preset's name."""

from itertools import product
from pathlib import Path

from keras_str.config.base import suggest
from keras_str.errors import ConfigError

_PACKAGE = Path(__file__).parents[1]
# The wheel carries configs/ as keras_str/presets; a checkout reads it in place.
FOLDER = _PACKAGE / "presets" if (_PACKAGE / "presets").is_dir() else _PACKAGE.parent / "configs"
FOUR_STAGE = tuple(
    map(
        "-".join,
        product(("None", "TPS"), ("VGG", "RCNN", "ResNet"), ("None", "BiLSTM"), ("CTC", "Attn")),
    )
)


def preset_names() -> list[str]:
    return [*sorted(path.stem for path in FOLDER.glob("*.yaml")), *FOUR_STAGE]


def preset_files(name: str) -> list[Path]:
    """The files that make up a preset, to be merged in order."""
    wanted = name.lower()
    if wanted not in map(str.lower, preset_names()):
        raise ConfigError(f"{name}: no such preset or YAML file; {suggest(name, preset_names())}")
    if wanted in map(str.lower, FOUR_STAGE):
        parts = ["base", *(part for part in wanted.split("-") if part != "none")]
        return [FOLDER / "four-stage" / f"{part}.yaml" for part in parts]
    return [FOLDER / f"{wanted}.yaml"]
