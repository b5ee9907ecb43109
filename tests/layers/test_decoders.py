import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st

from keras_str.layers import Attention2DDecoder, AttentionDecoder, CTCDecoder
from keras_str.layers.decoders.attention_cell import fractional_pickup
from tests.helpers import TINY_ATTENTION, WORDS, draw, steps_to_learn, tiny_model

FEATURES = tf.constant(np.random.default_rng(0).normal(size=(4, 6, 5)), tf.float32)
LABELS = tf.constant([[1, 2, 3], [2, 2, 0], [3, 0, 0], [0, 0, 0]])


def attention(**options):
    return AttentionDecoder(3, max_length=4, units=8, attention_units=8, **options)


def test_ctc_merges_repeats_unless_a_blank_divides_them():
    decoder = CTCDecoder(2)
    decoder.build((None, 7, 3))
    decoder.set_weights([9 * np.eye(3), np.zeros(3)])
    tokens = decoder(tf.one_hot([[1, 1, 0, 1, 2, 2, 0]], 3), return_details=True)["tokens"]
    assert tokens.numpy().tolist() == [[1, 0, 0, 1, 2, 0, 0]]


@pytest.mark.parametrize(
    "options", [{}, {"cell": "lstm", "embedding": 4}, {"location_aware": True}]
)
def test_greedy_confidence_is_the_likelihood_that_training_gives_the_same_text(options):
    decoder = attention(**options)
    decoder.build(FEATURES.shape)
    decoder.set_weights([3 * weight for weight in decoder.get_weights()])
    features = tf.random.normal((200, 6, 5), stddev=3)
    read = decoder(features, return_details=True)
    ended, labels = read["confidence"].numpy() > 0, read["tokens"]
    followed = decoder(features, labels, return_details=True)
    losses = decoder.sample_losses(followed, {"label": labels}, 0)
    assert np.any(labels[ended])
    np.testing.assert_allclose(np.exp(-losses["text"])[ended], read["confidence"][ended], rtol=1e-4)


def test_a_reading_that_never_ends_has_no_confidence():
    decoder = attention()
    decoder.build(FEATURES.shape)
    decoder.classifier.bias.assign([0, 50, 0, 0])
    assert not np.any(decoder(FEATURES, return_details=True)["confidence"])


def test_location_aware_attention_depends_on_the_previous_weights():
    for aware in (False, True):
        decoder = attention(location_aware=aware)
        decoder.build(FEATURES.shape)
        memory, state = decoder.cell.start(FEATURES)
        moved = state._replace(weights=tf.one_hot([2] * 4, 6))
        first, second = (
            decoder.cell.step(memory, s, tf.zeros((4, 5))).weights for s in (state, moved)
        )
        assert np.allclose(first, second) != aware


@given(st.integers(2, 9), st.integers(0, 99))
def test_fractional_pickup_trades_between_two_neighbours_and_keeps_the_sum(places, seed):
    weights = np.random.default_rng(seed).dirichlet(np.ones(places), 5).astype(np.float32)
    picked = fractional_pickup(tf.constant(weights), tf.random.uniform((5, 2))).numpy()
    np.testing.assert_allclose(picked.sum(axis=1), 1, atol=1e-6)
    for before, after in zip(weights, picked, strict=True):
        first, second = np.flatnonzero(before != after)
        assert second == first + 1
        assert min(before[[first, second]]) <= after[first] <= max(before[[first, second]])


def test_fractional_pickup_is_off_when_reading():
    decoder, plain = attention(fractional_pickup=True), attention()
    reading, training = decoder(FEATURES, LABELS), decoder(FEATURES, LABELS, training=True)
    plain.build(FEATURES.shape)
    plain.set_weights(decoder.get_weights())
    np.testing.assert_array_equal(reading, plain(FEATURES, LABELS))
    np.testing.assert_array_equal(decoder(FEATURES), plain(FEATURES))
    assert not np.allclose(reading, training)


