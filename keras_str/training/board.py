"""TensorBoard's event file. TensorFlow's own writer fails on Windows if the path is not ASCII."""

import os
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from tensorboard.compat.proto.event_pb2 import Event
from tensorboard.compat.proto.summary_pb2 import Summary
from tensorboard.plugins.image.metadata import create_summary_metadata
from tensorboard.plugins.scalar.summary_v2 import scalar_pb
from tensorboard.summary.writer.record_writer import RecordWriter
from tensorboard.util.tensor_util import make_tensor_proto

from keras_str.images.decoding import portable_bytes


class Board:
    def __init__(self, folder: Path) -> None:
        self.file = folder / f"events.out.tfevents.{time.time_ns()}.{os.getpid()}"

    def add(
        self, step: int, scalars: Mapping[str, float], images: Mapping[str, np.ndarray]
    ) -> None:
        """Each of `images` is a uint8 batch."""
        values = [scalar_pb(name, value).value[0] for name, value in scalars.items()]
        for name, batch in images.items():
            size = [b"%d" % side for side in (batch.shape[2], batch.shape[1])]
            tensor = make_tensor_proto([*size, *map(portable_bytes, batch)])
            metadata = create_summary_metadata(None, None)
            values.append(Summary.Value(tag=name, tensor=tensor, metadata=metadata))
        event = Event(wall_time=time.time(), step=step, summary=Summary(value=values))
        self.file.parent.mkdir(exist_ok=True)
        with self.file.open("ab") as file:
            RecordWriter(file).write(event.SerializeToString())
