"""Strong augmentation, for small sets that a run repeats. Nothing moves, so targets stay."""

import math

import tensorflow as tf

from keras_str.data.augment.rng import BatchRng, each

# In an image's shorter side: the widest blur's standard deviation, and the thickest wire's width.
MOST_BLUR, THICKEST_WIRE = 0.045, 0.08
# Sets these draws apart from those that `augment` makes with the same seed.
STREAM = 1 << 60


def augment_strongly(
    images: tf.Tensor, aspects: tf.Tensor, chances: tf.Tensor, seed: tf.Tensor
) -> tf.Tensor:
    """Augment each uint8 image with its own probability. The arguments are those of `augment`."""
    chosen = tf.where(BatchRng(seed - STREAM, tf.shape(images)[0]).uniform(0, 1) < chances)

    def augmented() -> tf.Tensor:
        rng, pixels = BatchRng(seed + STREAM, tf.shape(chosen)[0]), tf.gather_nd(images, chosen)
        pixels, ratios = tf.cast(pixels, tf.float32), tf.gather_nd(aspects, chosen)
        pixels = _wired(_reflecting(_swollen(pixels, rng), rng), ratios, rng)
        down = MOST_BLUR * rng.uniform(0, 1) * rng.chance(0.5) * tf.minimum(ratios, 1)
        pixels = blurred(pixels, down, down / ratios * tf.exp(rng.normal(0.3)))
        pixels = tf.cast(tf.clip_by_value(_toned(pixels, rng) + 0.5, 0, 255), tf.uint8)
        return tf.tensor_scatter_nd_update(images, chosen, pixels)

    return tf.cond(tf.size(chosen) > 0, augmented, lambda: images)


def blurred(images: tf.Tensor, down: tf.Tensor, across: tf.Tensor) -> tf.Tensor:
    """Each image has its own standard deviations, as shares of its height and its width."""
    planes = tf.transpose(images, (3, 1, 2, 0))  # a depthwise filter has a kernel for each channel
    planes = _blurred_along(_blurred_along(planes, 1, down), 2, across)
    return tf.ensure_shape(tf.transpose(planes, (3, 1, 2, 0)), images.shape)


def _blurred_along(planes: tf.Tensor, axis: int, shares: tf.Tensor) -> tf.Tensor:
    spreads = shares * tf.cast(tf.shape(planes)[axis], tf.float32) + 1e-4
    reach = tf.math.ceil(4 * tf.reduce_max(spreads))
    taps = tf.exp(-tf.square(tf.range(-reach, reach + 1)[:, None] / spreads) / 2)
    kernels = tf.expand_dims(taps[..., None], 2 - axis)
    total, weight = (
        tf.nn.depthwise_conv2d(values, kernels, (1, 1, 1, 1), "SAME")
        for values in (planes, tf.ones_like(planes[:1]))
    )
    return total / weight


def _swollen(images: tf.Tensor, rng: BatchRng) -> tf.Tensor:
    """Light or dark strokes spread."""
    signs = each(2 * rng.chance(0.5) - 1)
    spread = signs * tf.nn.max_pool2d(signs * images, 3, 1, "SAME")
    return images + (spread - images) * each(rng.chance(0.3) * rng.uniform(0.2, 0.8))


def _reflecting(images: tf.Tensor, rng: BatchRng) -> tf.Tensor:
    """A faint trace of the next image, mirrored so that it spells nothing."""
    mean, variance = tf.nn.moments(images, (1, 2, 3), keepdims=True)
    traces = tf.reverse(tf.roll((images - mean) * tf.math.rsqrt(variance + 1), 1, 0), [1])
    return images + traces * tf.sqrt(variance) * each(rng.chance(0.3) * rng.uniform(0.1, 0.35))


def _wired(images: tf.Tensor, aspects: tf.Tensor, rng: BatchRng) -> tf.Tensor:
    """A straight wire or twig crosses the word."""
    x = (_places(images, 2)[:, None] - each(rng.uniform(0, 1))) * each(aspects)
    y = _places(images, 1)[:, None, None] - each(rng.uniform(0, 1))
    angle = each(rng.uniform(0, math.pi))
    reach = each(THICKEST_WIRE * rng.uniform(0.25, 0.5) * tf.minimum(aspects, 1))
    cover = tf.clip_by_value(2 - 2 * tf.abs(x * tf.sin(angle) + y * tf.cos(angle)) / reach, 0, 1)
    mean, variance = tf.nn.moments(images, (1, 2, 3), keepdims=True)
    shade = mean + tf.sqrt(variance) * each(rng.normal(1))
    return images + (shade - images) * cover * each(rng.chance(0.2))


def _toned(images: tf.Tensor, rng: BatchRng) -> tf.Tensor:
    """Another curve between the darkest and the lightest pixel."""
    darkest = tf.reduce_min(images, (1, 2, 3), keepdims=True)
    span = tf.reduce_max(images, (1, 2, 3), keepdims=True) - darkest + 1e-3
    gamma = each(2 ** (rng.uniform(-1, 1) * rng.chance(0.4)))
    return darkest + span * ((images - darkest) / span) ** gamma


def _places(images: tf.Tensor, axis: int) -> tf.Tensor:
    size = tf.cast(tf.shape(images)[axis], tf.float32)
    return (tf.range(size) + 0.5) / size
