from xml.etree import ElementTree

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from keras_str import save_pages
from tests.reading.outputs.pages import page_of


def elements(path, kind):
    return ElementTree.parse(path).findall(f".//*[@class='{kind}']")


def properties(element):
    return dict(entry.split(" ", 1) for entry in element.get("title").split("; "))


def test_hocr_tools_accept_it_and_find_its_lines(tmp_path, capsys):
    check = pytest.importorskip("hocr_tools_lib.tools.hocr_check")
    lines = pytest.importorskip("hocr_tools_lib.tools.hocr_lines").lines
    texts = "Crème Привет 한국어\n𠮷野家 <b> &amp;", "שלום עולם"
    save_pages(map(page_of, texts), out := tmp_path / "a.hocr")
    assert list(lines(out)) == "\n".join(texts).split("\n")
    page_of(texts[0]).save(out)  # its check of overlaps mixes up the pages
    check.Checker(out).check()
    report = capsys.readouterr().err
    assert "ok 8" in report and "not ok" not in report


def test_pages_lines_and_words_say_where_they_are(tmp_path):
    pages = [page_of("two words", degrees=turn, path="a.png") for turn in (0, -90, 10)]
    save_pages([*pages, page_of("שלום")], out := tmp_path / "a.hocr")
    second = properties(elements(out, "ocr_page")[1])
    assert second == {"image": '"a.png"', "bbox": "0 0 600 400", "ppageno": "1"}
    level, upward, slanted, _ = map(properties, lines := elements(out, "ocr_line"))
    assert level == {"bbox": "140 140 290 160", "baseline": "0.0000 -4"}
    assert upward["textangle"] == "90" and slanted["baseline"].startswith("0.1763 ")
    assert [line.get("dir") for line in lines] == [None, None, None, "rtl"]
    assert properties(elements(out, "ocrx_word")[1]) == {
        "bbox": "220 140 290 160",
        "x_wconf": "90",
        "poly": "220 140 290 140 290 160 220 160",
    }


@given(st.text(st.sampled_from("<>&\"';]!-a\0\x1b\udcff\uffff😀"), min_size=1))
def test_any_text_or_file_name_stays_text(tmp_path_factory, text):
    save_pages([page_of(text, path=text)], out := tmp_path_factory.mktemp("hocr") / "a.hocr")
    (word,), (page,) = elements(out, "ocrx_word"), elements(out, "ocr_page")
    assert word.text == text.translate(dict.fromkeys(map(ord, "\0\x1b\udcff\uffff"), "\ufffd"))
    assert page.get("title").count(";") == page.get("title").count('"') == 2


@given(st.floats(-180, 180), st.booleans())
def test_a_lines_polygon_runs_from_its_top_left_around_its_words(degrees, from_the_right):
    (line,) = page_of("a b c", degrees=degrees, from_the_right=from_the_right).lines
    left, _, right = (word.polygon for word in line.words[:: -1 if from_the_right else 1])
    expected = shapely.LineString([left[0], right[1], right[2], left[3]])
    assert shapely.LineString(line.polygon).equals_exact(expected, 0.1)
