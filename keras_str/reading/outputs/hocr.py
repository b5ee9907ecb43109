"""hOCR 1.2: XHTML whose `title` attributes say where each line and word is."""

import cmath
import html
import math
import re
from collections.abc import Iterable
from typing import BinaryIO
from urllib.parse import quote

from keras_str import __version__
from keras_str.images.polygons import Rectangle
from keras_str.images.sources import ImageSource
from keras_str.reading.result import Line, Page, Word
from keras_str.text.direction import runs_from_the_right

HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml">
<head>
<title>Recognised text</title>
<meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>
<meta name="ocr-system" content="keras-str {__version__}"/>
<meta name="ocr-capabilities" content="ocr_page ocr_par ocr_line ocrx_word ocrp_poly ocrp_dir"/>
</head>
<body>
"""
NOT_IN_XML = "\x00-\x1f\ud800-\udfff\ufffe\uffff"


class Hocr:
    OURS = rb'\A.{,512}<meta name="ocr-system" content="keras-str '

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.count = file, 0
        file.write(HEAD.encode())

    def add(self, page: Page, image: ImageSource | None) -> None:
        name = f'image "{_file_name(page.path)}"; ' if page.path else ""
        title = html.escape(f"{name}bbox 0 0 {page.size[0]} {page.size[1]}; ppageno {self.count}")
        self.count += 1
        rows = [f'<div class="ocr_page" id="page_{self.count}" title="{title}">']
        if page.words:  # many readers look for lines only inside a paragraph
            rows.append(f'<p class="ocr_par" title="{_bbox(page.words)}">')
            rows += (_line(line, f"{self.count}_{n}") for n, line in enumerate(page.lines, 1))
            rows.append("</p>")
        self._file.write("\n".join([*rows, "</div>\n"]).encode())

    def finish(self) -> None:
        self._file.write(b"</body>\n</html>\n")

    def close(self) -> None:
        pass


def _line(line: Line, number: str) -> str:
    box = Rectangle.around([word.polygon for word in line.words])
    quarters = round(-cmath.phase(box.direction) / (math.pi / 2)) % 4
    slope = f"textangle {90 * quarters}" if quarters else _baseline(box, line.words)
    leftward = ' dir="rtl"' * runs_from_the_right(line.text)
    title = f"{_bbox(line.words)}; {slope}"
    words = (_word(word, f"{number}_{n}") for n, word in enumerate(line.words, 1))
    start = f'<span class="ocr_line" id="line_{number}"{leftward} title="{title}">'
    return "\n".join([start, *words, "</span>"])


def _word(word: Word, number: str) -> str:
    polygon = " ".join(str(round(value)) for point in word.polygon for value in point)
    title = f"{_bbox([word])}; x_wconf {round(100 * word.confidence)}; poly {polygon}"
    text = html.escape(re.sub(f"[{NOT_IN_XML}]", "\ufffd", word.text))
    return f' <span class="ocrx_word" id="word_{number}" title="{title}">{text}</span>'


def _bounds(words: Iterable[Word]) -> tuple[int, int, int, int]:
    x, y = zip(*(point for word in words for point in word.polygon), strict=True)
    return math.floor(min(x)), math.floor(min(y)), math.ceil(max(x)), math.ceil(max(y))


def _bbox(words: Iterable[Word]) -> str:
    return "bbox {} {} {} {}".format(*_bounds(words))


def _baseline(box: Rectangle, words: Iterable[Word]) -> str:
    """Its slope, and where it starts, from the bottom left of the line's bounds."""
    left, _, _, bottom = _bounds(words)
    start, slope = box.baseline_start, box.direction.imag / box.direction.real
    return f"baseline {slope:.4f} {round(start.imag + slope * (left - start.real) - bottom)}"


def _file_name(path: str) -> str:
    """Percent-encoded where a reader would take it for the end of the name."""
    return re.sub(f'[";{NOT_IN_XML}]', lambda char: quote(char[0], errors="replace"), path)
