import functools
import zlib

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from keras_str.config import InputConfig
from keras_str.export.saved_model import encoded_images
from keras_str.export.saved_model.encoded_images import check_and_fit
from keras_str.images.decoding import open_image
from keras_str.images.fitting import prepare
from tests.helpers import draw, encoded

RULE = InputConfig(channels=3)
PICTURE = draw("Bakery", ink="navy", ground="orange")
TRANSPARENT = draw("OPEN", ground=(0, 0, 0, 0), mode="RGBA")
JPEG, PNG = encoded(PICTURE, "JPEG"), encoded(PICTURE, "PNG")


@functools.cache
def graph():
    spec = [tf.TensorSpec((None,), tf.string)]
    return tf.function(
        lambda files: check_and_fit(files, RULE), input_signature=spec, autograph=False
    )


def flagged(files):
    return [not size.any() for size in graph()(files)[1].numpy()]


def assert_read_by_the_rule(*files, tolerance=1):
    for index, (data, pixels, size) in enumerate(zip(files, *graph()(list(files)), strict=True)):
        assert tuple(size.numpy()[::-1]) == open_image(data).size, index
        assert np.abs(pixels.numpy().astype(int) - prepare(data, RULE)).max() <= tolerance, index


def grey_png(bits):
    """Pillow writes none of these, so a palette image's header is relabelled."""
    data = encoded(PICTURE.quantize(2**bits), "PNG", bits=bits)
    header = data[12:25] + b"\0" + data[26:29]
    return data[:12] + header + zlib.crc32(header).to_bytes(4) + data[data.index(b"IDAT") - 4 :]


@pytest.mark.parametrize("endian", "<>")
@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
def test_exif_turns_the_image_as_pillow_does(format, endian):
    exif, files = Image.Exif(), []
    for orientation in range(10):
        exif.endian, exif[0x010F], exif[0x0112] = endian, "A maker", orientation
        files.append(encoded(PICTURE, format, exif=exif.tobytes()))
    assert_read_by_the_rule(*files)


@pytest.mark.parametrize(
    "data",
    [
        JPEG + b"a phone's trailer",
        JPEG[:2] + b"\xff\xff" + JPEG[2:],
        encoded(PICTURE, "JPEG", progressive=True, icc_profile=bytes(100_000)),
        encoded(PICTURE.convert("L"), "JPEG"),
        encoded(PICTURE.convert("CMYK"), "JPEG"),
        encoded(PICTURE.resize((1, 1)), "JPEG"),
        PNG + b"\n",
        encoded(PICTURE.convert("P"), "PNG"),
        encoded(PICTURE.convert("1"), "PNG"),
        encoded(PICTURE.convert("1"), "PNG", transparency=1),
        encoded(PICTURE.quantize(4), "PNG", bits=2),
        grey_png(bits=2),
        grey_png(bits=4),
        encoded(PICTURE.convert("LA"), "PNG"),
        encoded(Image.fromarray(np.asarray(PICTURE.convert("L"), np.uint16) * 257), "PNG"),
        encoded(PICTURE, "WEBP"),
        encoded(PICTURE, "WEBP", lossless=True),
        encoded(TRANSPARENT, "WEBP", lossless=True),
        encoded(PICTURE, "GIF"),
        *(encoded(PICTURE.convert(mode), "BMP") for mode in ("RGB", "RGBA", "L", "P")),
    ],
    ids=range(23),
)
def test_unusual_but_whole_files_are_read(data):
    assert_read_by_the_rule(data, tolerance=2)


def claiming(data, at, *sides, size):
    field = b"".join(side.to_bytes(size) for side in sides)
    return data[:at] + field + data[at + len(field) :]


@pytest.mark.parametrize(
    "data",
    [
        b"",
        encoded(PICTURE, "TIFF"),
        encoded(TRANSPARENT, "GIF"),
        encoded(PICTURE, "GIF") + bytes(250_000),
        encoded(PICTURE, "WEBP", save_all=True, append_images=[PICTURE.rotate(9)]),
        encoded(PICTURE.convert("1"), "BMP"),
        JPEG[:3] + b"text" * 50 + JPEG[-2:],
        PNG[:33] + PNG[-12:],
        claiming(JPEG, JPEG.index(b"\xff\xc0") + 5, 60_000, 60_000, size=2),
        claiming(JPEG, JPEG.index(b"\xff\xc0") + 5, 0, 10, size=2),
        claiming(PNG, 16, 2**32 - 1, 2**32 - 1, size=4),
    ],
    ids=range(11),
)
def test_other_formats_and_impossible_headers_are_flagged(data):
    assert flagged([PNG, data, JPEG]) == [False, True, False]


@pytest.mark.parametrize(
    ("format", "options"),
    [
        ("PNG", {}),
        ("JPEG", {}),
        ("GIF", {}),
        ("BMP", {}),
        ("WEBP", {}),
        ("WEBP", {"lossless": True}),
        ("WEBP", {"exif": b"II*\0"}),
    ],
)
def test_the_limit_on_pixels_is_exact_in_every_format(format, options, monkeypatch):
    files = tf.constant(
        [
            encoded(PICTURE.resize(size), format, **options)
            for size in ((50, 20), (51, 20), (50, 21))
        ]
    )
    monkeypatch.setattr(encoded_images, "MAX_PIXELS", 1000)
    decoder = getattr(encoded_images, f"_{format.lower()}")
    assert decoder(files[0]).shape == (20, 50, 3)
    for file in files[1:]:
        with pytest.raises(tf.errors.InvalidArgumentError, match="assertion failed"):
            decoder(file)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "BMP", "GIF"])
def test_a_file_cut_anywhere_before_its_last_pixels_is_flagged(format):
    data = encoded(PICTURE, format)
    assert all(flagged([data[:cut] for cut in (*range(60), *range(60, len(data) - 12, 97))]))


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "BMP", "GIF"])
def test_no_flipped_bit_fails_the_batch(format):
    data, files = encoded(PICTURE, format), []
    for bit in np.random.default_rng(0).integers(0, 8 * min(len(data), 900), 60):
        files.append(
            data[: bit // 8] + bytes([data[bit // 8] ^ 1 << bit % 8]) + data[bit // 8 + 1 :]
        )
    *damaged, whole = flagged([*files, data])
    assert not whole and (all(damaged) or format != "PNG")  # only PNG has checksums


def test_the_known_damaged_files_are_flagged(shared):
    files = [path.read_bytes() for path in (shared / "cases/damaged").iterdir()]
    assert files and flagged([*files, JPEG]) == [True] * len(files) + [False]


@given(
    st.sampled_from([b"", JPEG[:3], JPEG[:20], PNG[:16], PNG[:33], b"RIFF", b"BM"]),
    st.binary(max_size=80),
)
def test_noise_after_a_good_start_is_flagged(start, noise):
    assert flagged([start + noise]) == [True]
