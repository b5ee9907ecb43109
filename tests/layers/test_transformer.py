import numpy as np
import pytest
from scipy.special import softmax

from keras_str.errors import ConfigError
from keras_str.layers import Transformer


def by_the_formula(layer, columns):
    def dense(part, x):
        return x @ part.kernel.numpy() + (part.bias.numpy() if part.use_bias else 0)

    def norm(part, x):
        return x / np.sqrt((x * x).mean(-1, keepdims=True) + part.epsilon) * part.scale.numpy()

    x, count = dense(layer.entry, columns), len(columns)
    padded, taps = np.pad(x, ((2, 2), (0, 0))), layer.neighbours.kernel.numpy()[0, :, :, 0]
    x = x + sum(padded[k : k + count] * taps[k] for k in range(5)) + layer.neighbours.bias.numpy()
    distance = np.abs(np.arange(count) - np.arange(count)[:, None])
    for block in layer.blocks:
        normed = norm(block.attention_norm, x)
        parts = (np.hsplit(dense(p, normed), 2) for p in (block.query, block.key, block.value))
        heads = [
            softmax(q @ k.T / 2 - slope * distance, axis=1) @ v
            for slope, q, k, v in zip((0.5, 0.125), *parts, strict=True)
        ]
        x = x + dense(block.merge, np.hstack(heads))
        x = x + dense(block.narrow, dense(block.widen, norm(block.feed_norm, x)).clip(0))
    return norm(layer.norm, x)


def test_each_word_follows_the_formula_at_any_width():
    layer, rng = Transformer(units=8, depth=2, heads=2), np.random.default_rng(0)
    layer.build((None, None, 5))
    layer.set_weights([w + rng.normal(0, 0.2, w.shape) for w in layer.get_weights()])
    for width in (1, 7, 30):
        batch = rng.normal(size=(3, width, 5)).astype(np.float32)
        expected = [by_the_formula(layer, columns) for columns in batch]
        np.testing.assert_allclose(layer(batch), expected, atol=1e-4)


def test_the_heads_must_share_the_units_equally():
    with pytest.raises(ConfigError, match=r"units \(10\) must divide among the heads \(4\)"):
        Transformer(units=10)


@pytest.mark.parametrize("width", [8, 24, 72])
def test_a_line_is_trained_as_it_is_read(width):
    layer = Transformer(units=12, depth=2, heads=3)
    layer.build((None, None, 5))
    lines = np.random.default_rng(width).normal(size=(3, width, 5)).astype(np.float32)
    np.testing.assert_allclose(layer.nearby(lines, training=True), layer.nearby(lines), atol=1e-5)
