"""What travels inside every exported file, so that nobody passes it again."""

import json
from typing import Literal

from keras_str.config.detector import OneNetwork
from keras_str.errors import ConfigError, ModelError

FORMAT_VERSION = 2
KEY = "keras_str"
SAVED_MODEL_FILE = f"assets.extra/{KEY}.json"
Quantize = Literal["none", "float16", "int8", "int8-full"]


class Metadata(OneNetwork):
    """The model's whole config: charset, input size and normalisation among the rest."""

    format_version: int = FORMAT_VERSION
    quantize: Quantize = "none"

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
