from collections.abc import Sequence
from typing import Any

import keras
import tensorflow as tf
from keras import layers

from keras_str.errors import ConfigError
from keras_str.layers.convolutions import CHANNELS_LAST, conv_unit, max_pool, scaled
from keras_str.layers.encoders.base import Encoder
from keras_str.layers.stage import Shape, Tensors, cell_centres, decayed, register

FILTERS = (64, 128, 256, 512)


@register
class Unpool(layers.Layer):
    """Puts each value where the maximum of its 2×2 window was, and zeros elsewhere.

    Shapes: values `(batch, h, w, depth)` and the map that was pooled `(batch, 2h, 2w, depth)`, to
    the latter's shape.
    """

    def call(self, values: tf.Tensor, pooled_from: tf.Tensor) -> tf.Tensor:
        corners = tf.split(tf.nn.space_to_depth(tf.stop_gradient(pooled_from), 2), 4, axis=-1)
        peak = tf.maximum(tf.maximum(*corners[:2]), tf.maximum(*corners[2:]))
        placed = []
        for corner in corners:  # of equal maxima, the first takes the value
            share = values * tf.cast(corner >= peak, values.dtype)
            placed.append(share)
            values = values - share
        return tf.nn.depth_to_space(tf.concat(placed, axis=-1), 2)

    def compute_output_shape(self, values_shape: Shape, pooled_from_shape: Shape) -> Shape:
        return pooled_from_shape


@register
class VGG2DEncoder(Encoder):
    """The VGG of Yang et al. 2017, which keeps its rows, with its character-detection branch.

    The branch mirrors the encoder, unpooling by the pools' indices, and labels each pixel as inside
    or outside a character's box. It runs in training only.

    Args:
        width: Multiplies the channels (64 to 512).
        blocks: Convolutions before, between and after the three pools.
        detection_weight: The paper's λ1 at the start. At 0 there is no branch.
        half_life: Steps in which that weight halves.

    Shapes: `(batch, height, width, channels)` to `(batch, height / 8, width / 8, 512 * width)`.
    In training the details hold `detection`, `(batch, height, width, 2)` logits.
    """

    def __init__(
        self,
        width: float = 1.0,
        blocks: Sequence[int] = (2, 2, 3, 3),
        detection_weight: float = 0.0,
        half_life: int | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(width, **kwargs)
        self.blocks = tuple(blocks)
        self.detection_weight, self.half_life = detection_weight, half_life

    def connect(self, images: keras.KerasTensor) -> dict[str, keras.KerasTensor]:
        x, maps = images, {}
        for level, filters in enumerate(FILTERS):
            for index in range(self.blocks[level]):
                x = conv_unit(x, scaled(filters, self.width), f"conv{level}_{index}")
            if level < 3:
                maps[f"level{level}"] = x
                x = max_pool(x)
        return {"output": x, **maps}

    def create(self, input_shape: Shape) -> None:
        super().create(input_shape)
        if not self.detection_weight:
            return
        if any(side is None or side % 8 for side in input_shape[1:3]):
            raise ConfigError(
                f"the detection branch needs sides that divide by 8; received {input_shape[1:3]}"
            )
        maps = {
            name: keras.Input(tensor.shape[1:], dtype=tensor.dtype, name=name)
            for name, tensor in self.network.output.items()
        }
        x = maps["output"]
        for level in (2, 1, 0):
            x = conv_unit(x, scaled(FILTERS[level], self.width), f"up{level}")
            x = Unpool()(x, maps[f"level{level}"])
        x = conv_unit(x, scaled(FILTERS[0], self.width), "refine")
        self.detector = keras.Model(
            maps, layers.Conv2D(2, 1, name="logits", **CHANNELS_LAST)(x), name="detector"
        )

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        maps = self.network(inputs, training=training)
        if not (training and self.detection_weight):
            return {"output": maps["output"]}
        detection = tf.cast(self.detector(maps, training=True), tf.float32)
        return {"output": maps["output"], "detection": detection}

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        if "detection" not in details or "boxes" not in targets:
            return {}
        outside, inside = tf.unstack(details["detection"], axis=-1)
        truth = box_mask(targets["boxes"], *inside.shape[1:])
        # A softmax over two classes is the sigmoid of their difference.
        entropy = tf.nn.sigmoid_cross_entropy_with_logits(truth, inside - outside)
        weight = decayed(self.detection_weight, step, self.half_life) * targets["has_boxes"]
        return {"detection": weight * tf.reduce_mean(entropy, axis=(1, 2))}


def box_mask(boxes: tf.Tensor, height: int, width: int) -> tf.Tensor:
    """`(batch, characters, 4)` boxes to `(batch, height, width)`: 1 inside any of them."""
    left, top, right, bottom = tf.split(boxes, 4, axis=-1)
    y, x = cell_centres(height), cell_centres(width)
    rows = tf.cast((top <= y) & (bottom > y), tf.float32)
    columns = tf.cast((left <= x) & (right > x), tf.float32)
    return tf.minimum(tf.matmul(rows, columns, transpose_a=True), 1.0)
