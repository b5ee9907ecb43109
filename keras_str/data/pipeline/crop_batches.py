"""From samples to a recogniser's batch. It needs no TensorFlow, so any process can do it."""

from collections.abc import Sequence
from typing import cast

import cv2
import numpy as np
from PIL import Image

from keras_str.config import ModelConfig
from keras_str.data.augment.crops import Arrays, augment
from keras_str.data.augment.strong import augment_strongly
from keras_str.data.pipeline.decoding import decode_packed
from keras_str.data.pipeline.line_widths import STRETCH
from keras_str.data.pipeline.targets import Handling, make_targets
from keras_str.data.sample import Sample
from keras_str.images.fitting import fit_to, line_width

LINE_KEYS = ("pixels", "label", "outline", "has_outline", "unwritten", "stands_for")
# The line look has a frame for this many pixels.
FRAME = 4


def crop_batch(
    config: ModelConfig,
    looks: Sequence[str],
    samples: Sequence[Sample],
    handlings: Sequence[Handling],
    width: int,
    seed: int,
) -> Arrays:
    """The word look's `pixels` and targets, and the line look's as `line_...`, `width` wide."""
    batch: Arrays = {}
    images = list(map(_decode, samples))
    chances = np.array([(h.augment, h.augment * h.strongly) for h in handlings]).T
    for look in looks:
        if look == "word":
            part = make_targets(samples, handlings, config, config.max_length)
            part["pixels"] = np.stack([fit_to(image, config.input) for image in images])
            part["label"] *= part["fits"].astype(np.int32)[:, None]
            aspects = np.array([image.width / image.height for image in images])
        else:
            part = _lines(images, samples, handlings, config, width)
            aspects = np.full(len(images), width / config.line_height)
        usual, strong = np.random.default_rng(seed % 2**64).spawn(2)
        augment_strongly(part["pixels"], aspects, chances[1], strong)
        # A line has fewer pixels to lose.
        augment(part, aspects, chances[0], usual, coarsest=3 if look == "word" else 2)
        batch |= part if look == "word" else {f"line_{key}": part[key] for key in part}
    return batch


def packed_batch(config: ModelConfig, looks: Sequence[str], *arrays: np.ndarray) -> Arrays:
    """`crop_batch` for the features of a batch of records, which pass between processes quickly."""
    *features, tags, width, seed = arrays
    samples = []
    for image, encoded, boxes, outline in zip(*features, strict=True):
        label, points = encoded.decode(), outline.reshape(2, -1, 2) if outline.size else None
        samples.append(Sample("", image, label, boxes.reshape(-1, 4)[: len(label)], points))
    handlings = [Handling(*tag) for tag in tags.tolist()]
    return crop_batch(config, looks, samples, handlings, int(width), int(seed))


def _decode(sample: Sample) -> Image.Image:
    pixels = decode_packed(cast(bytes, sample.image), cv2.IMREAD_ANYCOLOR)
    mode, order = ("L", "L") if pixels.ndim == 2 else ("RGB", "BGR")
    return Image.frombuffer(mode, pixels.shape[1::-1], pixels, "raw", order, 0, 1)


def _lines(
    images: Sequence[Image.Image],
    samples: Sequence[Sample],
    handlings: Sequence[Handling],
    config: ModelConfig,
    width: int,
) -> Arrays:
    # A label that is cut still has more characters than there are frames, and so teaches nothing.
    part = make_targets(samples, handlings, config, width // FRAME + 1)
    height = config.line_height
    part["pixels"] = np.empty((len(images), height, width, config.input.channels), np.uint8)
    for image, line, outline in zip(images, part["pixels"], part["outline"], strict=True):
        filled = min(width, int(STRETCH * line_width(image.width, image.height, height)))
        line[:, :filled] = fit_to(image, config.input, (height, filled))
        if filled < width:
            line[:, filled:] = line[[0, -1], :filled].mean(axis=(0, 1))
            outline[..., 0] *= filled / width
    return {key: part[key] for key in LINE_KEYS}
