"""The bundled models on drawn pages of each hard kind."""

from functools import partial
from pathlib import Path
from random import Random

import pytest
from PIL import ImageFont

from benchmarks.drawn_pages import KINDS
from benchmarks.page_text import scores
from tests.photos import poster

FONT = Path("/usr/share/fonts/truetype/noto/NotoSans-Regular.ttf")
WEAK = {
    "quotations": "the recogniser drops a single quote beside a bracket",
    "source_code": "a brace alone in its line is missed",
    "screened_cells": "the recogniser misreads text among coarse dots",
    "mixed_turns": "a turned number may be read upside down",
}


def case(kind):
    weak = [pytest.mark.xfail(reason=WEAK[kind])] if kind in WEAK else []
    return pytest.param(kind, marks=weak)


@pytest.mark.slow
@pytest.mark.parametrize("kind", list(map(case, KINDS)))
def test_no_kind_of_page_loses_or_gains_words(reader, kind):
    if not FONT.exists():  # Pillow's own has no bullets or accents
        pytest.skip("needs Debian's fonts-noto-core")
    drawn = [KINDS[kind](partial(ImageFont.truetype, FONT), Random(seed)) for seed in (2, 3)]
    pages = [(reader.read_photo(image).text, "\n".join(lines)) for image, lines in drawn]
    if not drawn[0][1]:
        assert sum(len(found.split()) for found, _ in pages) <= 1
        return
    words, in_order, _ = scores(pages)
    assert words >= 96 and (in_order >= 96 or kind == "mixed_turns"), pages


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_short_words_signs_and_lone_digits_stay(reader, turn):
    rows = ["Invoice page 10 of 200", "Balance - 120.00", "353 mm", "1 coffee 3.20"]
    image, _ = poster((330, 170), [(row, 12, 10 + 36 * n, 24) for n, row in enumerate(rows)])
    assert reader.read_photo(image.rotate(turn, expand=True)).text.split("\n") == rows


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["columns", "dropped_words", "lone_characters", "tile_seams"])
def test_the_reported_pages_are_read_in_order(shared, reader, kind):
    truths = sorted((shared / "cases/pages" / kind).glob("text/*.lines"))
    found = [reader.read_photo(path.parents[1] / f"{path.stem}.png").text for path in truths]
    assert min(scores(zip(found, map(Path.read_text, truths), strict=True))[:2]) >= 96
