import io
import json
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import pypdf
import pytest
from PIL import Image, TiffImagePlugin

from keras_str.errors import ImageError
from keras_str.images import containers
from keras_str.images.decoding import open_image, open_pages, page_names
from tests.helpers import draw, encoded
from tests.images import pdfs

TEXT, RENEW = "/FT /Tx /V (Harbour)", "/NeedAppearances true"
FORMS = {
    "with an appearance": pdfs.form(TEXT, "Harbour"),
    "that asks for an appearance": pdfs.form(TEXT, None, RENEW),
    "with a value alone": pdfs.form(TEXT),
    "with the blank form's appearance": pdfs.form(TEXT, "", RENEW),
    "that a script filled, and left looking blank": pdfs.form(TEXT, ""),
    "with an old value's appearance": pdfs.form(TEXT, "Station", RENEW),
    "with a choice": pdfs.form("/FT /Ch /Ff 131072 /Opt [(Station) (Harbour)] /V (Harbour)"),
    "that merging cut from its list of fields": pdfs.form(TEXT, "Harbour", listed=False),
    "that has neither that list nor an appearance": pdfs.form(TEXT, listed=False),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_filled_form_shows_its_value_on_plain_paper(name, reader):
    page = open_image(FORMS[name])
    assert reader.read_photo(page).text == "Harbour"
    assert np.median(page, axis=(0, 1)).tolist() == [255, 255, 255]


def test_a_form_that_only_adobe_draws_is_refused():
    shell = pdfs.form(TEXT, options="/XFA 5 0 R >> /NeedsRendering true /Unused <<")
    with pytest.raises(ImageError, match="the image: is an XFA form"):
        open_image(shell)


def test_each_page_is_drawn_in_its_own_unit(reader):
    drawn = list(open_pages(pdfs.pages(72, 1, 2.5, 0.5)))
    np.testing.assert_allclose([page.size for page in drawn], [(400, 100)] * 4, atol=1)
    assert [reading.text for reading in reader.read_batch(drawn)] == ["Harbour"] * 4


@pytest.mark.parametrize(
    "before",
    [b"\xef\xbb\xbf", b"\r\n\0", b"HTTP/1.1 200 OK\r\nSet-Cookie: " + b"a" * 3000 + b"\r\n\r\n"],
    ids=["mark", "blanks", "headers"],
)
def test_bytes_before_a_pdf_change_nothing(before):
    plain = pdfs.pages(10)
    np.testing.assert_array_equal(open_image(before + plain + b"\n--end"), open_image(plain))


def test_an_image_that_mentions_a_pdf_is_still_an_image():
    stored = encoded(draw("Harbour"), "JPEG", comment=b"from %PDF-1.4")
    assert open_image(stored).size == draw("Harbour").size


def test_a_locked_pdf_says_so_and_one_that_only_restricts_opens():
    def locked(password):
        writer = pypdf.PdfWriter(io.BytesIO(pdfs.pages(1)))
        writer.encrypt(password, "owner")
        return writer.write(io.BytesIO())[1].getvalue()

    np.testing.assert_array_equal(open_image(locked("")), open_image(pdfs.pages(1)))
    with pytest.raises(ImageError, match="the image: needs a password"):
        open_image(locked("secret"))


def write_scan(path, shades, **options):
    first, *rest = (Image.new("L", (8, 8), shade) for shade in shades)
    first.save(path, save_all=True, append_images=rest, **options)
    os.utime(path, (1e9, 1e9))
    return str(path)


@pytest.mark.parametrize("suffix", ["tif", "pdf"])
def test_a_file_is_parsed_once_for_its_pages_in_any_order(suffix, tmp_path, monkeypatch):
    parsed, parse = [], containers._parsed
    monkeypatch.setattr(containers, "_parsed", lambda file: parsed.append(1) or parse(file))
    shades = range(0, 240, 4)
    names = page_names(path := write_scan(tmp_path / f"scan.{suffix}", shades))
    order = np.random.default_rng(0).permutation(len(shades))
    pages = [open_image(names[index]) for index in order]
    np.testing.assert_allclose([np.median(page) for page in pages], 4 * order, atol=1)
    np.testing.assert_allclose([np.median(page) for page in open_pages(path)], shades, atol=1)
    assert len(parsed) == 1
    assert Path(path) not in map(Path.resolve, Path("/proc/self/fd").glob("*"))


@pytest.mark.parametrize("suffix", ["tif", "pdf"])
def test_threads_and_rewritten_files_get_their_own_pages(suffix, tmp_path):
    for first in (0, 100):
        paths = [write_scan(tmp_path / f"{n}.{suffix}", [first + n, 200 + n]) for n in range(6)]
        asked = [f"{path}#page={number}" for path in paths for number in (1, 2)]
        shades = [shade + n for n in range(6) for shade in (first, 200)]
        with ThreadPoolExecutor(4) as pool:
            pages = list(pool.map(open_image, islice(cycle(asked), 60)))
        np.testing.assert_allclose([np.median(page) for page in pages], shades * 5, atol=1)


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_unlike_pages_of_a_tiff_leave_no_trace_on_each_other(compression, tmp_path):
    words = [draw(word) for word in ("Harbour", "Inn", "Station", "Market", "Gate")]
    stored = [words[0].rotate(90, expand=True), words[1].quantize(), words[2].convert("L")]
    stored += [words[3].rotate(180), words[4].convert("CMYK")]
    with TiffImagePlugin.AppendingTiffWriter(path := tmp_path / "scan.tif", True) as file:
        for page, orientation in zip(stored, (6, 1, 1, 3, 1), strict=True):
            page.save(file, "TIFF", compression=compression, tiffinfo={0x0112: orientation})
            file.newFrame()
    os.utime(path, (1e9, 1e9))
    for index in (0, 0, 1, 2, 3, 3, 4, 0, 2, 1, 3, 0):
        page = open_image(f"{path}#page={index + 1}").convert("RGB")
        np.testing.assert_allclose(np.asarray(page, int), words[index], atol=2)


@pytest.mark.parametrize("options", [{"compression": "tiff_lzw"}, {}, {"big_tiff": True}])
def test_a_tiff_gives_the_same_pages_as_a_file_and_as_bytes_and_stays_as_it_was(options, tmp_path):
    path = Path(write_scan(tmp_path / "scan.tif", [10, 20, 30], **options))
    content = path.read_bytes()
    for source in (path, content):
        assert [page.getpixel((0, 0)) for page in open_pages(source)] == [10, 20, 30]
    assert content == path.read_bytes()


def test_a_tiff_that_is_cut_short_costs_only_its_last_pages(tmp_path):
    path = Path(write_scan(tmp_path / "scan.tif", [10, 20, 30], compression="tiff_lzw"))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.warns(UserWarning):
        *whole, last = page_names(str(path))
    assert [open_image(name).getpixel((0, 0)) for name in whole] == [10, 20]
    with pytest.raises(ImageError, match="page=3: damaged or cut short"):
        open_image(last)


@pytest.mark.parametrize("name", ["form", "form_no_appearance", "user_unit", "bom", "junk_first"])
def test_users_pdf_files(name, shared, cli):
    case = shared / f"cases/files/pdf_{name}"
    expected = json.loads((case / "expected.json").read_bytes())
    page = json.loads(cli("read", "--photo", case / "input" / expected["path"], "--json").out)
    assert sorted(page["text"].split()) == sorted(expected["read"])
