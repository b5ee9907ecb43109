"""The stages as Keras layers, usable in any model: `keras_str.layers.TPSRectifier()`."""

from typing import Any

from keras_str.config.stages import StageConfig
from keras_str.system.backend import tensorflow

tensorflow()

from keras_str.layers.decoders.attention import AttentionDecoder
from keras_str.layers.decoders.attention_2d import Attention2DDecoder
from keras_str.layers.decoders.ctc import CTCDecoder
from keras_str.layers.encoders.compact import CompactEncoder
from keras_str.layers.encoders.pointwise_resnet import PointwiseResNetEncoder
from keras_str.layers.encoders.rcnn import RCNNEncoder
from keras_str.layers.encoders.resnet import ResNetEncoder
from keras_str.layers.encoders.vgg import VGGEncoder
from keras_str.layers.encoders.vgg_2d import VGG2DEncoder
from keras_str.layers.rectifiers.morn import MORNRectifier
from keras_str.layers.rectifiers.smooth_grid import SmoothGridRectifier
from keras_str.layers.rectifiers.tps import TPSRectifier
from keras_str.layers.sequences.bilstm import BiLSTM
from keras_str.layers.sequences.transformer import Transformer

__all__ = [
    "Attention2DDecoder",
    "AttentionDecoder",
    "BiLSTM",
    "CTCDecoder",
    "CompactEncoder",
    "MORNRectifier",
    "PointwiseResNetEncoder",
    "RCNNEncoder",
    "ResNetEncoder",
    "SmoothGridRectifier",
    "TPSRectifier",
    "Transformer",
    "VGG2DEncoder",
    "VGGEncoder",
]


def make_stage(config: StageConfig, **arguments: Any) -> Any:
    """The layer that `config` describes, or None for a stage that is left out."""
    if config.layer is None:
        return None
    return globals()[config.layer](**config.model_dump(exclude={"name"}), **arguments)
