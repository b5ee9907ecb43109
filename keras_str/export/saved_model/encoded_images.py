"""Decoding clients' bytes in a graph, so that a bad file fails no other."""

import functools
from collections.abc import Callable

import numpy as np
import tensorflow as tf

from keras_str.images.decoding import EXIF_ORIENTATION
from keras_str.images.fitting import InputRule
from keras_str.images.graph.decoding import (
    decode_flattened_png,
    decode_jpeg,
    encoded_size,
    flattened,
)
from keras_str.images.graph.fitting import fit_to
from keras_str.images.pixels import MAX_PIXELS

# JPEG's own limit. Resizing takes memory by the side too.
LONGEST_SIDE = 65_500
# A GIF's header does not bound its frames, and a byte of those may hold 2,700 pixels.
LARGEST_GIF = 250_000


def check_and_fit(files: tf.Tensor, rule: InputRule) -> tuple[tf.Tensor, tf.Tensor]:
    """Each file as a model's input, and its height and width. Zeros if it cannot be decoded."""
    shape = rule.height, rule.width, rule.channels
    return _if_decodable(files, lambda image: fit_to(image, rule), shape)


def check(files: tf.Tensor) -> tf.Tensor:
    """Whether each can be decoded."""
    return _if_decodable(files, lambda image: image[0, 0], (3,))[1][:, 0] > 0


def _if_decodable(
    files: tf.Tensor, fit: Callable[[tf.Tensor], tf.Tensor], shape: tuple[int, ...]
) -> tuple[tf.Tensor, tf.Tensor]:
    """Only a data set can catch an op's error. It holds one decoded image at a time."""

    @tf.autograph.experimental.do_not_convert
    def fitted(index: tf.Tensor, encoded: tf.Tensor) -> tuple[tf.Tensor, ...]:
        image = decode(encoded)
        return index, fit(image), tf.shape(image)[:2]

    number = tf.size(files)
    good = tf.data.Dataset.from_tensor_slices((tf.range(number), files)).map(fitted).ignore_errors()
    # So that there is a batch, even if no file is good.
    spare = tf.data.Dataset.from_tensors((number, tf.zeros(shape, tf.uint8), tf.zeros(2, tf.int32)))
    indices, pixels, sizes = (
        good.concatenate(spare).batch(tf.cast(number + 1, tf.int64)).get_single_element()
    )
    return (
        tf.scatter_nd(indices[:, None], pixels, (number + 1, *shape))[:-1],
        tf.scatter_nd(indices[:, None], sizes, (number + 1, 2))[:-1],
    )


def decode(encoded: tf.Tensor) -> tf.Tensor:
    """Upright, opaque RGB, or an error. Each format checks its size before it takes any memory."""
    decoders = {b"\xff\xd8": _jpeg, b"\x89P": _png, b"RI": _webp, b"GI": _gif, b"BM": _bmp}
    index = tf.where(tf.equal(tf.strings.substr(encoded, 0, 2), list(decoders)))[0, 0]
    branches = [functools.partial(decoder, encoded) for decoder in decoders.values()]
    return tf.ensure_shape(tf.switch_case(tf.cast(index, tf.int32), branches), (None, None, 3))


def _jpeg(encoded: tf.Tensor) -> tf.Tensor:
    image = decode_jpeg(_within_limits(encoded, *tf.unstack(encoded_size(encoded))))
    return _upright(image, _after(encoded, b"Exif\0\0"))


def _png(encoded: tf.Tensor) -> tf.Tensor:
    image = decode_flattened_png(_within_limits(encoded, *tf.unstack(encoded_size(encoded))))
    return _upright(image, _after(encoded, b"eXIf"))


