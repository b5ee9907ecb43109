"""Filling a report's template, with users' text escaped and pictures embedded."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from keras_str.system.files import StrPath, check_output, write_text


def check_page(path: StrPath) -> None:
    check_output(path, rb"\A.{,1024}keras-str evaluation")


def write_page(template: str, values: dict[str, Any], path: StrPath) -> None:
    check_page(path)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["embedded"] = _data_url
    write_text(path, environment.get_template(template).render(values))


def _data_url(image: Image.Image) -> str:
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=80)
    return "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode()
