import keras
import tensorflow as tf

from keras_str.images.graph.resizing import rounded
from keras_str.images.text_band import TextBand, band_rows, fit_band
from keras_str.system.graph_ops import floats, ints, places


def find_band(extent: tf.Tensor) -> tuple[TextBand, tf.Tensor]:
    """The band that a line look's extent describes, and whether to cut it."""
    frames, length = places(extent[:, 1] > extent[:, 0]), tf.shape(extent)[0]
    # If no frame has text, the last one will do.
    frames = tf.minimum(frames[: tf.maximum(tf.shape(frames)[0] - 1, 1)], length - 1)
    top, bottom = (tf.gather(extent[:, edge], frames) for edge in (0, 1))
    return fit_band((floats(frames) + 0.5) / floats(length), top, bottom, floats(length), keras.ops)


def cut_band(image: tf.Tensor, band: TextBand) -> tf.Tensor:
    height, width = tf.shape(image)[0], tf.shape(image)[1]
    columns, rows = band_rows(band, floats(height), floats(width), keras.ops)
    upper, lower = (
        floats(tf.gather(tf.reshape(image, (-1, 3)), row * width + ints(columns)))
        for row in (ints(rows), tf.minimum(ints(rows) + 1, height - 1))
    )
    blended = upper + (lower - upper) * tf.expand_dims(rows - tf.floor(rows), 2)
    return tf.cast(rounded(blended), tf.uint8)
