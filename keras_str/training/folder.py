"""The run folder: its config, its models and its logs."""

import csv
import io
import logging
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tensorflow as tf

from keras_str.config import Config, load_config
from keras_str.config.loading import to_yaml
from keras_str.errors import TrainingError
from keras_str.layers.rectifiers.sampler import sample_bilinear
from keras_str.model.network import Network
from keras_str.system.files import write_text
from keras_str.training.board import Board
from keras_str.training.sources import CACHE_PREFIX

LOG_COLUMNS = (
    "step",
    "minutes",
    "phase",
    "learning_rate",
    "loss",
    "accuracy",
    "val_accuracy",
    "images_per_second",
)
# These change how fast a run goes and not what it learns, so it may resume with others.
SPEED_KEYS = {"training": {"jit_compile", "workers"}}
log = logging.getLogger(__name__)


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.config_file = path / "config.yaml"
        self.checkpoints = path / "checkpoints"
        self.data = path / "data"
        self.best, self.last = path / "best.keras", path / "last.keras"
        self._board = Board(path / "tensorboard")

    def has_checkpoint(self) -> bool:
        return self.config_file.is_file() and any(self.checkpoints.glob("step-*"))

    def refuse_strangers(self) -> None:
        """A folder without a config may hold only what a run leaves before it writes one."""
        if not self.path.exists() or self.config_file.exists():
            return
        if self.path.is_file() or any(
            not self._is_leftover(entry) for entry in self.path.iterdir()
        ):
            raise TrainingError(
                f"{self.path}: exists and is not a run folder; choose another --out"
            )

    def changes(self, config: Config, sections: tuple[str, ...]) -> list[str]:
        """How `config` differs from the stored one, if there is one."""
        if not self.config_file.exists():
            return []
        old, new = (
            c.model_dump(mode="json", include=set(sections), exclude=SPEED_KEYS)
            for c in (load_config(self.config_file), config)
        )
        return list(_differences(old, new))

    def refuse_another_config(self, config: Config, sections: tuple[str, ...]) -> None:
        if changes := self.changes(config, sections):
            raise TrainingError(
                f"{self.path}: holds a run with another config ({'; '.join(changes[:5])}); choose "
                f"another --out, or resume it with `train {self.config_file} --out {self.path}`"
            )

    def renew_data(self) -> None:
        """Until there is a checkpoint, labels may have been mended since they were packed."""
        if not self.has_checkpoint():
            for packed in self.data.glob(f"{CACHE_PREFIX}*"):
                shutil.rmtree(packed)
        elif self.data.exists():
            log.info("training data is read from %s, as it was when the run began", self.data)

    def write_config(self, config: Config) -> None:
        write_text(self.config_file, to_yaml(config))

    def record(self, row: dict[str, Any], model: Network, images: Any) -> None:
        """Add a row to log.csv and TensorBoard. After a resume, it replaces later rows."""
        file = self.path / "log.csv"
        earlier = csv.DictReader(file.read_text("utf-8").splitlines()) if file.exists() else ()
        text = io.StringIO()
        table = csv.DictWriter(text, LOG_COLUMNS)
        table.writeheader()
        table.writerows([*(old for old in earlier if int(old["step"]) < row["step"]), row])
        write_text(file, text.getvalue())

        pictures = {"input": images}
        if "rectifier" in model.stages:
            grid = model.rectifier(model.normalise(images), return_details=True)["grid"]
            rectified = sample_bilinear(tf.cast(images, tf.float32), grid)
            pictures["rectified"] = rectified.numpy().round().astype(images.dtype)
        scalars = {name: row[name] for name in LOG_COLUMNS[3:] if name in row}
        self._board.add(row["step"], scalars, pictures)

    def _is_leftover(self, entry: Path) -> bool:
        if entry == self.data:
            return all(
                p.name.startswith(CACHE_PREFIX) or p.suffix == ".partial" for p in entry.iterdir()
            )
        return entry.suffix == ".partial"


def _differences(old: Any, new: Any, key: str = "") -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif old != new:
        yield f"{key} was {old!r}, is now {new!r}"
