"""The conventional `TFLITE_METADATA` entry, from which tools such as Netron describe a file.

The keys of each table are field numbers in TensorFlow Lite's metadata_schema.fbs. The package that
has that schema's Python code no longer installs beside current NumPy and protobuf.
"""

from collections.abc import Sequence
from typing import Any

import flatbuffers

from keras_str.config.metadata import Metadata

KEY = "TFLITE_METADATA"
FEATURE, IMAGE = 1, 2
COLOUR_SPACES = {3: 1, 1: 2}
MEANINGS = {
    "pixels": "A crop, stretched to this size with an antialiasing filter; from 0 to 255.",
    "tokens": "For each step, 0 for nothing or n for the n-th character of the charset.",
    "scores": "Each step's confidence.",
    "confidence": "The probability that the text is right.",
    "positions": "Each step's (x, y), as fractions of the crop.",
    "logits": "Each step's logits.",
    "photo": "RGB from 0 to 255, with sides that are multiples of 32.",
    "core": "At half the size: the probability of a word's core.",
    "word": "At half the size: the probability of a word.",
    "thickness": "At half the size: that word's thickness, in the photo's pixels.",
    "line": "At half the size: the probability of a line's core.",
    "direction": "At half the size: the (x, y) of the unit vector along the text.",
    "stacked": "At half the size: the probability that letters stand one below another.",
}


def description(metadata: Metadata, outputs: Sequence[str]) -> bytes:
    """`outputs` are in the order of the first subgraph's."""

    def tensor(name: str, kind: int, properties: dict[int, int]) -> dict[int, Any]:
        return {0: name, 1: MEANINGS[name], 3: {0: kind, 1: properties}}

    name, kind, channels = "pixels", "recogniser", metadata.model.input.channels
    summary = "Reads the text in a crop. The metadata entry keras_str has the charset, as JSON."
    if metadata.detector:
        name, kind, channels, summary = "photo", "detector", 3, "Maps the words of a photo."
    pixels = tensor(name, IMAGE, {0: COLOUR_SPACES[channels]})
    subgraph = {0: "serving_default", 2: [pixels], 3: [tensor(o, FEATURE, {}) for o in outputs]}
    builder = flatbuffers.Builder()
    root = _built(builder, {0: f"keras-str {kind}", 1: summary, 3: [subgraph], 7: "1.0.0"})
    builder.Finish(root, file_identifier=b"M001")
    return bytes(builder.Output())


def _built(builder: flatbuffers.Builder, value: Any) -> int:
    """A string, a list of tables, or a table whose numbers are single bytes."""
    if isinstance(value, str):
        return builder.CreateString(value)
    if isinstance(value, list):
        tables = [_built(builder, table) for table in value]
        builder.StartVector(4, len(tables), 4)
        for table in reversed(tables):
            builder.PrependUOffsetTRelative(table)
        return builder.EndVector()
    children = {k: _built(builder, v) for k, v in value.items() if not isinstance(v, int)}
    builder.StartObject(max(value, default=0) + 1)
    for field, entry in value.items():
        if field in children:
            builder.PrependUOffsetTRelativeSlot(field, children[field], 0)
        else:
            builder.PrependUint8Slot(field, entry, 0)
    return builder.EndObject()
