import keras
import tensorflow as tf

from keras_str.images.graph.fitting import rounded
from keras_str.images.text_band import TextBand, band_rows, fit_band


def find_band(extent: tf.Tensor) -> tuple[TextBand, tf.Tensor]:
    """The band that a line look's extent describes, and whether to cut it."""
    frames = tf.where(extent[:, 1] > extent[:, 0])[:, 0]
    frames = tf.pad(frames, [(0, 1 - tf.minimum(tf.size(frames), 1))])  # one without height will do
    count = tf.cast(tf.shape(extent)[0], tf.float32)
    top, bottom = tf.unstack(tf.gather(extent, frames), 2, axis=1)
    x = (tf.cast(frames, tf.float32) + 0.5) / count
    return fit_band(x, top, bottom, count, keras.ops)


def cut_band(image: tf.Tensor, band: TextBand) -> tf.Tensor:
    height, width = tf.unstack(tf.shape(image)[:2])
    columns, places = band_rows(
        band, tf.cast(height, tf.float32), tf.cast(width, tf.float32), keras.ops
    )
    columns, above = tf.cast(columns, tf.int32), tf.cast(places, tf.int32)
    upper, lower = (
        tf.cast(tf.gather(tf.reshape(image, (-1, 3)), rows * width + columns), tf.float32)
        for rows in (above, tf.minimum(above + 1, height - 1))
    )
    blended = upper + (lower - upper) * (places - tf.floor(places))[..., None]
    return tf.ensure_shape(tf.cast(rounded(blended), tf.uint8), (None, None, 3))
