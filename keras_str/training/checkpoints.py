"""Everything that a run needs in order to go on, in one file that is either whole or absent."""

import json
import logging
import os
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from keras_str.errors import TrainingError
from keras_str.system.files import replacing

FORMAT_VERSION = 1
KEPT = 2
log = logging.getLogger(__name__)


@dataclass
class Position:
    """How far a run has come. `data_step` counts batches of the current training sets."""

    step: int = 0
    seconds: float = 0.0
    phase: int = 0
    data_step: int = 0
    first_accuracy: float | None = None
    best_accuracy: float = -1.0


@dataclass
class Checkpoint:
    position: Position
    arrays: dict[str, list[np.ndarray]]


def save_checkpoint(folder: Path, checkpoint: Checkpoint) -> None:
    counts = {group: len(arrays) for group, arrays in checkpoint.arrays.items()}
    header = {"version": FORMAT_VERSION, "position": asdict(checkpoint.position), "counts": counts}
    entries = {
        f"{g}_{i}": a for g, arrays in checkpoint.arrays.items() for i, a in enumerate(arrays)
    }
    target = folder / f"step-{checkpoint.position.step:09d}.npz"
    with replacing(target) as draft, draft.open("wb") as file:
        np.savez(file, allow_pickle=False, header=json.dumps(header), **entries)
        file.flush()
        os.fsync(file.fileno())  # the older ones are about to go
    for older in [path for path in _newest_first(folder) if path <= target][KEPT:]:
        older.unlink()


def load_checkpoint(folder: Path) -> Checkpoint | None:
    """The newest checkpoint that is whole, or None for a run that has none yet."""
    paths = _newest_first(folder)
    for path in paths:
        try:
            return _load(path)
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
            log.warning("%s is damaged (%s); trying the checkpoint before it", path, error)
    if paths:
        raise TrainingError(
            f"{folder}: every checkpoint is damaged; start a new run with --init on best.keras"
        )
    return None


def _load(path: Path) -> Checkpoint:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        header = json.loads(str(archive["header"]))
        if header["version"] > FORMAT_VERSION:
            raise TrainingError(
                f"{path}: checkpoint format {header['version']} needs a newer keras-str"
            )
        arrays = {g: [archive[f"{g}_{i}"] for i in range(n)] for g, n in header["counts"].items()}
    return Checkpoint(Position(**header["position"]), arrays)


def _newest_first(folder: Path) -> list[Path]:
    return sorted(folder.glob("step-*.npz"), reverse=True)
