import keras
import numpy as np
import pytest
import tensorflow as tf

import keras_str
from keras_str.config.loading import adapted_config
from keras_str.config.training import OptimizerConfig, Phase
from keras_str.errors import ConfigError, ModelError
from keras_str.model.transfer import transfer_weights
from keras_str.training.calibrating import fit_scaling
from keras_str.training.muon import Muon, orthogonalise
from keras_str.training.schedule import learning_rate, phase_at
from tests.helpers import TINY, TINY_ATTENTION, draw, tiny_model


@pytest.mark.parametrize("shape", [(72, 16), (16, 40)])
def test_orthogonalising_keeps_the_singular_vectors(shape):
    matrix = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    inner = left.T @ orthogonalise(tf.constant(matrix)).numpy() @ right.T
    np.testing.assert_allclose(inner, np.diag(np.diag(inner)), atol=1e-4)
    assert (np.abs(np.diag(inner) - 0.93) < 0.27).all()


def test_muon_orthogonalises_convolution_kernels_and_is_adam_elsewhere():
    gradient = np.random.default_rng(0).normal(size=(3, 3, 4, 8)).astype(np.float32)
    kernel, bias, twin = (keras.Variable(np.zeros(s, np.float32)) for s in (gradient.shape, 8, 8))
    Muon(0.1).apply([tf.constant(gradient), tf.constant(gradient[0, 0, 0])], [kernel, bias])
    keras.optimizers.Adam(0.1, epsilon=1e-9).apply([tf.constant(gradient[0, 0, 0])], [twin])
    singular = np.linalg.svd(kernel.numpy().reshape(36, 8), compute_uv=False)
    np.testing.assert_allclose(singular, 0.1 * 0.2 * 6, rtol=0.35)
    np.testing.assert_allclose(bias, twin, rtol=1e-4)


def test_schedule_and_curriculum():
    config = OptimizerConfig(learning_rate=2, warmup=0.2)
    assert [learning_rate(config, p) for p in (0.1, 0.2, 0.6, 1)] == pytest.approx([1, 2, 1, 0])
    phases = [Phase(length=length) for length in (600, 20, 300)]
    assert [phase_at(phases, step / 920) for step in (0, 599, 600, 619, 620, 920)] == [
        0,
        0,
        1,
        1,
        2,
        2,
    ]


def test_calibration_recovers_a_known_distortion():
    rng = np.random.default_rng(0)
    logits = rng.normal(1, 3, 20_000)
    truth = 1 / (1 + np.exp(0.4 - 0.6 * logits))
    scaling = fit_scaling(1 / (1 + np.exp(-logits)), rng.random(20_000) < truth)
    np.testing.assert_allclose(scaling.apply(1 / (1 + np.exp(-logits))), truth, atol=0.02)


@pytest.mark.parametrize(
    "decoder",
    [
        "ctc",
        {**TINY_ATTENTION, "embedding": 4, "ctc_weight": 1},
        {**TINY_ATTENTION, "predicts_start": True},
    ],
)
def test_known_characters_keep_their_weights_in_a_reordered_and_longer_charset(decoder):
    old, new = (tiny_model(charset=charset, decoder=decoder) for charset in ("abc", "€cЖaöb"))
    transfer_weights(old, new)
    images = old.prepare([draw("cab")])
    before, after = (
        m.run_stages(images, m.encode(["cab"]))["decoder"]["output"].numpy() for m in (old, new)
    )
    np.testing.assert_allclose(after[..., [0, 4, 6, 2]], before[..., :4], atol=1e-5)


def test_load_model_adapts_a_model_to_its_overrides(tmp_path):
    old, file = tiny_model(charset="abc"), tmp_path / "m.keras"
    old.save(file)
    new = keras_str.load_model(file, charset="c€ab", input={"channels": 3})
    assert new.config.input.shape == (*old.config.input.shape[:2], 3)
    before, after = (m(m.prepare([draw("cab")]))["logits"].numpy() for m in (old, new))
    np.testing.assert_allclose(after[..., [0, 3, 4, 1]], before, atol=1e-4)
    with pytest.raises(ConfigError, match="did you mean 'charset'"):
        keras_str.load_model(file, charsett="ab")


def test_a_file_of_weights_alone_is_named_as_such(tmp_path):
    tiny_model().save_weights(file := tmp_path / "m.weights.h5")
    for opener in (keras_str.load_model, keras_str.Reader):
        with pytest.raises(ModelError, match="holds weights but no model"):
            opener(file)


