"""Pages with known words, and outside readers for the files that they become."""

import html
import io
import re
import shutil
import subprocess
from contextlib import closing

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from keras_str import Page, Word
from tests.photos import quad

SIZE = 600, 400


def page_of(text, size=SIZE, degrees=0, from_the_right=False, path=None):
    """Words of 70×20 pixels in a grid, turned clockwise about the page's middle."""
    turn, middle, words = np.exp(1j * np.radians(degrees)), complex(*size) / 2, []
    for row, line in enumerate(text.split("\n")):
        for column, word in enumerate(line.split(" ")):
            x, y = (90 - 80 * column if from_the_right else 80 * column - 160), 30 * row - 60
            points = middle + turn * (quad(x, y, x + 70, y + 20) @ (1, 1j))
            words.append(Word(word, 0.9, tuple((p.real, p.imag) for p in points.tolist()), row))
    return Page(text, tuple(words), path and str(path), size)


def poppler(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"needs {program}, from poppler-utils")
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, check=True)
    assert not done.stderr  # it reports each flaw that it works round
    return done.stdout


def poppler_text(path, *options):
    return re.sub("[\u202a-\u202e]", "", poppler("pdftotext", *options, path, "-").decode())


def poppler_words(path):
    """Each word's bounds in points, on the first page as it is shown."""
    rows = re.findall(r"<word (.*?)>(.*?)<", poppler_text(path, "-bbox", "-cropbox", "-l", 1))
    return {html.unescape(word): list(map(float, at.split('"')[1::2])) for at, word in rows}


def rendered(path, dpi=72, number=1):
    data = poppler("pdftoppm", "-r", dpi, "-f", number, "-l", number, path)
    return np.asarray(Image.open(io.BytesIO(data)))


def pdfium_texts(path):
    with closing(pypdfium2.PdfDocument(path)) as document:
        return [page.get_textpage().get_text_range().replace("\r", "") for page in document]


def assert_on_its_words(path, page, scale):
    """`scale` is in points a pixel."""
    found = poppler_words(path)
    for word in page.words:
        bounds = np.array([np.min(word.polygon, 0), np.max(word.polygon, 0)]) * scale
        assert found[word.text] == pytest.approx(bounds.ravel(), abs=0.5)
