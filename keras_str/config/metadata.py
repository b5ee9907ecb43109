"""What travels inside every exported file, so that nobody passes it again."""

import json
from typing import Literal

from pydantic import Field

from keras_str.config.base import Settings
from keras_str.config.detector import DetectorConfig, OneNetwork
from keras_str.errors import ConfigError, ModelError

FORMAT_VERSION = 3
KEY = "keras_str"
SAVED_MODEL_FILE = f"assets.extra/{KEY}.json"
Quantize = Literal["none", "float16", "int8", "int8-full"]


class BuiltInOptions(Settings):
    """The options that an export reads with. `prior` is a switch, or the user's own words."""

    prior: bool | tuple[str, ...] = True
    allow: str | None = None
    pattern: str | None = None
    lexicon: tuple[str, ...] | None = None
    ignore_case: bool = True


class Metadata(OneNetwork):
    """The model's whole config: charset, input size and normalisation among the rest.

    `photo` is the detector's, in a file that reads whole photos.
    """

    format_version: int = FORMAT_VERSION
    quantize: Quantize = "none"
    options: BuiltInOptions = Field(default_factory=BuiltInOptions)
    photo: DetectorConfig | None = None

    @property
    def main_signature(self) -> str:
        return "serving_default" if self.photo else "photo" if self.detector else "pixels"

    @classmethod
    def from_json(cls, text: str | bytes | None, source: object) -> "Metadata":
        if text is None:
            raise ModelError(
                f"{source}: has no keras-str metadata; export the model with `keras-str export` "
                "or `keras_str.export_model`"
            )
        try:
            values = json.loads(text)
            version = int(values["format_version"])
        except (ValueError, KeyError, TypeError) as error:
            raise ModelError(f"{source}: its metadata is damaged ({error})") from error
        if version > FORMAT_VERSION:
            raise ModelError(f"{source}: export format {version} needs a newer keras-str")
        try:
            return cls.parse(values, source)
        except ConfigError as error:
            raise ModelError(str(error)) from error