def test_another_input_size_and_colour_keep_the_function_where_they_can():
    old, new = tiny_model(), tiny_model(input={"height": 16, "width": 64, "channels": 3})
    transfer_weights(old, new)
    np.testing.assert_allclose(
        *(m(m.prepare([draw("cab")]))["logits"] for m in (old, new)), atol=1e-4
    )
    tall = tiny_model(input={"height": 24, "width": 96})
    transfer_weights(old, tall)
    kernels = (m.encoder.network.get_layer("collapse").kernel.numpy() for m in (old, tall))
    np.testing.assert_allclose(*(kernel.sum(axis=0) for kernel in kernels), atol=1e-6)


def of_depth(blocks, depth):
    sequence = {"name": "transformer", "units": 8, "depth": depth}
    return tiny_model(encoder={**TINY["encoder"], "blocks": blocks}, sequence=sequence)


def test_a_deeper_model_starts_by_reading_the_same():
    old, new, rng = of_depth([1, 1], 1), of_depth([2, 3], 3), np.random.default_rng(0)
    old.set_weights([w + rng.normal(0, 0.05, w.shape) for w in old.get_weights()])
    transfer_weights(old, new)
    images = old.prepare([draw("cab")])
    np.testing.assert_allclose(new(images)["logits"], old(images)["logits"], atol=1e-4)


def test_a_shallower_model_starts_from_the_first_blocks():
    old, new, rng = of_depth([2, 2], 2), of_depth([1, 1], 1), np.random.default_rng(0)
    old.set_weights([w + rng.normal(0, 0.05, w.shape) for w in old.get_weights()])
    block = old.sequence.blocks[1]
    norms = [old.encoder.network.get_layer(f"block{level}_1_conv2_norm") for level in (0, 1)]
    # With these at zero, the later blocks pass their input on unchanged.
    for weight in (
        w for part in (block.merge, block.narrow, *norms) for w in part.trainable_weights
    ):
        weight.assign(np.zeros(weight.shape))
    transfer_weights(old, new)
    images = old.prepare([draw("cab")])
    np.testing.assert_allclose(new(images)["logits"], old(images)["logits"], atol=1e-4)


@pytest.mark.parametrize(
    ("before", "after", "untrained"),
    [
        ({}, {"rectifier": {"name": "morn", "width": 0.1}}, "rectifier (morn, was none)"),
        ({}, {"decoder": TINY_ATTENTION}, "decoder (attention, was ctc)"),
        ({"decoder": TINY_ATTENTION}, {"decoder": "ctc"}, "decoder (ctc, was attention)"),
        (
            {"decoder": TINY_ATTENTION},
            {"decoder": {"units": 8}, "charset": "abc"},
            "decoder (attention of another size)",
        ),
        (
            {"encoder": {**TINY["encoder"], "blocks": [2, 1]}},
            {"encoder": {"blocks": [1, 3]}},
            "encoder (compact of another size)",
        ),
    ],
)
def test_stages_that_do_not_fit_start_afresh_and_are_named(
    before, after, untrained, tmp_path, caplog
):
    old = tiny_model(**before)
    old.set_weights([np.full(weight.shape, 7) for weight in old.weights])
    old.save(tmp_path / "m.keras")
    new = keras_str.load_model(tmp_path / "m.keras", **after)
    kept = [name for name in new.stages if not untrained.startswith(name)]
    assert caplog.messages == [f"kept: {', '.join(kept)}; untrained: {untrained}"]
    for name, stage in new.stages.items():
        assert {bool((weight == 7).all()) for weight in stage.get_weights()} == {name in kept}


@pytest.mark.parametrize(("name", "size"), [("morn", (32, 100)), ("smooth-grid", (48, 128))])
def test_behind_another_rectifier_the_encoder_gets_the_size_that_it_learnt(name, size):
    config = adapted_config("default", {"rectifier": name})
    assert (config.rectifier.name, config.input.shape[:2], config.line_height) == (name, size, 32)


def test_a_model_of_which_nothing_fits_is_refused():
    other = tiny_model(encoder={**TINY["encoder"], "width": 0.5})
    with pytest.raises(ConfigError, match=r"no stage .* fits .* encoder .* decoder"):
        transfer_weights(tiny_model(), other)


def test_a_ctc_decoder_starts_from_the_extra_head_of_an_attention_decoder():
    old, new = tiny_model(decoder={**TINY_ATTENTION, "ctc_weight": 1}), tiny_model()
    transfer_weights(old, new)
    images = old.prepare([draw("cab")])
    head = old.run_stages(images, old.encode(["cab"]))["decoder"]["ctc_logits"]
    np.testing.assert_allclose(new(images)["logits"], head, atol=1e-5)
