"""Write addons.npz: inputs and outputs of TensorFlow Addons, our independent reference.

Addons ended at TensorFlow 2.15, so this runs in an environment of its own: `make vectors`.
"""

from pathlib import Path

import numpy as np
import tensorflow as tf
import tensorflow_addons as tfa

rng = np.random.default_rng(0)


def random(*shape, spread=1.0):
    return (spread * rng.standard_normal(shape)).astype(np.float32)


def spline(rows, columns, height=6, width=14):
    """Where each output pixel's centre goes, for a grid of moved control points."""
    base = np.stack(np.meshgrid(np.linspace(-1, 1, columns), np.linspace(-1, 1, rows)), -1).reshape(
        1, -1, 2
    )
    centres = [(2 * np.arange(n) + 1) / n - 1 for n in (width, height)]
    queries = np.stack(np.meshgrid(*centres), -1).reshape(1, -1, 2)
    points = base + random(*base.shape, spread=0.15)
    grid = tfa.image.interpolate_spline(base, points, queries, order=2).numpy()
    return {f"spline{rows}_points": points, f"spline{rows}_grid": grid.reshape(1, height, width, 2)}


def sampler():
    images = random(2, 5, 9, 3)
    pixels = rng.uniform((-2, -2), (10, 6), (2, 40, 2)).astype(np.float32)
    values = tfa.image.interpolate_bilinear(images, pixels, indexing="xy").numpy()
    return {"sampler_images": images, "sampler_pixels": pixels, "sampler_values": values}


def warp(height=16, width=24):
    images, offsets = random(2, height, width, 1), random(2, 3, 5, 2, spread=0.2)
    in_pixels = tf.image.resize(offsets, (height, width)) * [(width - 1) / 2, (height - 1) / 2]
    # Addons subtracts its flow, and orders it (y, x).
    warped = tfa.image.dense_image_warp(images, -in_pixels[..., ::-1]).numpy()
    return {"warp_images": images, "warp_offsets": offsets, "warp_output": warped}


class AttendingCell(tf.keras.layers.AbstractRNNCell):
    state_size = output_size = 6

    def __init__(self, weights, features):
        super().__init__()
        self.given, self.features = weights, features
        self.gru = tf.keras.layers.GRUCell(6)
        self.gru.build((None, 8))
        self.gru.set_weights([weights[name] for name in ("kernel", "recurrent_kernel", "bias")])

    def call(self, symbol, state):
        w = self.given
        energy = tf.tanh(self.features @ w["key"] + (state @ w["query"] + w["query_bias"])[:, None])
        context = tf.nn.softmax((energy @ w["score"])[..., 0]) @ self.features
        output, _ = self.gru(tf.concat([context, symbol], -1), [state])
        return output @ w["logits"] + w["logits_bias"], output


def beams(images=6, steps=6):
    """Class 0 ends a word, 1 to 3 are characters, and 4 starts it."""
    shapes = {
        "embedding": (5, 3), "key": (5, 4), "query": (6, 4), "query_bias": (4,), "score": (4, 1),
        "kernel": (8, 18), "recurrent_kernel": (6, 18), "bias": (2, 18),
        "logits": (6, 4), "logits_bias": (4,),
    }  # fmt: skip
    weights = {name: random(*shape) for name, shape in shapes.items()}
    weights["logits"] *= 2
    weights["logits_bias"][0] = -1
    features = random(images, 7, 5)
    vectors = {f"beam_{name}": value for name, value in {**weights, "features": features}.items()}
    for width in (5, 1000):
        symbols, scores = [], []
        for one in features:
            search = tfa.seq2seq.BeamSearchDecoder(
                AttendingCell(weights, one), width, maximum_iterations=steps
            )
            result, state, _ = search(
                tf.constant(weights["embedding"]),
                start_tokens=[4],
                end_token=0,
                initial_state=tf.zeros((width, 6)),
            )
            ids = result.predicted_ids[0].numpy().T[:60]
            symbols.append(np.pad(ids, ((0, 0), (0, steps - ids.shape[1]))).astype(np.int8))
            scores.append(state.log_probs[0, :60].numpy())
        vectors |= {
            f"beam{width}_symbols": np.stack(symbols),
            f"beam{width}_scores": np.stack(scores),
        }
    return vectors


if __name__ == "__main__":
    vectors = spline(2, 5) | spline(3, 4) | sampler() | warp() | beams()
    np.savez_compressed(Path(__file__).with_name("addons.npz"), **vectors)
