import io

import numpy as np
import pypdf
import pytest
from PIL import Image, ImageCms, ImageOps

import keras_str
from keras_str import Page, save_pages
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image, upright_size
from tests.helpers import encoded
from tests.images import pdfs
from tests.photos import poster
from tests.reading.outputs.pages import (
    assert_on_its_words,
    page_of,
    pdfium_texts,
    poppler,
    poppler_text,
    rendered,
)

NOISE = Image.fromarray(np.random.default_rng(0).integers(0, 256, (21, 37, 3), np.uint8))
NO_TEXT = Page("", ())


def page_size(path):
    return pytest.approx(list(pypdf.PdfReader(path).pages[0].mediabox[2:]), abs=0.01)


def extracted(path, *options):
    poppler("pdfimages", *(options or ["-all"]), path, path.parent / "image")
    return sorted(path.parent.glob("image-*"))


def without_text(*names):
    return (Page("", (), page) for name in names for page in keras_str.page_names(name))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_jpeg_keeps_its_bytes_and_stands_upright(orientation, tmp_path):
    photo = Image.new("L", (400, 360), "white")
    photo.paste(0, (0, 0, 200, 96))
    (exif := Image.Exif())[0x0112] = orientation
    jpeg = encoded(photo, "JPEG", exif=exif, dpi=(144, 144))
    upright = ImageOps.exif_transpose(Image.open(io.BytesIO(jpeg)))
    (page := page_of("two words", upright.size)).save(out := tmp_path / "a.pdf", jpeg)
    assert extracted(out)[0].read_bytes() == jpeg
    assert np.abs(rendered(out, 144)[..., 0] - np.asarray(upright, int)).mean() < 2
    assert_on_its_words(out, page, 0.5)


@pytest.mark.parametrize("format", ["JPEG", "TIFF"])
def test_inks_keep_their_colour(format, tmp_path):
    red = encoded(Image.new("CMYK", (40, 40), (0, 255, 255, 0)), format)
    NO_TEXT.save(tmp_path / "a.pdf", red)
    r, g, b = rendered(tmp_path / "a.pdf")[5, 5]
    assert r > 200 and max(g, b) < 60


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA"])
def test_other_images_keep_every_pixel(mode, tmp_path):
    image = NOISE.convert(mode)
    if mode == "RGBA":
        image.putalpha(NOISE.getchannel(0))
    NO_TEXT.save(tmp_path / "a.pdf", encoded(image, "PNG"))
    colours, *masks = map(Image.open, extracted(tmp_path / "a.pdf"))
    assert colours.convert("RGB").tobytes() == image.convert("RGB").tobytes()
    assert [m.convert("L").tobytes() for m in masks] == [a.tobytes() for a in image.split()[3:]]


def test_sixteen_bits_and_a_colour_profile_are_kept(tmp_path):
    deep = np.random.default_rng(0).integers(0, 2**16, (9, 13), np.uint16)
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    images = encoded(Image.fromarray(deep), "PNG"), encoded(NOISE, "JPEG", icc_profile=profile)
    save_pages([NO_TEXT] * 2, out := tmp_path / "a.pdf", images)
    grey, photo = (p["/Resources"]["/XObject"]["/Image"] for p in pypdf.PdfReader(out).pages)
    assert grey.get_data() == deep.astype(">u2").tobytes()
    assert photo["/ColorSpace"][1].get_object().get_data() == profile


@pytest.mark.parametrize(
    ("format", "options", "points"),
    [
        ("PNG", {"dpi": (300, 300)}, [144, 96]),
        ("PNG", {}, [216, 144]),
        ("TIFF", {}, [216, 144]),
        ("PNG", {"dpi": (2, 2)}, [14_400, 9600]),
        ("TIFF", {"dpi": (200, 100)}, [216, 288]),
        ("TIFF", {"dpi": (200, 100), "tiffinfo": {0x0112: 6}}, [288, 216]),
    ],
)
def test_the_resolution_gives_the_size(format, options, points, tmp_path):
    data = encoded(Image.new("1", (600, 400)), format, **options)
    (page := page_of("fax", upright_size(data))).save(out := tmp_path / "a.pdf", data)
    assert page_size(out) == points
    assert_on_its_words(out, page, np.divide(points, page.size))


