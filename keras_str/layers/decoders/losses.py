"""The decoders' losses for stock `compile`. Each decoder has its own as `loss`."""

from typing import Any

import keras
import tensorflow as tf

from keras_str.layers.decoders.attention_loss import attention_loss
from keras_str.layers.decoders.ctc_loss import ctc_loss
from keras_str.layers.stage import register


@register
class CTCLoss(keras.losses.Loss):
    def call(self, labels: tf.Tensor, logits: tf.Tensor) -> tf.Tensor:
        return ctc_loss(tf.cast(labels, tf.int32), logits)


@register
class AttentionLoss(keras.losses.Loss):
    def __init__(self, forward_weight: float = 0.5, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.forward_weight = forward_weight

    def call(self, labels: tf.Tensor, logits: tf.Tensor) -> tf.Tensor:
        return attention_loss(tf.cast(labels, tf.int32), logits, self.forward_weight)

    def get_config(self) -> dict[str, Any]:
        return {**super().get_config(), "forward_weight": self.forward_weight}
