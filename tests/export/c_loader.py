"""Runs a SavedModel as TF Serving does: through the C++ loader, with no Python of TensorFlow's.

Takes a pickle of (library, folder, calls) and writes one of results. Each call is the name of a
tensor to feed, its values (a list of bytes, or a uint8 array), and the names of those to fetch.
"""

import ctypes as c
import pickle
import sys
from pathlib import Path

import numpy as np

FLOAT, INT32, UINT8, STRING, BOOL = 1, 3, 4, 7, 10
NUMPY_TYPES = {FLOAT: np.float32, INT32: np.int32, BOOL: np.bool_}
STRING_SIZE = 24
Pointer = c.c_void_p


class Output(c.Structure):
    _fields_ = [("operation", Pointer), ("index", c.c_int)]


class Session:
    def __init__(self, library, folder):
        self.library = c.CDLL(library)
        self.status, self.graph = self.call("NewStatus"), self.call("NewGraph")
        options, tags = self.call("NewSessionOptions"), (c.c_char_p * 1)(b"serve")
        self.session = self.checked(
            "LoadSessionFromSavedModel", options, None, folder.encode(), tags, 1, self.graph, None
        )

    def call(self, name, *arguments, returns=Pointer):
        function = getattr(self.library, f"TF_{name}")
        function.restype = returns
        result = function(*arguments)
        return Pointer(result) if returns is Pointer else result

    def checked(self, name, *arguments):
        result = self.call(name, *arguments, self.status)
        if self.call("GetCode", self.status, returns=c.c_int):
            raise RuntimeError(self.call("Message", self.status, returns=c.c_char_p).decode())
        return result

    def output(self, name):
        operation, index = name.split(":")
        return Output(self.call("GraphOperationByName", self.graph, operation.encode()), int(index))

    def run(self, feed, values, fetches):
        wanted = (Output * len(fetches))(*map(self.output, fetches))
        results, fed = (Pointer * len(fetches))(), self.to_tensor(values)
        inputs = (c.byref(self.output(feed)), c.byref(fed), 1)
        self.checked(
            "SessionRun", self.session, None, *inputs, wanted, results, len(fetches), None, 0, None
        )
        return [self.from_tensor(Pointer(result)) for result in results]

    def to_tensor(self, values):
        strings = isinstance(values, list)
        shape = (len(values),) if strings else values.shape
        size = c.c_size_t(len(values) * STRING_SIZE if strings else values.nbytes)
        sides = (c.c_int64 * len(shape))(*shape)
        tensor = self.call("AllocateTensor", STRING if strings else UINT8, sides, len(shape), size)
        data = self.call("TensorData", tensor)
        if not strings:
            c.memmove(data, values.tobytes(), values.nbytes)
        for index, value in enumerate(values if strings else ()):
            slot = Pointer(data.value + index * STRING_SIZE)
            self.call("StringInit", slot)
            self.call("StringCopy", slot, value, c.c_size_t(len(value)))
        return tensor

    def from_tensor(self, tensor):
        kind, rank = (self.call(f, tensor, returns=c.c_int) for f in ("TensorType", "NumDims"))
        shape = [self.call("Dim", tensor, axis, returns=c.c_int64) for axis in range(rank)]
        data = self.call("TensorData", tensor)
        if kind != STRING:
            size = self.call("TensorByteSize", tensor, returns=c.c_size_t)
            return np.frombuffer(c.string_at(data, size), NUMPY_TYPES[kind]).reshape(shape)
        slots = (Pointer(data.value + index * STRING_SIZE) for index in range(shape[0]))
        return [
            c.string_at(
                self.call("StringGetDataPointer", slot),
                self.call("StringGetSize", slot, returns=c.c_size_t),
            )
            for slot in slots
        ]


if __name__ == "__main__":
    library, folder, calls = pickle.loads(Path(sys.argv[1]).read_bytes())
    session = Session(library, folder)
    Path(sys.argv[2]).write_bytes(pickle.dumps([session.run(*call) for call in calls]))
    assert not {"tensorflow", "keras", "keras_str"} & sys.modules.keys()