def _webp(encoded: tf.Tensor) -> tf.Tensor:
    """Its three kinds of header hold the size in three ways. An animation is refused."""
    field, kind = _fields(encoded), tf.strings.substr(encoded, 12, 4)
    lossy, bits = field([26, 28], 2) % 2**14, field(21, 4)
    lossless, extended = tf.stack([bits, bits // 2**14]) % 2**14 + 1, field([24, 27], 3) + 1
    sides = tf.where(kind == b"VP8X", extended, tf.where(kind == b"VP8L", lossless, lossy))
    is_still = (kind != b"VP8X") | (field(20, 1) % 4 < 2)
    image = flattened(_any_image(_within_limits(encoded, sides[0], sides[1], is_still)))
    return _upright(image, tf.strings.substr(_after(encoded, b"EXIF") + bytes(4), 4, -1))


def _gif(encoded: tf.Tensor) -> tf.Tensor:
    """TensorFlow paints what is transparent black, where black text would vanish."""
    is_opaque = _fields(_after(encoded, b"!\xf9\x04"))(0, 1) % 2 < 1
    is_usable = is_opaque & (tf.strings.length(encoded) <= LARGEST_GIF)
    width, height = tf.unstack(_fields(encoded)([6, 8], 2))
    image = _any_image(_within_limits(encoded, width, height, is_usable), 3)
    return _within_limits(image, tf.shape(image)[0], tf.shape(image)[1])


def _bmp(encoded: tf.Tensor) -> tf.Tensor:
    """TensorFlow overlooks compression, and takes a palette's indices for greys."""
    field = _fields(encoded)
    height = tf.abs(tf.cast(field(22, 4), tf.int32))
    image = _any_image(_within_limits(encoded, field(18, 4), height, field(30, 4) < 1), 3)
    entries = 14 + field(14, 4) + 4 * tf.range(256, dtype=tf.int64)[:, None]
    palette = tf.cast(field(entries + tf.constant([2, 1, 0], tf.int64), 1), tf.uint8)
    indexed = tf.equal(field(28, 2), 8)
    return tf.cond(
        indexed, lambda: tf.gather(palette, tf.cast(image[..., 0], tf.int32)), lambda: image
    )


def _any_image(encoded: tf.Tensor, channels: int = 0) -> tf.Tensor:
    return tf.io.decode_image(encoded, channels, expand_animations=False)


def _within_limits(
    value: tf.Tensor, side: tf.Tensor, other: tf.Tensor, is_usable: tf.Tensor | bool = True
) -> tf.Tensor:
    """`value`, or an error."""
    sides = tf.stack([tf.cast(side, tf.int64), tf.cast(other, tf.int64)])
    fits = tf.reduce_all((sides > 0) & (sides <= LONGEST_SIDE)) & (
        sides[0] * sides[1] <= MAX_PIXELS
    )
    with tf.control_dependencies([tf.raw_ops.Assert(condition=fits & is_usable, data=[sides])]):
        return tf.identity(value)


def _upright(image: tf.Tensor, exif: tf.Tensor) -> tf.Tensor:
    """By the orientation tag in the first directory of an EXIF block, if there is one."""
    order = tf.strings.substr(exif, 0, 4)
    field = _fields(exif, order == b"II*\0")
    directory = field(4, 4)
    number = field(directory, 2) * tf.cast((order == b"II*\0") | (order == b"MM\0*"), tf.int64)
    entries = directory + 2 + 12 * tf.range(number)
    values = field(entries + 8, 2) * tf.cast(field(entries, 2) == EXIF_ORIENTATION, tf.int64)
    orientation = tf.reduce_max(tf.pad(values, [(0, 1)]))

    def among(*values: int) -> tf.Tensor:
        return tf.reduce_any(tf.equal(orientation, values))

    turned = tf.cond(among(5, 6, 7, 8), lambda: tf.transpose(image, (1, 0, 2)), lambda: image)
    return tf.reverse(turned, tf.where([among(3, 4, 7, 8), among(2, 3, 6, 7)])[:, 0])


def _after(encoded: tf.Tensor, marker: bytes) -> tf.Tensor:
    """What follows the first `marker`. Without one, nothing."""
    parts = tf.raw_ops.StringSplitV2(input=[encoded], sep=marker, maxsplit=1).values
    return tf.concat([parts, [b""]], 0)[1]


def _fields(
    encoded: tf.Tensor, is_little_endian: tf.Tensor | bool = True
) -> Callable[..., tf.Tensor]:
    """Gives the unsigned integer of `size` bytes at each of `at`. Past the end, bytes are 0."""
    data = tf.io.decode_raw(encoded + b"\0", tf.uint8)

    def field(at: tf.Tensor, size: int) -> tf.Tensor:
        places = tf.cast(at, tf.int64)[..., None] + list(range(size))
        digits = tf.gather(data, tf.minimum(places, tf.size(data, tf.int64) - 1))
        powers = 256 ** np.arange(size, dtype=np.int64)
        powers = tf.where(is_little_endian, powers, powers[::-1])
        return tf.reduce_sum(tf.cast(digits, tf.int64) * powers, axis=-1)

    return field
