"""Augmenting a batch of resized images. Boxes and outlines follow the warp."""

import math
from typing import Any

import tensorflow as tf

from keras_str.data.augment.rng import BatchRng, each

Tensors = dict[str, tf.Tensor]


def augment(
    images: tf.Tensor,
    targets: Tensors,
    aspects: tf.Tensor,
    chances: tf.Tensor,
    seed: tf.Tensor,
    coarsest: int = 3,
) -> tuple[tf.Tensor, Tensors]:
    """Distort each uint8 image with its own probability in `chances`.

    `aspects` are the widths over the heights before resizing, which a true rotation needs.
    `coarsest` is by how much an image may lose resolution.
    """
    chosen = tf.where(BatchRng(-1 - seed, tf.shape(images)[0]).uniform(0, 1) < chances)

    def distort() -> tuple[tf.Tensor, Tensors]:
        rng = BatchRng(seed, tf.shape(chosen)[0])
        views = _random_views(tf.gather_nd(aspects, chosen), rng)
        pixels = _warp(tf.cast(tf.gather_nd(images, chosen), tf.float32), views)
        pixels = _degrade(pixels, coarsest, rng)
        moved = {
            "boxes": _move_boxes(tf.gather_nd(targets["boxes"], chosen), views),
            "outline": _move(tf.gather_nd(targets["outline"], chosen), views),
        }
        moved = {k: tf.tensor_scatter_nd_update(targets[k], chosen, v) for k, v in moved.items()}
        pixels = tf.cast(tf.clip_by_value(pixels + 0.5, 0, 255), tf.uint8)
        return tf.tensor_scatter_nd_update(images, chosen, pixels), {**targets, **moved}

    return tf.cond(tf.size(chosen) > 0, distort, lambda: (images, targets))


def _matrices(*rows: tuple[tf.Tensor | float, ...]) -> tf.Tensor:
    zero = 0 * next(entry for row in rows for entry in row if tf.is_tensor(entry))
    return tf.stack([tf.stack([zero + entry for entry in row], -1) for row in rows], -2)


def _random_views(aspects: tf.Tensor, rng: BatchRng) -> tf.Tensor:
    """`(batch, 3, 3)` homographies between image fractions, framed to keep the whole word."""
    # A long word leaves its crop mostly empty if it turns as far as a short one.
    angle = rng.normal(math.radians(14)) * rng.chance(0.6) * tf.minimum(1.0, 2.5 / aspects)
    slant, depth = rng.normal(0.2) * rng.chance(0.4), rng.normal(0.2) * rng.chance(0.4)
    cos, sin = tf.cos(angle), tf.sin(angle)
    centre = _matrices((aspects, 0, -aspects / 2), (0, 1, -0.5), (depth, 0, 1 - depth / 2))
    views = _matrices((cos, slant - sin, 0), (sin, cos, 0), (0, 0, 1)) @ centre
    corners = _move(tf.constant([[[0.0, 0], [1, 0], [1, 1], [0, 1]]]) + 0 * views[:, :1, :1], views)
    start, end = tf.reduce_min(corners, axis=1), tf.reduce_max(corners, axis=1)
    loose = rng.uniform(0, 1) ** 2
    left, top, right, bottom = (
        edge + sign * (rng.uniform(0, 0.3) * loose - rng.uniform(0, 0.06)) * tf.minimum(aspects, 1)
        for edge, sign in zip(
            tf.unstack(tf.concat([start, end], 1), axis=1), (-1, -1, 1, 1), strict=True
        )
    )
    width, height = right - left, bottom - top
    return (
        _matrices((1 / width, 0, -left / width), (0, 1 / height, -top / height), (0, 0, 1)) @ views
    )


def _move(points: tf.Tensor, views: tf.Tensor) -> tf.Tensor:
    flat = tf.reshape(points, (tf.shape(points)[0], -1, 2))
    moved = tf.matmul(flat, views[:, :, :2], transpose_b=True) + views[:, None, :, 2]
    return tf.reshape(moved[..., :2] / moved[..., 2:], tf.shape(points))


def _move_boxes(boxes: tf.Tensor, views: tf.Tensor) -> tf.Tensor:
    corners = _move(tf.gather(boxes, [[0, 1], [2, 1], [2, 3], [0, 3]], axis=2), views)
    moved = tf.concat([tf.reduce_min(corners, axis=2), tf.reduce_max(corners, axis=2)], axis=-1)
    padding = tf.reduce_all(tf.equal(boxes, 0), axis=-1, keepdims=True)
    return tf.where(padding, 0.0, tf.clip_by_value(moved, 0, 1))


def _warp(images: tf.Tensor, views: tf.Tensor) -> tf.Tensor:
    height, width = tf.unstack(tf.cast(tf.shape(images)[1:3], tf.float32))
    to_pixels = tf.convert_to_tensor([[width, 0, -0.5], [0, height, -0.5], [0, 0, 1]])
    back = tf.reshape(to_pixels @ tf.linalg.inv(to_pixels @ views), (-1, 9))
    warped = tf.raw_ops.ImageProjectiveTransformV3(
        images=images,
        transforms=back[:, :8] / back[:, 8:],
        output_shape=tf.shape(images)[1:3],
        fill_value=0.0,
        interpolation="BILINEAR",
        fill_mode="NEAREST",
    )
    return tf.ensure_shape(warped, images.shape)


def _degrade(images: tf.Tensor, coarsest: int, rng: BatchRng) -> tf.Tensor:
    """Low resolution, inversion, contrast, uneven light and noise."""
    size, batch = tf.shape(images)[1:3], tf.shape(images)[0]

    def field(rows: Any, columns: Any) -> tf.Tensor:
        return tf.image.resize(
            tf.random.stateless_normal((batch, rows, columns, 1), rng.seed()), size
        )

    coarse = tf.image.resize(tf.nn.avg_pool2d(images, coarsest, coarsest, "SAME"), size)
    images += (coarse - images) * each(rng.chance(0.3) * rng.uniform(0.5, 1))
    images += (255 - 2 * images) * each(rng.chance(0.25))
    mean = tf.reduce_mean(images, axis=(1, 2, 3), keepdims=True)
    spread = tf.reduce_mean(tf.abs(images - mean), axis=(1, 2, 3), keepdims=True)
    light = field(2, 4) * each(rng.chance(0.4) * rng.uniform(0, 0.7))
    noise = field(size[0] // 2, size[1] // 2) * each(rng.chance(0.4) * rng.uniform(0, 0.4))
    images = (images - mean + spread * (light + noise)) * each(rng.uniform(0.6, 1.1))
    return images + mean + each(rng.normal(12))
