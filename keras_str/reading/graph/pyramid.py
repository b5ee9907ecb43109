"""`photos.pyramid.ImagePyramid` in a graph."""

import tensorflow as tf

from keras_str.reading.photos.pyramid import GREY, size_at
from keras_str.reading.photos.scanning import LEVELS
from keras_str.system.arrays import clip, column, xp
from keras_str.system.graph_ops import floats, ints

# Floats take four times the memory of bytes, so a level is halved in strips of about this size.
STRIP_PIXELS = 1_000_000


class GraphPyramid:
    """A graph cannot choose among many tensors, so the smaller levels share one.

    It is a flat list of bytes, since LiteRT is slow along a short last axis.
    """

    def __init__(self, photo: tf.Tensor) -> None:
        """Of `(1, height, width, 3)`, which is kept in that shape, since another is a copy."""
        self.size, self._photo = tf.shape(photo)[1:3], photo
        lengths = 3 * size_at(LEVELS, self.size[0]) * size_at(LEVELS, self.size[1])
        self._starts = tf.maximum(tf.cumsum(lengths) - lengths - lengths[0], 0)

        def halved(state: tuple[tf.Tensor, ...]) -> tuple[tf.Tensor, ...]:
            level, last, smaller = state
            half = _halved(tf.reshape(last, (1, -1, size_at(level, self.size[1]), 3)))
            return level + 1, half, tf.concat([smaller, half], 0)

        # The largest joins the others afterwards, since a loop keeps three copies of its state.
        half = _halved(photo)
        *_, rest = xp.loop(lambda state: tf.size(state[1]) > 3, halved, (1, half, half[:1]))
        self._smaller = tf.concat([half, rest[1:]], 0)

    def tile(self, level: tf.Tensor, start: tf.Tensor, end: tf.Tensor) -> tf.Tensor:
        zoom, level = 1 + ints(level < 0), tf.maximum(level, 0)
        shown = tf.minimum(end // zoom, size_at(level, self.size)) - (low := start // zoom)
        part = self._part(level, low, shown)

        def enlarged() -> tf.Tensor:
            image = tf.image.resize(tf.reshape(floats(part), (1, *tf.unstack(shown), 3)), 2 * shown)
            return tf.cast(tf.reshape(image, (2 * shown[0], -1)) + 0.5, tf.uint8)

        seen, spare = tf.cond(zoom > 1, enlarged, lambda: part), end - start - zoom * shown
        seen = floats(tf.reshape(seen, (zoom * shown[0], -1)))  # tf2onnx pads no bytes
        seen = tf.pad(seen, [(0, spare[0]), (0, 3 * spare[1])], constant_values=GREY)
        return tf.cast(seen, tf.uint8)

    def unrolled(
        self, level: tf.Tensor, band: tf.Tensor, rows: tf.Tensor, columns: tf.Tensor
    ) -> tf.Tensor:
        last = floats(size_at(level, self.size) - 1)
        along = (floats(tf.range(columns)) + 0.5) * ((band.shape[1] - 1) / floats(columns))
        before, after = (tf.gather(band, ints(along) + step, axis=1) for step in (0, 1))
        edges = before + (after - before) * (along - tf.floor(along)) - 0.5
        down = column(floats(tf.range(rows)) + 0.5) / floats(rows)
        x, y = (
            clip(tf.reshape(edges[n] + (edges[n + 2] - edges[n]) * down, (-1,)), 0.0, last[1 - n])
            for n in (0, 1)
        )
        low, high = (tf.stack([end(y), end(x)]) for end in (tf.reduce_min, tf.reduce_max))
        low, high = ints(low), ints(tf.minimum(high + 1, last))
        size = high - low + 1
        # Beyond the edge are a spare row and a spare pixel, which get no weight.
        part = tf.reshape(self._part(level, low, size), (-1,))
        part = tf.reshape(tf.concat([part, part[: 3 * size[1]], part[:3]], 0), (-1, 3))
        left, top = tf.floor(x), tf.floor(y)
        corners = (ints(top) - low[0]) * size[1] + ints(left) - low[1]
        a, b, c, d = (
            tf.transpose(floats(tf.gather(part, corners + step)))
            for step in (0, 1, size[1], size[1] + 1)
        )
        upper, lower = a + (b - a) * (x - left), c + (d - c) * (x - left)
        # Cast first, since the converter fails on a transposed sum in a loop.
        planes = tf.cast(upper + (lower - upper) * (y - top), tf.uint8)
        return tf.reshape(tf.transpose(planes), (rows, columns, 3))

    def _part(self, level: tf.Tensor, low: tf.Tensor, size: tf.Tensor) -> tf.Tensor:
        """`(rows, 3 * columns)` of a box that lies within the level."""
        width = 3 * size_at(level, self.size[1])
        first, length = tf.gather(self._starts, level) + low[0] * width, size[0] * width
        # A branch would copy the whole level, so both are cut: one to next to nothing.
        own = ints(level < 1)
        large = tf.gather(self._photo, low[0] * own + tf.range((size[0] - 1) * own + 1), axis=1)
        small = tf.slice(self._smaller, [first * (1 - own)], [(length - 1) * (1 - own) + 1])
        rows = tf.cond(own > 0, lambda: tf.reshape(large, (-1,)), lambda: small)
        return tf.slice(tf.reshape(rows, (-1, width)), (0, 3 * low[1]), (size[0], 3 * size[1]))


def _halved(image: tf.Tensor) -> tf.Tensor:
    """From `(1, height, width, 3)` to a flat list."""
    height, step = tf.shape(image)[1], (STRIP_PIXELS // (2 * tf.shape(image)[2]) + 1) * 2

    def strip(state: tuple[tf.Tensor, tf.Tensor]) -> tuple[tf.Tensor, tf.Tensor]:
        top, done = state
        rows = tf.gather(image, tf.range(top, tf.minimum(top + step, height)), axis=1)
        half = tf.reshape(tf.nn.avg_pool2d(floats(rows), 2, 2, "SAME"), (-1,))
        return top + step, tf.concat([done[tf.size(half) :], tf.cast(half + 0.5, tf.uint8)], 0)

    # The list keeps its length, since one that grew would leave ten times its size in holes.
    # Any bytes will do. Copying the photo leaves room in LiteRT's arena, which else grows later
    # by moving all that it holds.
    start = tf.reshape(image, (-1,))[: 3 * tf.reduce_prod(size_at(1, tf.shape(image)[1:3]))]
    return xp.loop(lambda state: state[0] < height, strip, (0, start))[1]
