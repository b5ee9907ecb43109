"""From the editable tree of a TFLite file back to its bytes."""

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema

# The schema asks for this, so that kernels can use weights in place. Its Python code ignores it.
ALIGNMENT = 16


class _AlignedBuffer(schema.BufferT):
    def Pack(self, builder: flatbuffers.Builder) -> int:
        if self.data is not None:
            builder.Prep(ALIGNMENT, len(self.data))
        return super().Pack(builder)


class _SharingBuilder(flatbuffers.Builder):
    """Stores equal vectors once. Each use of a kernel repeats its scales and zeros."""

    def __init__(self) -> None:
        super().__init__()
        self._vectors: dict[tuple[str, bytes], int] = {}

    def CreateNumpyVector(self, x: np.ndarray) -> int:
        if (key := (x.dtype.str, x.tobytes())) not in self._vectors:
            self._vectors[key] = super().CreateNumpyVector(x)
        return self._vectors[key]


def add_buffer(tree: schema.ModelT, content: bytes) -> int:
    tree.buffers.append(buffer := schema.BufferT())
    buffer.data = np.frombuffer(content, np.uint8)
    return len(tree.buffers) - 1


def packed(tree: schema.ModelT) -> bytes:
    for buffer in tree.buffers:
        buffer.__class__ = _AlignedBuffer
    builder = _SharingBuilder()
    builder.Finish(tree.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())
