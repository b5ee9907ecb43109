"""From the editable tree of a TFLite file back to its bytes."""

import flatbuffers
from ai_edge_litert import schema_py_generated as schema


def packed(tree: schema.ModelT) -> bytes:
    builder = flatbuffers.Builder()
    builder.Finish(tree.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())
