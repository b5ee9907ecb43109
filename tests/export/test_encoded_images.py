import functools
import zlib

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from keras_str.config import InputConfig
from keras_str.export.saved_model.encoded_images import decode_checked
from keras_str.images.fitting import prepare
from keras_str.images.graph.fitting import fit_to
from tests.helpers import draw, encoded

RULE = InputConfig(channels=3)
PICTURE = draw("Bakery", ink="navy", ground="orange")
JPEG, PNG = encoded(PICTURE, "JPEG"), encoded(PICTURE, "PNG")


def read_encoded(data):
    image, valid = decode_checked(data)
    return fit_to(image, RULE), valid


@functools.cache
def graph():
    spec = [tf.TensorSpec((), tf.string)]
    return tf.function(read_encoded, input_signature=spec, autograph=False)


def assert_read_by_the_rule(data, tolerance=1):
    pixels, valid = graph()(data)
    assert valid and np.abs(pixels.numpy().astype(int) - prepare(data, RULE)).max() <= tolerance


def grey_png(bits):
    """Pillow writes none of these, so a palette image's header is relabelled."""
    data = encoded(PICTURE.quantize(2**bits), "PNG", bits=bits)
    header = data[12:25] + b"\0" + data[26:29]
    return data[:12] + header + zlib.crc32(header).to_bytes(4) + data[data.index(b"IDAT") - 4 :]


@pytest.mark.parametrize("orientation", range(10))
@pytest.mark.parametrize("endian", "<>")
@pytest.mark.parametrize("format", ["JPEG", "PNG"])
def test_exif_turns_the_image_as_pillow_does(format, endian, orientation):
    exif = Image.Exif()
    exif.endian, exif[0x010F], exif[0x0112] = endian, "A maker", orientation
    assert_read_by_the_rule(encoded(PICTURE, format, exif=exif.tobytes()))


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
    ],
    ids=range(15),
)
def test_unusual_but_whole_files_are_read(data):
    assert_read_by_the_rule(data, tolerance=2)


def claiming(data, at, *sides, size):
    field = b"".join(side.to_bytes(size) for side in sides)
    return data[:at] + field + data[at + len(field) :]


@pytest.mark.parametrize(
    "data",
    [
        encoded(PICTURE, "GIF"),
        encoded(PICTURE, "WEBP"),
        JPEG[:3] + b"text" * 50 + JPEG[-2:],
        PNG[:33] + PNG[-12:],
        claiming(JPEG, JPEG.index(b"\xff\xc0") + 5, 60_000, 60_000, size=2),
        claiming(JPEG, JPEG.index(b"\xff\xc0") + 5, 0, 10, size=2),
        claiming(PNG, 16, 2**32 - 1, 2**32 - 1, size=4),
    ],
    ids=range(7),
)
def test_other_formats_and_impossible_headers_are_flagged(data):
    pixels, valid = graph()(data)
    assert not valid and not np.any(pixels)


@pytest.mark.parametrize("data", [JPEG, PNG], ids=["jpeg", "png"])
def test_a_file_cut_anywhere_is_flagged(data):
    cuts = {*range(60), *range(60, len(data), 17), *range(len(data) - 15, len(data))}
    assert not any(graph()(data[:cut])[1] for cut in cuts)


def test_damage_inside_a_file_is_the_limit_that_the_manual_states():
    assert graph()(JPEG[:-200] + bytes(8) + JPEG[-192:])[1]
    with pytest.raises(tf.errors.InvalidArgumentError):
        graph()(PNG[:-200] + bytes(8) + PNG[-192:])


@given(st.sampled_from([b"", JPEG[:3], JPEG[:20], PNG[:16], PNG[:33]]), st.binary(max_size=80))
def test_noise_after_a_good_start_is_flagged(start, noise):
    assert not graph()(start + noise)[1]
