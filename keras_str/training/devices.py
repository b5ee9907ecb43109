"""Choosing the distribution strategy and the precision for this machine."""

import json
import logging
import os
import shutil
from dataclasses import dataclass
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.errors import TrainingError, how_to_install
from keras_str.system.cores import cpu_flags

PRECISIONS = ("float32", "mixed_bfloat16", "mixed_float16")
# On Linux, and under WSL2.
DRIVER_FILES = ("/proc/driver/nvidia/version", "/usr/lib/wsl/lib/libcuda.so.1")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Devices:
    strategy: Any
    worker: int = 0
    workers: int = 1

    @property
    def is_chief(self) -> bool:
        return self.worker == 0

    @property
    def replicas(self) -> int:
        return self.strategy.num_replicas_in_sync

    def describe(self) -> str:
        gpus = tf.config.get_visible_devices("GPU")
        names = [_details(gpu).get("device_name", "unnamed") for gpu in gpus]
        here = ", ".join(f"GPU {index} ({name})" for index, name in enumerate(names)) or "the CPU"
        if self.replicas == 1:
            return f"on {here}"
        worker = f", as worker {self.worker + 1} of {self.workers}" if self.workers > 1 else ""
        return f"{self.replicas} replicas under {type(self.strategy).__name__}, on {here}{worker}"

    def precision(self, wanted: str) -> str:
        """Workers that would choose differently take float32, since they must skip steps alike."""
        if wanted != "auto":
            return wanted
        own = PRECISIONS.index(best_precision())
        highest, lowest = self.agree(own, -own)
        return PRECISIONS[own if highest == -lowest else 0]

    def agree(self, *values: float) -> list[float]:
        """The largest of each value over the workers, so that all of them decide alike."""
        if self.workers == 1:
            return list(values)
        mine = self.strategy.experimental_distribute_values_from_function(
            lambda _: tf.constant([values], tf.float64)
        )
        return np.max(self.strategy.gather(mine, axis=0), axis=0).tolist()


def find_devices(cpu_devices: int = 1) -> Devices:
    """Several machines if TF_CONFIG names them; else every GPU; else `cpu_devices` CPU replicas."""
    gpus = tf.config.get_visible_devices("GPU")
    if not tf.config.list_physical_devices("GPU"):
        _warn_of_an_unused_driver()
    if not gpus and cpu_devices > 1:
        _split_cpu(cpu_devices)
    if os.environ.get("TF_CONFIG"):
        return _join_cluster(os.environ["TF_CONFIG"])
    if len(gpus) > 1:
        return Devices(tf.distribute.MirroredStrategy())
    if not gpus and cpu_devices > 1:
        return Devices(tf.distribute.MirroredStrategy([f"CPU:{i}" for i in range(cpu_devices)]))
    return Devices(tf.distribute.get_strategy())


def best_precision() -> str:
    """Mixed precision where the hardware computes in it, since emulating it is slower."""
    if gpus := tf.config.get_visible_devices("GPU"):
        oldest = min(_details(gpu).get("compute_capability", (0, 0)) for gpu in gpus)
        return "mixed_float16" if oldest >= (7, 0) else "float32"
    return "mixed_bfloat16" if {"avx512_bf16", "amx_bf16"} & cpu_flags() else "float32"


def _details(gpu: Any) -> dict[str, Any]:
    return tf.config.experimental.get_device_details(gpu)


def _warn_of_an_unused_driver() -> None:
    hidden_on_purpose = os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")
    has_driver = shutil.which("nvidia-smi") or any(map(os.path.exists, DRIVER_FILES))
    if has_driver and not hidden_on_purpose:
        log.warning(
            "this machine has an NVIDIA driver, but TensorFlow sees no GPU and trains on the CPU. "
            "For CUDA's libraries, %s. KERAS_STR_VERBOSE=1 shows what TensorFlow misses",
            how_to_install("gpu"),
        )


def _split_cpu(count: int) -> None:
    cpu = tf.config.list_physical_devices("CPU")[0]
    try:
        tf.config.set_logical_device_configuration(
            cpu, [tf.config.LogicalDeviceConfiguration()] * count
        )
    except RuntimeError:
        if len(tf.config.list_logical_devices("CPU")) < count:
            raise TrainingError("cpu_devices must be set before TensorFlow runs anything") from None


def _join_cluster(description: str) -> Devices:
    try:
        config = json.loads(description)
        tasks = [
            (job, i)
            for job in ("chief", "worker")
            for i in range(len(config["cluster"].get(job, ())))
        ]
        worker = tasks.index((config["task"]["type"], int(config["task"]["index"])))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise TrainingError(
            f"TF_CONFIG must be JSON with a 'cluster' of workers and this 'task' in it ({error})"
        ) from error
    return Devices(tf.distribute.MultiWorkerMirroredStrategy(), worker, len(tasks))
