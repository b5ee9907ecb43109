from pathlib import Path

import numpy as np

from keras_str.config.metadata import SAVED_MODEL_FILE, Metadata
from keras_str.errors import ModelError
from keras_str.reading.runtimes.base import Arrays, Runtime
from keras_str.system.backend import refuse_after_fork, tensorflow

# Every other op with a side effect could touch files or the network, or call Python.
HARMLESS_EFFECTS = frozenset(
    [
        "VarHandleOp",
        "ReadVariableOp",
        "AssignVariableOp",
        "VarIsInitializedOp",
        "DisableCopyOnRead",
        "Assert",
        "ResourceGather",
        "StatefulPartitionedCall",
        "While",
        "If",
        "Case",
    ]
)
# These catch a decoder's error. Other data sets use files, though they count as stateless.
HARMLESS_DATA_SETS = frozenset(
    [
        "TensorDataset",
        "MapDataset",
        "IgnoreErrorsDataset",
        "ConcatenateDataset",
        "TensorSliceDataset",
        "BatchDatasetV2",
        "DatasetToSingleElement",
    ]
)
# Every SavedModel has functions for its own checkpoint. Reading must not be able to reach them.
CHECKPOINT_OPS = frozenset({"SaveV2", "MergeV2Checkpoints", "RestoreV2"})
CHECKPOINT_FUNCTIONS = ("__inference__traced_save", "__inference__traced_restore")
STATELESS_READERS = frozenset({"ReadFile", "MatchingFiles", "ImmutableConst", "PyFuncStateless"})


class SavedModelRuntime(Runtime):
    needs_tensorflow = True

    def __init__(self, path: Path) -> None:
        refuse_after_fork()
        self._tf, self._arguments = tensorflow(), (path.resolve(),)
        stored = path / SAVED_MODEL_FILE
        metadata = Metadata.from_json(stored.read_bytes() if stored.is_file() else None, path)
        self._describe(metadata)
        _refuse_side_effects(path)
        try:
            self._model = self._tf.saved_model.load(str(path))
            self._model.signatures[metadata.main_signature]
        except (OSError, ValueError, KeyError, self._tf.errors.OpError) as error:
            raise ModelError(f"{path}: the SavedModel is damaged ({error!s:.200})") from error
        self.signatures = frozenset(self._model.signatures)

    def call(self, signature: str, **inputs: np.ndarray) -> Arrays:
        tensors = {name: self._tf.constant(values) for name, values in inputs.items()}
        outputs = self._model.signatures[signature](**tensors)
        return {name: tensor.numpy() for name, tensor in outputs.items()}


def _refuse_side_effects(path: Path) -> None:
    """A SavedModel is a program. Load only one that does nothing but compute."""
    from google.protobuf.message import DecodeError
    from tensorflow.core.protobuf.saved_model_pb2 import SavedModel

    try:
        from tensorflow.python.framework import op_def_registry
    except ImportError as error:
        raise ModelError(
            f"{path}: not opened, since this TensorFlow does not say which ops only compute; "
            "read with the .keras model or another export"
        ) from error
    try:
        programs = SavedModel.FromString((path / "saved_model.pb").read_bytes()).meta_graphs
    except DecodeError as error:
        raise ModelError(f"{path}: saved_model.pb is damaged") from error
    for program in programs:
        # Only through its object graph does the loader leave the top-level graph alone.
        reachable = list(program.object_graph_def.concrete_functions)
        functions = {f.signature.name: f.node_def for f in program.graph_def.library.function}
        for name, nodes in {"": program.graph_def.node, **functions}.items():
            allowed = HARMLESS_EFFECTS | HARMLESS_DATA_SETS
            allowed |= CHECKPOINT_OPS if name.startswith(CHECKPOINT_FUNCTIONS) else set()
            for node in nodes:
                definition = op_def_registry.get(node.op)
                acts = node.op in STATELESS_READERS or definition is None or definition.is_stateful
                if (acts or "Dataset" in node.op) and node.op not in allowed:
                    raise ModelError(f"{path}: refused, since its op {node.op} has side effects")
                called = [f.name for a in node.attr.values() for f in (a.func, *a.list.func)]
                reachable += called if name else []
        saves = any(name.startswith(CHECKPOINT_FUNCTIONS) for name in reachable)
        if saves or not program.HasField("object_graph_def"):
            raise ModelError(f"{path}: refused, since running it could touch files")
