"""From a photo's pixels to its words."""

import tensorflow as tf

from keras_str.config import ModelConfig
from keras_str.config.detector import DetectorConfig
from keras_str.reading.graph.crops import CropReader
from keras_str.reading.graph.looks import Network
from keras_str.reading.graph.pyramid import GraphPyramid
from keras_str.reading.photos.whole import WordTable, read_whole
from keras_str.reading.planning import Plan
from keras_str.system.graph_arrays import tracing


class PhotoReader:
    """`Reader.read_photo` in a graph. `network` has the detector's `photo` too."""

    def __init__(
        self, network: Network, config: ModelConfig, detector: DetectorConfig, plan: Plan
    ) -> None:
        self._detect, self._thresholds = network["photo"], detector.thresholds
        self._read = CropReader(network, config, plan).read_detection
        self._joins = bool(config.line) and plan.search is None

    def __call__(self, photo: tf.Tensor) -> WordTable:
        """From `(1, height, width, 3)` uint8 to a row for each word, which may be none."""
        with tracing():
            pyramid = GraphPyramid(photo)
            table = read_whole(
                pyramid, self._detect, self._read, self._thresholds, joins=self._joins
            )
        return WordTable(*(values[1:] for values in table))
