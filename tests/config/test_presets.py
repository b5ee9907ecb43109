import numpy as np
import pytest
import tensorflow as tf

import keras_str
from keras_str.config import load_config
from keras_str.config.presets import FOUR_STAGE, preset_names
from keras_str.data.records.shards import write_records
from keras_str.synth.fonts import built_in_font
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from keras_str.training.optimizers import make_optimizer
from tests.helpers import WORDS, steps_to_learn, tiny_model

RARE = {"encoder": (1, 24, 512), "sequence": (24, 512), "decoder": (26, 37)}
MORAN = {"offsets": (3, 11, 2), "rectifier": (32, 100, 1), "decoder": (26, 37)}
PAPER_SHAPES = {
    "rare": {"points": (20, 2), "rectifier": (32, 100, 1), **RARE},
    "rare-srn": RARE,
    "moran": {**MORAN, "encoder": (1, 26, 512), "sequence": (26, 256)},
    "moran-v2": {**MORAN, "encoder": (1, 25, 512), "sequence": (25, 256)},
    "firbarn": {
        "points": (30, 2),
        "rectifier": (32, 100, 1),
        "encoder": (1, 25, 512),
        "sequence": (25, 512),
        "decoder": (26, 69),
    },
    "attention-2d": {"encoder": (8, 20, 512), "decoder": (26, 37)},
}
for name in FOUR_STAGE:
    columns = 24 if "VGG" in name else 26
    PAPER_SHAPES[name] = {
        "encoder": (1, columns, 512),
        "decoder": (columns, 37) if "CTC" in name else (26, 38),
    }
    PAPER_SHAPES[name] |= {"points": (20, 2), "rectifier": (32, 100, 1)} if "TPS" in name else {}
    PAPER_SHAPES[name] |= {"sequence": (columns, 256)} if "BiLSTM" in name else {}


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    samples = (
        Renderer([built_in_font()], TextSource([word])).render(i) for i, word in enumerate(WORDS)
    )
    return write_records(samples, tmp_path_factory.mktemp("rendered")).folder


def test_every_preset_is_valid():
    configs = {name: load_config(name) for name in preset_names()}
    assert len({configs[name].model for name in FOUR_STAGE}) == 24
    assert (
        configs["trba"]
        == configs["TPS-ResNet-BiLSTM-Attn"]
        == load_config("tps-resnet-bilstm-attn")
    )
    aliases = {"crnn": 2, "r2am": 5, "grcnn": 6, "rosetta": 8, "star-net": 22}
    assert all(configs[alias] == configs[FOUR_STAGE[row]] for alias, row in aliases.items())


def test_stages_combine_freely():
    model = tiny_model(
        input={},
        rectifier={"name": "morn", "width": 0.1},
        encoder={"name": "resnet", "width": 0.05},
    )
    assert model(np.zeros((2, 32, 100, 1)))["logits"].shape == (2, 26, 37)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAPER_SHAPES)
def test_full_size_preset_has_its_papers_shapes_trains_and_reloads(name, rendered, tmp_path):
    model = keras_str.build_model(name)
    images, targets = next(iter(keras_str.load_dataset(rendered, model, batch_size=2)))
    results = model.run_stages(images)
    tensors = {stage: details["output"] for stage, details in results.items()}
    tensors |= {k: v for k, v in results.get("rectifier", {}).items() if k in ("points", "offsets")}
    assert {key: tuple(tensor.shape[1:]) for key, tensor in tensors.items()} == PAPER_SHAPES[name]

    before = {stage: layer.trainable_weights[-1].numpy() for stage, layer in model.stages.items()}
    model.compile(optimizer=make_optimizer(load_config(name).training.optimizer))
    if name == "moran-v2":
        model.rectifier.skip_rate = 0
    assert tf.math.is_finite(model.train_step((images, targets))["loss"])
    assert all(
        (before[stage] != layer.trainable_weights[-1].numpy()).any()
        for stage, layer in model.stages.items()
    )

    model.optimizer = None  # its slots would treble the file
    model.compiled = False
    model.save(tmp_path / "m.keras")
    np.testing.assert_array_equal(
        keras_str.load_model(tmp_path / "m.keras")(images)["logits"], model(images)["logits"]
    )
    (tmp_path / "m.keras").unlink()


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in preset_names() if name.endswith("-small")])
def test_small_preset_learns_32_images_by_heart(name, rendered):
    model = keras_str.build_model(name)
    images, targets = next(iter(keras_str.load_dataset(rendered, model, batch_size=32)))
    assert steps_to_learn(model, images, WORDS, most=600, targets=targets) > 1
