from typing import Any

import keras
import numpy as np
import tensorflow as tf

from keras_str.layers.convolutions import conv_unit, convolution, scaled
from keras_str.layers.stage import Stage, Tensors, register

FINER_LEVELS = {"by16": 80, "by8": 56, "by4": 32}
# Most of a photo is no text. The last map is a logarithm, and starts at the usual value.
FIRST_MAPS = (-3.0, -2.5, 0.0)
FIRST_DIRECTION = (0.5, 0.0, -4.0)


class Unfold(keras.layers.Layer):
    """`(batch, h, w, 4 * depth)` to `(batch, 2 * h, 2 * w, depth)` (Shi et al. 2016).

    Resizing to a free size would keep TFLite's delegates off the network.
    """

    def call(self, inputs: tf.Tensor) -> tf.Tensor:
        return tf.nn.depth_to_space(inputs, 2)

    def compute_output_shape(self, shape: Any) -> tuple[Any, ...]:
        return shape[0], None, None, shape[3] // 4


@register
class MapPyramid(Stage):
    """A feature pyramid (Lin et al. 2017) that ends in three maps at half the photo's size.

    They are the logits of each word's core and of the whole word, as in PSENet (Wang et al. 2019),
    and the logarithm of its thickness. With `lines`, four follow: the logit of each line's core,
    the x and y of the text's direction, and the logit of stacked letters.

    Shapes: the details of `PhotoTrunk` to `(batch, height / 2, width / 2, 3 or 7)`.
    """

    def __init__(self, width: float = 1.0, lines: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.width, self.lines = width, lines

    def create(self, input_shape: Any) -> None:
        levels = {
            name: keras.Input((None, None, shape[3]), dtype=self.compute_dtype, name=name)
            for name, shape in input_shape.items()
        }
        x, merged = levels["output"], {}
        for name, filters in FINER_LEVELS.items():
            filters = scaled(filters, self.width)
            above = Unfold()(conv_unit(x, 4 * filters, f"{name}_up", 1, relu=False))
            beside = convolution(filters, 1, f"{name}_across")(levels[name])
            x = conv_unit(keras.layers.ReLU()(above + beside), filters, f"{name}_merge")
            merged[name] = x
        maps = _head(x, "logits", FIRST_MAPS)
        if self.lines:
            # A direction needs the shapes of letters and no fine edges, so it branches off sooner.
            direction = _head(merged["by8"], "direction", FIRST_DIRECTION, unfolds=2)
            line = _head(x, "line", FIRST_MAPS[:1])
            maps = keras.layers.Concatenate()([maps, line, direction])
        self.network = keras.Model(levels, maps, name="network")

    def forward(self, inputs: Tensors, training: bool) -> Tensors:
        return {"output": tf.cast(self.network(inputs, training=training), tf.float32)}

    def start_lines_as_words(self) -> None:
        """A line's core is mostly its words' cores, which a trained detector knows."""
        words, lines = map(self.network.get_layer, ("logits", "line"))
        lines.set_weights([weights[..., :: len(FIRST_MAPS)] for weights in words.get_weights()])


def _head(
    x: keras.KerasTensor, name: str, first: tuple[float, ...], unfolds: int = 1
) -> keras.KerasTensor:
    """Maps that start at the values `first` everywhere."""
    last = convolution(len(first) * 4**unfolds, 1, name, use_bias=True, kernel_initializer="zeros")
    x = last(x)
    last.bias.assign(np.tile(first, 4**unfolds))
    for _ in range(unfolds):
        x = Unfold()(x)
    return x
