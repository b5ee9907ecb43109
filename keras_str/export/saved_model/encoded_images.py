"""Decoding clients' bytes in a graph, which cannot catch a decoder's error.

So a file's structure is checked first, and only one that passes reaches the decoder.
"""

from typing import NamedTuple

import tensorflow as tf

from keras_str.images.decoding import EXIF_ORIENTATION
from keras_str.images.graph.decoding import decode_flattened_png, decode_image
from keras_str.images.pixels import MAX_PIXELS

JPEG_START, JPEG_END = b"\xff\xd8\xff", b"\xff\xd9"
# Markers of JPEG segments: the baseline, extended and progressive frames, EXIF, and the pixels.
FIRST_FRAME, LAST_FRAME, APP1, SCAN = 0xC0, 0xC2, 0xE1, 0xDA
FILL = 0xFF
PNG_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"
MOST_SEGMENTS = 100_000
# libjpeg and libpng refuse longer sides.
LONGEST_SIDE = 65_500


class Header(NamedTuple):
    """`exif` is where the EXIF block starts, or 0."""

    whole: tf.Tensor
    height: tf.Tensor
    width: tf.Tensor
    exif: tf.Tensor


def decode_checked(encoded: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """Upright RGB, and whether `encoded` was a whole JPEG or PNG file. If not, it is blank."""
    data = tf.io.decode_raw(encoded + b"\0", tf.uint8)
    is_jpeg = _text(encoded, 0, 3) == JPEG_START
    header = tf.cond(is_jpeg, lambda: _jpeg(encoded, data), lambda: _png(encoded, data))
    sides = tf.stack([header.height, header.width])
    valid = header.whole & tf.reduce_all((sides > 0) & (sides <= LONGEST_SIDE))
    valid &= tf.reduce_prod(sides) <= MAX_PIXELS

    def decoded() -> tf.Tensor:
        image = tf.cond(
            is_jpeg,
            lambda: decode_image(encoded, try_recover_truncated=True, acceptable_fraction=0),
            lambda: decode_flattened_png(encoded),
        )
        return tf.cond(
            header.exif > 0,
            lambda: _upright(image, _orientation(data, header.exif)),
            lambda: image,
        )

    image = tf.cond(valid, decoded, lambda: tf.zeros((2, 1, 3), tf.uint8))
    return tf.ensure_shape(image, (None, None, 3)), valid


def _jpeg(encoded: tf.Tensor, data: tf.Tensor) -> Header:
    """Walk the segments up to the pixels, which an end marker must follow."""

    def goes_on(at: tf.Tensor, *_: tf.Tensor) -> tf.Tensor:
        start = _number(data, at, 2)
        return (start > 0xFF00) & (start != 0xFF00 + SCAN)

    def skip(at: tf.Tensor, frame: tf.Tensor, exif: tf.Tensor) -> tuple[tf.Tensor, ...]:
        marker = _number(data, at + 1, 1)
        is_exif = (marker == APP1) & (_text(encoded, at + 4, 6) == b"Exif\0\0") & (exif == 0)
        return (
            at + 1 + tf.cast(marker != FILL, tf.int64) * (1 + _number(data, at + 2, 2)),
            tf.where((marker >= FIRST_FRAME) & (marker <= LAST_FRAME), at, frame),
            tf.where(is_exif, at + 10, exif),
        )

    zero = tf.constant(0, tf.int64)
    at, frame, exif = tf.while_loop(
        goes_on, skip, (zero + 2, zero, zero), maximum_iterations=MOST_SEGMENTS
    )
    rest = data[at:]
    ends = tf.reduce_any((rest[:-1] == JPEG_END[0]) & (rest[1:] == JPEG_END[1]))
    whole = (_number(data, at, 2) == 0xFF00 + SCAN) & ends & (frame > 0)
    whole &= _number(data, frame + 4, 1) == 8  # bits
    return Header(whole, _number(data, frame + 5, 2), _number(data, frame + 7, 2), exif)


def _png(encoded: tf.Tensor, data: tf.Tensor) -> Header:
    """Walk the chunks, which must hold pixels and lead to the closing one."""
    size = tf.cast(tf.strings.length(encoded), tf.int64)
    is_png = _text(encoded, 0, len(PNG_START)) == PNG_START

    def goes_on(at: tf.Tensor, *_: tf.Tensor) -> tf.Tensor:
        return is_png & (at + 12 <= size) & (_text(encoded, at + 4, 4) != b"IEND")

    def skip(at: tf.Tensor, has_pixels: tf.Tensor, exif: tf.Tensor) -> tuple[tf.Tensor, ...]:
        kind = _text(encoded, at + 4, 4)
        exif = tf.where(kind == b"eXIf", at + 8, exif)
        return at + 12 + _number(data, at, 4), has_pixels | (kind == b"IDAT"), exif

    zero = tf.constant(0, tf.int64)
    at, has_pixels, exif = tf.while_loop(
        goes_on, skip, (zero + 8, False, zero), maximum_iterations=MOST_SEGMENTS
    )
    whole = has_pixels & (at + 12 <= size) & (_text(encoded, at + 4, 4) == b"IEND")
    return Header(whole, _number(data, 20, 4), _number(data, 16, 4), exif)


def _orientation(data: tf.Tensor, exif: tf.Tensor) -> tf.Tensor:
    """The orientation tag in the first directory of an EXIF block, or 0."""
    little_endian = _number(data, exif, 1) == ord("I")

    def field(at: tf.Tensor, size: int) -> tf.Tensor:
        return tf.where(little_endian, _number(data, at, size, True), _number(data, at, size))

    directory = exif + field(exif + 4, 4)
    entries = directory + 2 + 12 * tf.range(field(directory, 2))
    values = field(entries + 8, 2) * tf.cast(field(entries, 2) == EXIF_ORIENTATION, tf.int64)
    return tf.reduce_max(tf.pad(values, [(0, 1)]))


def _upright(image: tf.Tensor, orientation: tf.Tensor) -> tf.Tensor:
    def among(*values: int) -> tf.Tensor:
        return tf.reduce_any(tf.equal(orientation, values))

    turned = tf.cond(among(5, 6, 7, 8), lambda: tf.transpose(image, (1, 0, 2)), lambda: image)
    flips = tf.stack([among(3, 4, 7, 8), among(2, 3, 6, 7)])
    return tf.ensure_shape(tf.reverse(turned, tf.where(flips)[:, 0]), (None, None, 3))


def _number(data: tf.Tensor, at: tf.Tensor | int, size: int, little: bool = False) -> tf.Tensor:
    """The unsigned integer of `size` bytes at each of `at`. Past the end, bytes are 0."""
    places = tf.cast(at, tf.int64)[..., None] + list(range(size))
    digits = tf.gather(data, tf.minimum(places, tf.size(data, tf.int64) - 1))
    powers = [256**place for place in range(size)][:: 1 if little else -1]
    return tf.reduce_sum(tf.cast(digits, tf.int64) * powers, axis=-1)


def _text(encoded: tf.Tensor, at: tf.Tensor | int, size: int) -> tf.Tensor:
    start = tf.minimum(tf.cast(at, tf.int64), tf.cast(tf.strings.length(encoded), tf.int64))
    return tf.strings.substr(encoded, start, tf.constant(size, tf.int64))
