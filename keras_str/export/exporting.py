"""`export_model`: write, check against the source, and only then put in place."""

import contextlib
import io
import os
from pathlib import Path

from keras_str.backend import muted, tensorflow

tensorflow()

from keras_str.config.base import suggest
from keras_str.errors import ConfigError, ExportError, ModelError
from keras_str.export.agreement import check_agreement, probe_images
from keras_str.export.onnx_file import write_onnx
from keras_str.export.saved_model import write_saved_model
from keras_str.export.tflite import write_tflite
from keras_str.files import StrPath, is_vacant, replacing
from keras_str.metadata import Metadata
from keras_str.model import Recognizer
from keras_str.reading.runtimes import open_runtime
from keras_str.reading.runtimes.keras_model import KerasRuntime
from keras_str.saving import float32_copy, load_model

WRITERS = {"saved_model": write_saved_model, "tflite": write_tflite, "onnx": write_onnx}
SUFFIXES = {".tflite": "tflite", ".onnx": "onnx"}


def export_model(
    model: Recognizer | StrPath, path: StrPath, format: str | None = None, quantize: str = "none"
) -> Path:
    """Export a model, check that the export agrees with it, and return where it is.

    Args:
        model: A `Recognizer`, or anything that `load_model` opens.
        path: A .tflite or .onnx file, or the folder of a SavedModel. Such a folder gets the next
            numbered version inside it, as TF Serving expects, unless its own name is a number.
        format: `saved_model`, `tflite` or `onnx`; by default told from `path`.
        quantize: For TFLite: `none`, `float16`, or `int8` for the weights.
    """
    path = Path(path)
    implied = SUFFIXES.get(path.suffix.lower(), "saved_model")
    format = format or implied
    if format not in WRITERS:
        raise ConfigError(f"unknown export format {format!r}; {suggest(format, WRITERS)}")
    if format != implied or path.suffix == ".keras":
        wanted = "a folder" if format == "saved_model" else f"a .{format} file"
        raise ConfigError(f"{path}: a {format} export needs the name of {wanted}")
    if quantize != "none" and format != "tflite":
        raise ConfigError(f"only TFLite exports can be quantised, not {format}")
    path = _version_folder(path) if format == "saved_model" else path
    source = float32_copy(load_model(model) if isinstance(model, str | os.PathLike) else model)
    metadata = Metadata.parse({"model": source.config, "quantize": quantize}, "export")

    pixels = probe_images(source.config.input)
    with replacing(path) as draft:
        with muted(), contextlib.redirect_stdout(io.StringIO()):  # the converters chatter
            WRITERS[format](source, draft, metadata)
        try:
            actual = open_runtime(draft).run(pixels)
        except ModelError as error:
            raise ExportError(
                f"{path}: not written, since the export does not load: {error}"
            ) from error
        expected = KerasRuntime(source).run(pixels)
        check_agreement(expected, actual, quantize != "none", source.config.decoder.name != "ctc")
    return path


def _version_folder(path: Path) -> Path:
    if (
        path.is_file()
        or (path / "saved_model.pb").exists()
        or (path.name.isdecimal() and not is_vacant(path))
    ):
        raise ExportError(
            f"{path}: exists already; name a new folder, or the one that holds the versions"
        )
    if path.name.isdecimal():
        return path
    versions = [int(entry.name) for entry in path.glob("*") if entry.name.isdecimal()]
    return path / str(max(versions, default=0) + 1)
