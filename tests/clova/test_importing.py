import runpy

import numpy as np
import pytest
import tensorflow as tf
from PIL import Image

import keras_str
from keras_str.config.presets import FOUR_STAGE
from keras_str.errors import ConfigError, ModelError
from tests.helpers import draw

# Between them, these have every stage.
QUICK = ("TPS-VGG-BiLSTM-Attn", "None-RCNN-None-CTC", "None-ResNet-None-CTC")


@pytest.fixture(scope="module")
def state_dict(shared):
    return runpy.run_path(shared / "reference/weights.py")["state_dict"]


@pytest.fixture(scope="module")
def reference(shared):
    with np.load(shared / "reference/outputs.npz") as outputs:
        return dict(outputs)


@pytest.mark.parametrize(
    "name", [n if n in QUICK else pytest.param(n, marks=pytest.mark.slow) for n in FOUR_STAGE]
)
def test_gives_the_reference_outputs(name, state_dict, reference):
    model = keras_str.import_clova(state_dict(name))
    results = model.run_stages(tf.constant(reference["images"][..., None]))
    logits = results["decoder"]["output"]
    if name.endswith("Attn"):  # the reference runs on past the end, and has the start class first
        values, backward, _ = model.decoder.unfold(
            results.get("sequence", results["encoder"])["output"]
        )
        logits = np.roll(
            model.decoder.greedy_steps(values, backward, stop_at_end=False)[0], 1, axis=-1
        )
    assert np.abs(logits - reference[name]).max() <= 1e-3 * np.abs(reference[name]).max()
    if name.startswith("TPS"):
        np.testing.assert_allclose(
            results["rectifier"]["points"], reference["fiducials"], atol=1e-4
        )
        np.testing.assert_allclose(
            np.squeeze(results["rectifier"]["output"]),
            np.squeeze(reference["rectified"]),
            atol=2e-3,
        )


def narrow_colour_checkpoint(classes=5):
    """None-VGG-None-CTC at an eighth of its width, as published: prefixed, with step counters."""
    rng, tensors, channels = np.random.default_rng(0), {}, 3
    for index, filters in zip((0, 3, 6, 8, 11, 14, 18), (8, 16, 32, 32, 64, 64, 64), strict=True):
        side, norm = 2 if index == 18 else 3, ("weight", "bias", "running_mean", "running_var")
        tensors[f"{index}.weight"] = rng.normal(0, 0.1, (filters, channels, side, side))
        parts = [f"{index + 1}.{part}" for part in norm] if index in (11, 14) else [f"{index}.bias"]
        tensors |= {part: rng.random(filters) for part in parts}
        channels = filters
    tensors = {
        f"FeatureExtraction.ConvNet.{k}": v
        for k, v in {**tensors, "12.num_batches_tracked": np.array(9)}.items()
    }
    tensors |= {
        "Prediction.weight": rng.normal(size=(classes, 64)),
        "Prediction.bias": np.zeros(classes),
    }
    return {f"module.{key}": value for key, value in tensors.items()}


def test_infers_width_and_channels_and_keeps_the_preprocessing():
    model = keras_str.import_clova(narrow_colour_checkpoint(), charset="añ€9")
    assert (model.config.encoder.width, model.config.charset) == (0.125, "añ€9")
    image = draw("año", ink="red")
    # The width first, as the Pillow of that project's day did for every shape.
    narrowed = image.resize((100, image.height), Image.Resampling.BICUBIC)
    expected = np.asarray(narrowed.resize((100, 32), Image.Resampling.BICUBIC)) / 127.5 - 1
    np.testing.assert_allclose(model.normalise(model.prepare([image]))[0], expected, atol=1e-6)


def test_a_charset_of_the_wrong_length_says_what_was_found():
    with pytest.raises(ConfigError, match="reads 4 characters, but the charset has 3"):
        keras_str.import_clova(narrow_colour_checkpoint(), charset="abc")
    with pytest.raises(ConfigError, match="reads 4 characters, but no charset was given"):
        keras_str.import_clova(narrow_colour_checkpoint())


def test_an_unknown_layout_says_what_was_found():
    with pytest.raises(ModelError, match="2 tensors, under backbone, head"):
        keras_str.import_clova({"backbone.w": np.zeros(1), "head.w": np.zeros(1)})
    with pytest.raises(ModelError, match=r"no place for Extra\.weight"):
        keras_str.import_clova({**narrow_colour_checkpoint(37), "Extra.weight": np.zeros(1)})


@pytest.mark.slow
def test_reads_pth_files_but_only_their_tensors(cli, tmp_path):
    torch = pytest.importorskip("torch")
    tensors = narrow_colour_checkpoint(37)
    torch.save({key: torch.tensor(value) for key, value in tensors.items()}, tmp_path / "a.pth")
    assert cli("import-clova", tmp_path / "a.pth", "--out", tmp_path / "a.keras").status == 0
    np.testing.assert_allclose(
        keras_str.load_model(tmp_path / "a.keras").get_weights()[-2],
        tensors["module.Prediction.weight"].T,
        rtol=1e-6,
    )
    torch.save(torch.nn.Linear(1, 1), tmp_path / "b.pth")
    result = cli("import-clova", tmp_path / "b.pth", "--out", tmp_path / "b.keras")
    assert result.status == 1 and "more than tensors" in result.err