def test_bidirectional_loss_weighs_the_two_directions():
    decoder = attention(bidirectional=True, forward_weight=0.7)
    details = decoder(FEATURES, LABELS, return_details=True)
    surprise = -tf.nn.log_softmax(details["output"]).numpy()
    expected = (
        0.7 * surprise[0, 0, range(4), [1, 2, 3, 0]].sum()
        + 0.3 * surprise[0, 1, range(4), [3, 2, 1, 0]].sum()
    )
    assert float(decoder.sample_losses(details, {"label": LABELS}, 0)["text"][0]) == pytest.approx(
        expected, rel=1e-5
    )


def test_the_better_direction_wins_and_is_put_in_reading_order():
    # Trained backwards only, the model can be right only through its backward reading.
    model = tiny_model(decoder={**TINY_ATTENTION, "bidirectional": True, "forward_weight": 0})
    assert steps_to_learn(model, model.prepare(map(draw, WORDS[:8])), WORDS[:8], most=400) > 1


def test_temperature_sharpens_2d_attention():
    features = tf.reshape(FEATURES, (4, 2, 3, 5))
    warm, cold = (
        Attention2DDecoder(3, 4, 8, 8, temperature=t, coordinate_channels=2) for t in (1, 0.5)
    )
    first = warm(features, return_details=True)["attention"][:, 0]
    cold.build(features.shape)
    cold.set_weights(warm.get_weights())
    squared = first**2 / tf.reduce_sum(first**2, (1, 2), keepdims=True)
    np.testing.assert_allclose(
        cold(features, return_details=True)["attention"][:, 0], squared, atol=1e-6
    )


@pytest.mark.parametrize("options", [{}, {"bidirectional": True}, {"predicts_start": True}])
def test_attention_is_not_taught_to_drop_an_unwritten_class(options):
    decoder, labels = attention(**options), tf.constant([[1, 2], [2, 0], [1, 1], [0, 0]])

    def losses(unwritten):
        details = decoder(FEATURES, labels, return_details=True)
        return decoder.sample_losses(details, {"label": labels, "unwritten": unwritten}, 0)["text"]

    some = tf.one_hot([3, 3, -1, -1], 4)
    before = losses(some)
    decoder.classifier.bias.assign_add(5 * np.eye(decoder.num_classes, dtype=np.float32)[3])
    growth = losses(some) - before
    assert np.allclose(growth[:2], 0, atol=1e-5) and np.all(growth[2:] > 1)


@pytest.mark.parametrize("options", [{}, {"bidirectional": True, "location_aware": True}])
def test_long_and_short_labels_in_one_batch_score_as_a_plain_loop_does(options):
    decoder = AttentionDecoder(3, max_length=14, units=8, attention_units=8, **options)
    lengths, rng = np.array([2, 14, 9, 10]), np.random.default_rng(0)
    labels = rng.integers(1, 4, (4, 14)) * (np.arange(14) < lengths[:, None])
    details = decoder(FEATURES, tf.constant(labels), return_details=True)
    values, backward, _ = decoder.unfold(FEATURES)
    memory, state = decoder.cell.start(values)
    previous = tf.fill(backward.shape, decoder.start_symbol)
    expected, output = np.pad(labels, ((0, 0), (0, 1))), details["output"]
    if decoder.bidirectional:
        mirrored = [[*row[:n][::-1], *row[n:]] for row, n in zip(expected, lengths, strict=True)]
        expected, output = np.vstack([expected, mirrored]), np.vstack([output[:, 0], output[:, 1]])
    for step in range(15):
        state = decoder.cell.step(memory, state, decoder.embed(previous, backward))
        asked, previous = np.resize(lengths, len(backward)) >= step, expected[:, step]
        logits = decoder.classifier(state.recurrent[0])
        np.testing.assert_allclose(output[:, step][asked], logits[asked], atol=1e-5)
        np.testing.assert_allclose(details["weights"][:, step][asked], state.weights[asked], 1e-4)
