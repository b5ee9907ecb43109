"""Scene-text recognition for Keras and TensorFlow.

Names load on first use, so importing this package does not import TensorFlow.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

_HOMES = {
    "Character": "reading.result",
    "Detector": "model.detector",
    "KerasStrError": "errors",
    "Lexicon": "reading.lexicon",
    "Line": "reading.result",
    "Page": "reading.result",
    "Reader": "reading.reader",
    "Reading": "reading.result",
    "Recognizer": "model.recognizer",
    "Word": "reading.result",
    "build_detector": "model.detector",
    "build_model": "model.recognizer",
    "export_model": "export.exporting",
    "import_clova": "clova.importing",
    "load_dataset": "data.pipeline.streams",
    "load_detector": "model.saving",
    "load_model": "model.saving",
    "open_pages": "images.decoding",
    "page_names": "images.decoding",
    "read_page": "reading.photos.pages",
    "save_pages": "reading.outputs.saving",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from keras_str.clova.importing import import_clova as import_clova
    from keras_str.data.pipeline.streams import load_dataset as load_dataset
    from keras_str.errors import KerasStrError as KerasStrError
    from keras_str.export.exporting import export_model as export_model
    from keras_str.images.decoding import open_pages as open_pages
    from keras_str.images.decoding import page_names as page_names
    from keras_str.model.detector import Detector as Detector
    from keras_str.model.detector import build_detector as build_detector
    from keras_str.model.recognizer import Recognizer as Recognizer
    from keras_str.model.recognizer import build_model as build_model
    from keras_str.model.saving import load_detector as load_detector
    from keras_str.model.saving import load_model as load_model
    from keras_str.reading.lexicon import Lexicon as Lexicon
    from keras_str.reading.outputs.saving import save_pages as save_pages
    from keras_str.reading.photos.pages import read_page as read_page
    from keras_str.reading.reader import Reader as Reader
    from keras_str.reading.result import Character as Character
    from keras_str.reading.result import Line as Line
    from keras_str.reading.result import Page as Page
    from keras_str.reading.result import Reading as Reading
    from keras_str.reading.result import Word as Word


def __getattr__(name: str) -> Any:
    if name == "layers":
        return import_module("keras_str.layers")
    if name not in _HOMES:
        raise AttributeError(f"module 'keras_str' has no attribute {name!r}")
    return getattr(import_module(f"keras_str.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "layers"]
