"""From a preset's name or a YAML file, plus overrides, to a validated `Config`."""

import os
from collections.abc import Iterable, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from keras_str.config.base import suggest
from keras_str.config.locating import saved_config, saved_kind
from keras_str.config.model import STAGES, ModelConfig, upgraded
from keras_str.config.presets import preset_files
from keras_str.config.training import FORMAT_VERSION, Config, OptimizerConfig, TrainingConfig
from keras_str.config.yaml_text import parse_yaml
from keras_str.errors import ConfigError, DataError
from keras_str.system.files import StrPath
from keras_str.text.charset import composed
from keras_str.text.files import read_text

Tree = dict[str, Any]
MAX_CHARACTERS = 1_000_000
USUAL_SLIPS = {
    "epochs": "steps",
    "lr": "optimizer.learning_rate",
    **{key: f"optimizer.{key}" for key in OptimizerConfig.model_fields if key != "name"},
    **{key: f"input.{key}" for key in ("height", "width", "channels")},
}


def load_config(source: StrPath, overrides: Mapping[str, Any] | None = None) -> Config:
    """`overrides` has dotted keys; the `model.` or `training.` in front may be left out."""
    return Config.parse(merge(load_tree(source), nest(overrides or {})), source)


def load_run_config(
    source: StrPath, overrides: Mapping[str, Any] | None = None, resumed: Path | None = None
) -> Config:
    """As `load_config`, with the model named by `init` filling in what is left unsaid.

    Presets and bundled models change between releases, so a run that has begun keeps the model in
    its own config, `resumed`.
    """
    changes = nest(overrides or {})
    tree = merge(load_tree(source), changes)
    init = Config.parse({**tree, "model": {}}, source).training.init
    if resumed is not None:
        stored = load_config(resumed)
        if stored.detector:
            return Config.parse(merge({"detector": stored.detector.model_dump()}, tree), source)
        model = {"model": stored.model.model_dump(mode="json")}
        if stored.version < FORMAT_VERSION:
            tree = {**tree, "model": changes.get("model", {})}
        if init or stored.version < FORMAT_VERSION:
            return Config.parse(merge(model, tree), source)
    if init is not None and (tree.get("detector") is not None or saved_kind(init) == "Detector"):
        start = saved_config(init, "Detector")[1]["config"]
        return Config.parse(merge({"detector": start}, tree), source)
    return Config.parse(tree, source) if init is None else _starting_from(init, tree, source)


def adapted_config(model: StrPath, overrides: Mapping[str, Any]) -> ModelConfig:
    """A saved model's config with some of its keys changed."""
    return _starting_from(model, {"model": dict(overrides)}, model).model


def _starting_from(model: StrPath, tree: Tree, source: StrPath) -> Config:
    path, saved = saved_config(model)
    stored = upgraded(saved["config"], saved["format_version"])
    start = ModelConfig.parse(stored, path).model_dump(mode="json")
    wanted = Config.parse(merge({"model": start}, tree), source).model
    if size := start["rectifier"].get("output_size"):  # a wider input is meant to be read wider
        size[1] = round(size[1] * wanted.input.width / start["input"]["width"])
        # Behind another rectifier, the encoder still gets the size of image that it learnt on.
        if not hasattr(wanted.rectifier, "output_size"):
            start["input"] |= {"height": size[0], "width": size[1]}
        elif wanted.rectifier.name != start["rectifier"]["name"]:
            start["rectifier"] = {"name": wanted.rectifier.name, "output_size": size}
    return Config.parse(merge({"model": start}, tree), source)


def load_tree(source: StrPath, folder: Path = Path(), parents: tuple[Path, ...] = ()) -> Tree:
    """The settings that `source` and the configs that it extends spell out, unvalidated."""
    path = folder / source
    is_file = path.suffix.lower() in (".yaml", ".yml") or path.is_file()
    tree: Tree = {}
    for file in [path] if is_file else preset_files(os.fspath(source)):
        if file.resolve() in parents:
            raise ConfigError(f"{file}: extends itself")
        own = _read(file)
        bases = own.pop("extends", None) or []
        for base in bases if isinstance(bases, list) else [bases]:
            tree = merge(tree, load_tree(str(base), file.parent, (*parents, file.resolve())))
        tree = merge(tree, own)
    return tree


def parse_overrides(assignments: Iterable[str]) -> Tree:
    """`KEY=VALUE` words from a command line. Lists and mappings are written as in YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key:
            raise ConfigError(f"{assignment!r}: expected KEY=VALUE, such as batch_size=32")
        structured = value.startswith(("[", "{")) or value == "null"
        value = composed(value) if key.endswith("charset") else value
        is_text = key.endswith("charset") or not structured
        overrides[key] = value if is_text else parse_yaml(value, key)
    return overrides


def nest(overrides: Mapping[str, Any]) -> Tree:
    tree: Tree = {}
    for key, value in overrides.items():
        path = key.split(".")
        if path[0] not in Config.model_fields:
            path.insert(0, _section_of(path[0]))
        tree = merge(tree, reduce(lambda inner, part: {part: inner}, reversed(path), value))
    return tree


def merge(base: Tree, update: Tree) -> Tree:
    merged = dict(base)
    for key, new in update.items():
        old = merged.get(key)
        if key in STAGES:
            old, new = ({"name": v} if isinstance(v, str) else v for v in (old, new))
        if isinstance(old, dict) and isinstance(new, dict):
            # Another kind of stage or optimiser has no use for the old one's options.
            same_kind = "name" not in old or new.get("name", old["name"]) == old["name"]
            new = merge(old, new) if same_kind else new
        merged[key] = new
    return merged


def to_yaml(config: Config) -> str:
    tree = config.model_dump(mode="json")
    text = yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)
    # A charset may list a combining mark after a letter; escapes keep the two apart.
    return text if text == composed(text) else yaml.safe_dump(tree, sort_keys=False)


def _section_of(key: str) -> str:
    sections = dict.fromkeys(ModelConfig.model_fields, "model")
    sections |= dict.fromkeys(TrainingConfig.model_fields, "training")
    if key not in sections:
        meant = USUAL_SLIPS.get(key)
        hint = f"did you mean {meant!r}?" if meant else suggest(key, sections)
        raise ConfigError(f"unknown key {key!r}; {hint}")
    return sections[key]


def _read(file: Path) -> Tree:
    try:
        tree = parse_yaml(composed(read_text(file, MAX_CHARACTERS)), file)
    except DataError as error:
        raise ConfigError(str(error)) from None
    if not isinstance(tree, dict):
        raise ConfigError(f"{file}: expected the keys 'model' and 'training' at the top")
    return tree
