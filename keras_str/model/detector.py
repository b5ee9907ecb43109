"""`Detector`: a Keras model that maps where a photo's words are."""

from collections.abc import Mapping
from typing import Any

from keras_str.system.backend import tensorflow

tensorflow()

import keras
import tensorflow as tf

from keras_str.config import load_config
from keras_str.config.detector import SIDE_STEP, DetectorConfig
from keras_str.layers.detection.pyramid import MapPyramid
from keras_str.layers.detection.trunk import PhotoTrunk
from keras_str.layers.stage import Stage, Tensors, register, using_policy
from keras_str.model.network import Network
from keras_str.system.files import StrPath

USUAL_THICKNESS = 24.0
ENTROPY_WEIGHT, WORD_WEIGHT, LINE_WEIGHT, DIRECTION_WEIGHT = 4.0, 0.5, 0.5, 1.0
# In cells. It keeps a crop without words from counting as a total miss.
SMOOTHING = 20.0


@register
class Detector(Network):
    """Finds words at one scale. `Reader.read_photo` tries the scales, and makes the polygons.

    Input: `(batch, height, width, 3)` RGB pixels from 0 to 255. The sides are multiples of 32.

    Output: a dict of maps, each `(batch, height / 2, width / 2, 1)`.
        core: The probability of a word's core: the word less a quarter of its thickness all round.
        word: The probability of a word, however small.
        thickness: That word's thickness, in the input's pixels.

    With `lines` in its config, also:
        line: The probability of a line's core: its words' cores and the spaces between them.
        direction: Two channels, x and y: the unit vector along the text, shorter where in doubt.
        stacked: The probability that the word's letters stand upright, one below another.

    Targets come from `keras_str.load_dataset`. Its accuracy is the cores' overlap with the labels'.
    """

    def __init__(self, config: DetectorConfig | Mapping[str, Any], **kwargs: Any) -> None:
        super().__init__(**{"name": "detector", **kwargs})
        self.config: DetectorConfig = DetectorConfig.parse(config, "the detector's config")
        with using_policy(self.dtype_policy):
            self.encoder = PhotoTrunk(self.config.width, self.config.blocks, name="encoder")
            self.decoder = MapPyramid(self.config.width, bool(self.config.lines), name="decoder")
        self._add_trackers()
        self.build()

    @property
    def stages(self) -> dict[str, Stage]:
        return {"encoder": self.encoder, "decoder": self.decoder}

    def build(self, input_shape: Any = None) -> None:
        if not self.built:
            self.encoder.build((None, None, None, 3))
            levels = self.encoder.network.output
            self.decoder.build(keras.tree.map_structure(lambda level: level.shape, levels))

    def call(self, photos: tf.Tensor, training: bool = False) -> Tensors:
        raw = self._raw_maps(photos, training)
        others = {"thickness": lambda x: USUAL_THICKNESS * tf.exp(x), "direction": tf.identity}
        return {name: others.get(name, tf.sigmoid)(values) for name, values in raw.items()}

    def _raw_maps(self, photos: tf.Tensor, training: bool) -> Tensors:
        shape = tuple(photos.shape)
        if shape[3:] != (3,) or any((side or 0) % SIDE_STEP for side in shape[1:3]):
            raise ValueError(
                f"expected photos of shape (batch, height, width, 3), with sides that are "
                f"multiples of {SIDE_STEP}; received {shape}"
            )
        pixels = tf.cast(photos, tf.float32) / 127.5 - 1
        levels = self.encoder(pixels, training=training, return_details=True)
        channels = [1 + (name == "direction") for name in self.config.maps]
        maps = tf.split(self.decoder(levels, training=training), channels, axis=-1)
        return dict(zip(self.config.maps, maps, strict=True))

    def _score(
        self, images: tf.Tensor, targets: Tensors, counted: tf.Tensor, training: bool
    ) -> tf.Tensor:
        maps = self._raw_maps(images, training)
        core, word, thickness = (maps[name][..., 0] for name in ("core", "word", "thickness"))
        losses = _map_loss(core, targets["core"], targets["core_weight"])
        losses += WORD_WEIGHT * _map_loss(word, targets["word"], targets["word_weight"])
        within = targets["word"] * targets["word_weight"]
        wanted = tf.math.log(tf.maximum(targets["thickness"], 1.0) / USUAL_THICKNESS)
        losses += _mean(tf.abs(thickness - wanted), within)
        if self.config.lines:
            losses += tf.add_n(list(line_losses(maps, targets).values()))
        found = tf.cast(core > 0, tf.float32)
        self.accuracy_tracker.update_state(
            _dice(found, targets["core"], targets["core_weight"]), counted
        )
        return tf.reduce_sum(losses * targets["weight"])


def build_detector(preset: StrPath = "detector", **overrides: Any) -> Detector:
    """An untrained detector. Overrides are keys of its config: `build_detector(width=0.5)`."""
    return Detector(load_config(preset, {"detector": overrides}).detector or DetectorConfig())


def line_losses(maps: Tensors, targets: Tensors) -> Tensors:
    """For each image, from the raw maps. Cells whose labels say nothing have no weight."""
    line, stacked = maps["line"][..., 0], maps["stacked"][..., 0]
    # Spaces and the gaps between lines are few cells, and are all that the cores do not tell.
    outside = targets["line_weight"] * (1 - targets["core"])
    spaces = 1 - _dice(tf.sigmoid(line), targets["line"], outside)
    within = targets["direction_weight"] * targets["word"] * targets["core_weight"]
    # The squared error makes the vector the mean of the likely directions, so doubt shortens it.
    wanted = tf.stack([targets["direction_x"], targets["direction_y"]], axis=-1)
    error = tf.reduce_sum(tf.square(maps["direction"] - wanted), axis=-1)
    entropy = tf.nn.sigmoid_cross_entropy_with_logits(targets["stacked"], stacked)
    return {
        "line": LINE_WEIGHT * (_map_loss(line, targets["line"], targets["line_weight"]) + spaces),
        "direction": DIRECTION_WEIGHT * _mean(error, within),
        "stacked": _mean(entropy, within),
    }


def _map_loss(logits: tf.Tensor, wanted: tf.Tensor, weight: tf.Tensor) -> tf.Tensor:
    entropy = tf.nn.sigmoid_cross_entropy_with_logits(wanted, logits) * weight
    overlap = _dice(tf.sigmoid(logits), wanted, weight)
    return ENTROPY_WEIGHT * tf.reduce_mean(entropy, axis=(1, 2)) + 1 - overlap


def _dice(found: tf.Tensor, wanted: tf.Tensor, weight: tf.Tensor) -> tf.Tensor:
    """Milletari et al. 2016."""
    both, each = _total(found * wanted * weight), _total((found**2 + wanted**2) * weight)
    return (2 * both + SMOOTHING) / (each + SMOOTHING)


def _mean(values: tf.Tensor, weight: tf.Tensor) -> tf.Tensor:
    return _total(values * weight) / (_total(weight) + SMOOTHING)


def _total(maps: tf.Tensor) -> tf.Tensor:
    return tf.reduce_sum(maps, axis=(1, 2))
