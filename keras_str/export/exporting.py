"""`export_model`: write, check against the source, and only then put in place."""

import functools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, get_args

from keras_str.system.backend import tensorflow

tensorflow()

from keras_str.config.base import suggest
from keras_str.config.locating import DETECTOR, MISTAKEN
from keras_str.config.metadata import BuiltInOptions, Metadata, Quantize
from keras_str.errors import ConfigError, ExportError, ModelError
from keras_str.export.checks.pages import PageChecks
from keras_str.export.checks.photos import PhotoChecks
from keras_str.export.checks.words import WordChecks
from keras_str.export.graph import portable_copy
from keras_str.export.onnx.writing import write_onnx
from keras_str.export.saved_model.writing import write_saved_model
from keras_str.export.tflite.writing import write_tflite
from keras_str.model.detector import Detector
from keras_str.model.recognizer import Recognizer
from keras_str.model.saving import load_network
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.planning import Words, as_words
from keras_str.reading.runtimes import name_of
from keras_str.system.files import StrPath, check_output, is_vacant, replacing
from keras_str.system.native_logs import muted

WRITERS: dict[str, Callable[..., None]] = {
    "saved_model": write_saved_model,
    "tflite": write_tflite,
    "onnx": write_onnx,
}
SUFFIXES = {".tflite": "tflite", ".onnx": "onnx"}
# A part of the metadata, by which an earlier export is told.
METADATA = rb'"format_version":\d+,"(model|detector|quantize)":'


def export_model(
    model: Recognizer | Detector | StrPath,
    path: StrPath,
    format: str | None = None,
    quantize: str = "none",
    data: StrPath | None = None,
    *,
    prior: bool | Words | None = None,
    allow: str | Iterable[str] | None = None,
    pattern: str | None = None,
    lexicon: Words | None = None,
    signature: str | None = None,
    photo: bool = False,
    detector: Detector | StrPath | None = None,
) -> Path:
    """Export a model, check that the export agrees with it, and return where it is.

    A quantised export logs its accuracy beside the float model's.

    Args:
        model: A `Recognizer` or `Detector`, a bundled name, a run folder or a .keras file.
        path: A .tflite or .onnx file, or the folder of a SavedModel. Such a folder gets the next
            numbered version inside it, as TF Serving expects, unless its own name is a number.
        format: `saved_model`, `tflite` or `onnx`; by default told from `path`.
        quantize: For TFLite: `none`, `float16`, `int8` for the weights, or `int8-full` for the
            activations too.
        data: A labelled data set to check and score the export on, in place of rendered words.
            `int8-full` needs one, and takes the activations' ranges from it.
        prior, allow, pattern, lexicon: As for `Reader`. The export always reads with them.
        signature: For ONNX, which holds only one: `pixels`, `line`, `begin` or `step` for `crop`.
        photo: Write one file that reads whole photos. `data` is then a set of photos.
        detector: For `photo`, in place of the bundled one.
    """
    own = () if prior is None or isinstance(prior, bool) else tuple(as_words(prior, "prior"))
    options = BuiltInOptions(
        prior=own or prior is not False,
        allow=None if allow is None else "".join(allow),
        pattern=pattern,
        lexicon=None if lexicon is None else Lexicon(as_words(lexicon, "lexicon")).words,
        ignore_case=not isinstance(lexicon, Lexicon) or lexicon.ignore_case,
    )
    format = _checked_format(Path(path), format, quantize, data)
    if signature and format != "onnx":
        raise ConfigError(f"only ONNX needs a signature chosen; a {format} export has them all")
    if detector is not None and not photo:
        raise ConfigError("a detector goes into an export only with --photo")
    if photo and (signature or quantize == "int8-full"):
        raise ConfigError(f"{signature or quantize} is for raw signatures, and --photo writes none")
    models = [model, DETECTOR if detector is None else detector][: 1 + photo]
    job = functools.partial(_export, models, Path(path), format, quantize, data, options, signature)
    if tensorflow().distribute.has_strategy():
        # A strategy's scope belongs to its thread, and would mirror every copy made here.
        with ThreadPoolExecutor(1) as outside:
            return outside.submit(job).result()
    return job()


def _export(
    models: list[Recognizer | Detector | StrPath],
    path: Path,
    format: str,
    quantize: str,
    data: StrPath | None,
    options: BuiltInOptions,
    signature: str | None,
) -> Path:
    path = _version_folder(path) if format == "saved_model" else path
    check_output(path, METADATA, folder=format == "saved_model")
    # A GPU rounds otherwise than the CPUs that run the export's side of the check.
    on_cpu = functools.partial(tensorflow().device, "/CPU:0")
    with on_cpu():
        networks = [load_network(model) for model in models]
        # Without cuDNN, which no CPU runs.
        source, *photo = sources = [portable_copy(network, for_gpus=True) for network in networks]
    for model, network, kind in zip(models, networks, (Recognizer, Detector), strict=False):
        if photo and not isinstance(network, kind):
            raise ModelError(f"{name_of(model)}: {MISTAKEN[type(network).__name__]}")
    is_detector = isinstance(source, Detector)
    described = {"detector" if is_detector else "model": source.config, "quantize": quantize}
    described["photo"] = photo[0].config if photo else None
    if is_detector and (signature or options != BuiltInOptions()):
        raise ConfigError("a detector reads no text, so its export takes no options for reading")
    metadata, write = Metadata.parse({**described, "options": options}, "export"), WRITERS[format]
    with on_cpu():
        if photo:
            checks: Any = PageChecks(source, photo[0], data, options)
        elif is_detector:
            checks = PhotoChecks(source, data)
        else:
            checks = WordChecks(source, data, options)
    if signature:
        write = functools.partial(write, signature=signature)
    if quantize == "int8-full":
        write = functools.partial(write, calibration=checks.calibration())

    with replacing(path, keep_folder=True) as draft:
        with muted():  # the converters chatter
            write(sources, draft, metadata, checks.plan)
        try:
            with on_cpu():
                checks.verify(draft, quantize)
        except (ExportError, ModelError) as error:
            raise ExportError(f"{path}: the export is not written, since {error}") from error
    return path


def _checked_format(path: Path, format: str | None, quantize: str, data: StrPath | None) -> str:
    implied = SUFFIXES.get(path.suffix.lower(), "saved_model")
    format = format or implied
    if format not in WRITERS:
        raise ConfigError(f"unknown export format {format!r}; {suggest(format, WRITERS)}")
    if format != implied or path.suffix == ".keras":
        wanted = "a folder" if format == "saved_model" else f"a .{format} file"
        raise ConfigError(f"{path}: a {format} export needs the name of {wanted}")
    if quantize not in (kinds := get_args(Quantize)):
        raise ConfigError(f"unknown quantize {quantize!r}; {suggest(str(quantize), kinds)}")
    if quantize != "none" and format != "tflite":
        raise ConfigError(f"only TFLite exports can be quantised, not {format}")
    if quantize == "int8-full" and data is None:
        raise ConfigError("int8-full needs --data: images like those that the model will read")
    return format


def _version_folder(path: Path) -> Path:
    is_taken = not is_vacant(path) if path.name.isdecimal() else path.is_file()
    if is_taken or (path / "saved_model.pb").exists():
        raise ExportError(
            f"{path}: exists already; name a new folder, or the one that holds the versions"
        )
    if path.name.isdecimal():
        return path
    versions = [int(entry.name) for entry in path.glob("*") if entry.name.isdecimal()]
    return path / str(max(versions, default=0) + 1)
