"""Choosing the distribution strategy and the precision for this machine."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tensorflow as tf

from keras_str.errors import TrainingError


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
    gpus = tf.config.list_physical_devices("GPU")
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
    if gpus := tf.config.list_physical_devices("GPU"):
        capability = tf.config.experimental.get_device_details(gpus[0]).get("compute_capability")
        return "mixed_float16" if capability and capability >= (7, 0) else "float32"
    cpu = Path("/proc/cpuinfo")
    flags = cpu.read_text().split() if cpu.exists() else []
    return "mixed_bfloat16" if {"avx512_bf16", "amx_bf16"} & set(flags) else "float32"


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