def scan(path, entries="", catalogue=""):
    """A page that draws a bar in a hidden layer, and leaves its coordinates changed."""
    layers = "/OCProperties << /OCGs [5 0 R] /D << /OFF [5 0 R] >> >>"
    path.write_bytes(
        pdfs.pdf(
            f"<< /Type /Catalog /Pages 2 0 R {layers} {catalogue} >>",
            "<< /Type /Pages /Kids [3 0 R] /Count 1 /MediaBox [-20 -10 300 260] "
            "/Resources << /Properties << /L 5 0 R >> >> >>",
            f"<< /Type /Page /Parent 2 0 R /Contents 4 0 R {entries} >>",
            pdfs.stream("2 0 0 2 5 5 cm 9 9 40 20 re f /OC /L BDC 0 50 90 9 re f EMC"),
            "<< /Type /OCG /Name (Draft) >>",
        )
    )
    return str(path)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_pdfs_page_looks_the_same_and_has_its_text_in_place(rotation, tmp_path):
    source = scan(tmp_path / "scan.pdf", f"/Rotate {rotation} /CropBox [18 0 234 180]")
    page = page_of("two words", upright_size(source), path=source)
    page.save(out := tmp_path / "a.pdf")
    assert np.array_equal(rendered(out), rendered(source))
    assert_on_its_words(out, page, 72 / 200)


def test_a_scanned_pdf_keeps_its_jpegs_bookmarks_and_title(tmp_path):
    source = tmp_path / "scan.pdf"
    NOISE.save(source, save_all=True, append_images=[NOISE.rotate(180)], title="Crème")
    writer = pypdf.PdfWriter(clone_from=source)
    writer.add_outline_item("Second", 1)
    writer.write(source)
    save_pages(without_text(source), out := tmp_path / "a.pdf")
    reader = pypdf.PdfReader(out, strict=True)
    assert reader.get_destination_page_number(reader.outline[0]) == 1
    assert reader.metadata.title == "Crème"
    first, second = (file.read_bytes() for file in extracted(out))
    assert first != second and first in source.read_bytes() and second in source.read_bytes()
    save_pages(without_text(*[f"{source}#page=2"] * 2), out)
    assert len(pdfium_texts(out)) == 2 and first not in out.read_bytes()


def test_joined_files_keep_their_layers_and_their_own_form_values(tmp_path):
    sources = [tmp_path / "ann.pdf", scan(tmp_path / "scan.pdf"), tmp_path / "bob.pdf"]
    for path in sources[::2]:
        path.write_bytes(pdfs.form(f"/FT /Tx /V ({path.stem})", options="/NeedAppearances true"))
    save_pages(without_text(*sources), out := tmp_path / "a.pdf")
    for page, source in zip(keras_str.open_pages(out), sources, strict=True):
        assert page.tobytes() == open_image(source).tobytes()


@pytest.mark.parametrize("flaw", ["encrypted", "preamble", "offsets", "length"])
def test_any_pdf_that_can_be_read_can_be_copied(flaw, tmp_path):
    data = pdfs.pages(1)
    if flaw == "encrypted":
        writer = pypdf.PdfWriter(clone_from=io.BytesIO(data))
        writer.encrypt("", "owner", algorithm="RC4-128")
        data = writer.write(io.BytesIO())[1].getvalue()
    data = {
        "preamble": b"header\n" * 300 + data,
        "offsets": data.replace(b"4 0 obj", b"%padding\n" * 9 + b"4 0 obj"),
        "length": data.replace(b"/Length 6", b"/Length 2"),
    }.get(flaw, data)
    assert data != pdfs.pages(1)
    NO_TEXT.save(tmp_path / "a.pdf", data)
    assert poppler_text(tmp_path / "a.pdf").split() == ["Harbour"]


def test_text_that_a_pdf_has_is_not_doubled(reader, tmp_path):
    first, second = tmp_path / "a.pdf", tmp_path / "b.pdf"
    photo = poster((300, 120), [("Harbour", 10, 10, 30), ("Market", 10, 70, 30)])[0]
    page = reader.read_photo(photo)
    Page("", page.words[:1]).save(first, photo)
    reader.read_photo(first).save(second)
    assert sorted(pdfium_texts(second)[0].split()) == ["Harbour", "Market"]
    form = pdfs.form("/FT /Tx /V (Yellow)", "Yellow")
    (page := reader.read_photo(form)).save(second, form)
    assert page.text == "Yellow" and pdfium_texts(second) == [""]  # a field's value is no page text


def test_a_failure_in_python_writes_nothing(tmp_path):
    with pytest.raises(ImageError, match="pass the image"):
        NO_TEXT.save(tmp_path / "a.pdf")
    with pytest.raises(ImageError, match=r"gone\.png: no such file"):
        Page("", (), "gone.png").save(tmp_path / "a.pdf")
    with pytest.raises(ValueError, match="shorter"):
        save_pages([NO_TEXT] * 2, tmp_path / "a.pdf", [NOISE])
    assert not list(tmp_path.iterdir())
