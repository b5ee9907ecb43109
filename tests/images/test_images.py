import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from keras_str.config import InputConfig
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image, portable_bytes
from keras_str.images.fitting import prepare
from keras_str.images.graph import decoding as decoding_graph
from keras_str.images.graph import fitting as fitting_graph
from tests.helpers import draw

RULE = InputConfig()
WORD = draw("Harbour")
GREY = np.asarray(WORD.convert("L"))


def saved(image, format, **options):
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return buffer.getvalue()


def turned(format):
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(WORD.rotate(90, expand=True), format, exif=exif, quality=98)


def transparent(shade):
    return Image.fromarray(np.dstack([np.full_like(GREY, shade)] * 3 + [255 - GREY]))


FORMS = {
    **{name: saved(WORD, name) for name in ("PNG", "BMP", "TIFF", "GIF")},
    "JPEG": saved(WORD, "JPEG", quality=98),
    "WebP": saved(WORD, "WEBP", lossless=True),
    "CMYK": saved(WORD.convert("CMYK"), "JPEG", quality=98),
    "palette": saved(WORD.quantize(256), "PNG"),
    "16-bit PNG": saved(Image.fromarray(GREY.astype(np.uint16) * 257), "PNG"),
    "16-bit TIFF": saved(Image.fromarray(GREY.astype(np.uint16) * 257), "TIFF"),
    "EXIF JPEG": turned("JPEG"),
    "EXIF PNG": turned("PNG"),
    "dark on transparent": saved(transparent(0), "PNG"),
    "PIL": WORD,
    "grey array": GREY,
    "one channel": GREY[..., None],
    "RGB array": np.asarray(WORD),
    "RGBA array": np.asarray(WORD.convert("RGBA")),
    "0 to 1": GREY / 255,
    "-1 to 1": GREY / 127.5 - 1,
    "floats to 255": GREY.astype(np.float32),
    "standardised": (GREY - GREY.mean()) / GREY.std(),
    "int64": GREY.astype(np.int64),
    "uint16": GREY.astype(np.uint16) * 257,
}


def in_training(source, rule):
    return fitting_graph.fit_to(decoding_graph.decode_jpeg(portable_bytes(source)), rule).numpy()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_pixels_in_reading_and_training(form):
    pixels = prepare(FORMS[form], RULE).astype(int)
    assert np.abs(pixels - prepare(WORD, RULE)).max() <= 6
    assert np.abs(pixels - in_training(FORMS[form], RULE)).max() <= 1


@pytest.mark.parametrize("size", [(1, 500), (500, 1), (7, 5), (333, 77)])
@pytest.mark.parametrize("options", [{}, {"channels": 3}, {"resize": "bicubic"}])
def test_tensorflow_follows_the_rule_at_any_size(size, options):
    rule = InputConfig(**options)
    noise = np.random.default_rng(0).integers(0, 256, (*size[::-1], 3), np.uint8)
    for source in (noise, saved(Image.fromarray(noise), "JPEG")):
        difference = np.abs(prepare(source, rule).astype(int) - in_training(source, rule))
        assert difference.max() <= 2 and difference.mean() < 0.1


def test_light_text_on_a_transparent_ground_stays_visible():
    expected = np.asarray(ImageOps.invert(WORD))
    assert np.array_equal(open_image(transparent(255)), expected)
    assert np.array_equal(
        decoding_graph.decode_flattened_png(saved(transparent(255), "PNG")), expected
    )


def test_the_name_does_not_matter(tmp_path):
    path = tmp_path / "straße 看板.jpg"
    path.write_bytes(FORMS["WebP"])
    assert np.array_equal(open_image(path), WORD)


def huge_png(side):
    header = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)
    return FORMS["PNG"][:12] + header + struct.pack(">I", zlib.crc32(header)) + FORMS["PNG"][33:]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"just text", "not a JPEG"),
        (FORMS["JPEG"][:-600], "cut short"),
        (FORMS["PNG"][:-600], "cut short"),
        (huge_png(9000), "limit of 64,000,000"),
        (huge_png(90_000), "limit of 64,000,000"),
    ],
    ids=range(7),
)
def test_bad_files_are_named_with_the_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.png").write_bytes(content)
    with pytest.raises(ImageError, match=f"bad.png: .*{cause}"):
        open_image(tmp_path / "bad.png")


@pytest.mark.parametrize(
    "source", [np.zeros((5, 32, 100)), np.zeros((0, 5)), np.full((4, 4), np.nan), 5]
)
def test_bad_arrays_are_refused(source):
    with pytest.raises(ImageError):
        open_image(source)


@pytest.mark.parametrize("resize", ["bilinear", "bicubic"])
@pytest.mark.parametrize("size", [(30, 900), (7, 2000), (900, 30), (129, 47), (20, 10)])
def test_every_shape_is_resized_width_first_as_the_graph_does(resize, size):
    rule = InputConfig(height=48, width=128, resize=resize)
    pixels = np.random.default_rng(0).integers(0, 2, (*size[::-1], 3), np.uint8) * np.uint8(255)
    assert (
        np.abs(fitting_graph.fit_to(pixels, rule).numpy().astype(int) - prepare(pixels, rule)).max()
        <= 2
    )


def test_text_that_differs_only_in_colour_takes_its_strongest_channel():
    image, rule = (
        draw("Harbour", ink=(200, 0, 0), ground=(0, 102, 0)),
        InputConfig(grey="strongest"),
    )
    assert np.ptp(prepare(image, RULE)) <= 1
    np.testing.assert_array_equal(prepare(image, rule), prepare(image.getchannel("R"), RULE))
    assert (
        np.abs(
            fitting_graph.fit_to(np.asarray(image), rule).numpy() - 1.0 * prepare(image, rule)
        ).max()
        <= 1
    )
    np.testing.assert_array_equal(prepare(WORD, rule), prepare(WORD, RULE))
