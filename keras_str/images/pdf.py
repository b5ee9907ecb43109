"""Drawing a PDF's pages as a viewer shows them, with the values of filled forms."""

import logging
import math
import os
import re
import threading
from collections.abc import Iterable
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
import pypdf
import pypdfium2
from PIL import Image
from pypdfium2 import raw

from keras_str.errors import ImageError
from keras_str.images.pixels import MAX_PIXELS
from keras_str.images.polygons import Polygon

DPI = 200
# PDFium keeps all that it has parsed, scans included, until the document closes.
PAGES_PER_LOAD = 25
FIELDS_WITH_TEXT = raw.FPDF_FORMFIELD_TEXTFIELD, raw.FPDF_FORMFIELD_COMBOBOX
# An operator that shows a string other than (), or another object.
DRAWS = re.compile(r"(?<!\(\) )(?<!\(\))\b(Tj|TJ|Do)\b")
_lock = threading.RLock()  # PDFium has no locks of its own
logging.getLogger("pypdf").addHandler(logging.NullHandler())  # it remarks on every flaw


class Layout(NamedTuple):
    """Where a drawn page's pixels lie in its own coordinates, as x + iy, and the text it holds."""

    across: complex
    down: complex
    origin: complex
    texts: list[str]


class Pdf:
    def __init__(self, file: Any) -> None:
        self._file, self._drawn = file, 0
        with _lock:
            self._document = _load(file)
            self.count = len(self._document)
        self._units: dict[int, float] | None = None

    def page(self, index: int) -> Image.Image:
        if self._units is None:
            self._units = _user_units(self._file)
        with _lock, closing(self._loaded(index)) as page:
            largest = math.sqrt(MAX_PIXELS / 4 / max(math.prod(page.get_size()), 1e-6))
            scale = min(self._units.get(index, 1) * DPI / 72, largest)
            with closing(page.render(scale)) as bitmap:
                image = bitmap.to_pil().convert("RGB")
        image.info["dpi"] = (72 * scale / self._units.get(index, 1),) * 2
        return image

    def layout(self, index: int, size: tuple[int, int], polygons: Iterable[Polygon]) -> Layout:
        """For the page drawn at `size`, with the text that touches each polygon of pixels."""
        with _lock, closing(self._loaded(index)) as page, closing(page.get_textpage()) as text:
            left, bottom, right, top = page.get_bbox()
            corners = np.array([(left, bottom), (left, top), (right, top), (right, bottom)])
            below, origin, beside, _ = np.roll(corners @ (1, 1j), page.get_rotation() // 90)
            across, down, texts = (beside - origin) / size[0], (below - origin) / size[1], []
            for polygon in polygons:
                points = origin + np.asarray(polygon) @ (across, down)
                x, y = points.real, points.imag
                value = _field_value(page, x.mean(), y.mean())
                texts.append(value + text.get_text_bounded(x.min(), y.min(), x.max(), y.max()))
            return Layout(across, down, origin, texts)

    def save_copy(self, file: Any) -> None:
        with _lock, closing(pypdfium2.PdfDocument(self._file)) as document:
            document.save(file, flags=raw.FPDF_REMOVE_SECURITY)

    def close(self) -> None:
        with _lock:
            self._document.close()

    def _loaded(self, index: int) -> Any:
        """Scripts often fill in a field and leave its blank appearance. PDFium draws a new one as
        it loads a page, but only where there is none."""
        if self._drawn == PAGES_PER_LOAD:
            self._document.close()
            self._document, self._drawn = _load(self._file), 0
        self._drawn += 1
        page = self._document[index]
        if not sum(_drop_if_blank(page, n) for n in range(raw.FPDFPage_GetAnnotCount(page))):
            return page
        page.close()
        return self._document[index]


class _Document(pypdfium2.PdfDocument):
    def get_formtype(self) -> int:
        """Merging files often drops the list of fields, and leaves the fields on their pages."""
        return raw.FORMTYPE_ACRO_FORM


def _load(file: Any) -> Any:
    try:
        document = _Document(file)
    except pypdfium2.PdfiumError as error:
        if raw.FPDF_GetLastError() == raw.FPDF_ERR_PASSWORD:
            raise ImageError("needs a password; save a copy without one") from error
        raise
    if raw.FPDF_GetFormType(document) == raw.FORMTYPE_XFA_FULL:
        document.close()
        raise ImageError("is an XFA form, whose pages only Adobe's viewers draw; print it to PDF")
    document.init_forms(raw.FPDF_FORMFILLINFO(version=2))  # with no platform for scripts to run on
    raw.FPDF_RemoveFormFieldHighlight(document.formenv)
    return document


def _drop_if_blank(page: Any, number: int) -> bool:
    field, normal = raw.FPDFPage_GetAnnot(page, number), raw.FPDF_ANNOT_APPEARANCEMODE_NORMAL
    try:
        if raw.FPDFAnnot_GetFormFieldType(page.pdf.formenv, field) not in FIELDS_WITH_TEXT:
            return False
        content = (raw.FPDF_WCHAR * (raw.FPDFAnnot_GetAP(field, normal, None, 0) // 2))()
        raw.FPDFAnnot_GetAP(field, normal, content, 2 * len(content))
        is_blank = not DRAWS.search(bytes(content).decode("utf-16-le", "ignore"))
        return is_blank and bool(raw.FPDFAnnot_SetAP(field, normal, None))
    finally:
        raw.FPDFPage_CloseAnnot(field)


def _field_value(page: Any, x: float, y: float) -> str:
    form = page.pdf.formenv
    if not (field := raw.FPDFAnnot_GetFormFieldAtPoint(form, page, raw.FS_POINTF(x, y))):
        return ""
    try:
        value = (raw.FPDF_WCHAR * (raw.FPDFAnnot_GetFormFieldValue(form, field, None, 0) // 2))()
        raw.FPDFAnnot_GetFormFieldValue(form, field, value, 2 * len(value))
        return bytes(value).decode("utf-16-le", "ignore")
    finally:
        raw.FPDFPage_CloseAnnot(field)


def _user_units(file: Any) -> dict[int, float]:
    """The pages that are not measured in points, by index. PDFium does not tell."""
    try:
        units = (float(page.user_unit) for page in pypdf.PdfReader(file).pages)
        return {index: unit for index, unit in enumerate(units) if 0 < unit != 1}
    except Exception:  # PDFium mends and decrypts more files, and nearly all of them use points
        return {}


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
