import json
import zipfile

import keras
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import keras_str
from keras_str.errors import ConfigError, ModelError
from keras_str.model.objective import words_match
from tests.helpers import TINY_ATTENTION, TINY_LOCALISER, WORDS, draw, steps_to_learn, tiny_model

LSTM = {"name": "bilstm", "units": 24, "depth": 1}
TPS = {"name": "tps", "points": 6, "localiser": TINY_LOCALISER}


@pytest.mark.parametrize("decoder", ["ctc", TINY_ATTENTION], ids=["ctc", "attention"])
def test_learns_32_images_by_heart(decoder):
    texts = ["AB 12_3", "", *WORDS[:30]]
    model = tiny_model(charset="ascii", decoder=decoder, input={"height": 16, "width": 80})
    assert steps_to_learn(model, model.prepare(map(draw, texts)), texts, most=600) > 1


@pytest.mark.parametrize(
    "stages",
    [{}, pytest.param({"rectifier": TPS, "sequence": LSTM}, marks=pytest.mark.slow)],
    ids=["ctc", "tps-lstm-ctc"],
)
def test_stock_keras_workflow(stages, words, tmp_path):
    model = tiny_model(**stages)
    data = keras_str.load_dataset(words, model, batch_size=12, training=True)
    plain = keras_str.load_dataset(words, model, batch_size=12)
    model.compile(optimizer=keras.optimizers.Adam(3e-3))
    callbacks = [
        keras.callbacks.ModelCheckpoint(tmp_path / "best.keras", save_best_only=True),
        keras.callbacks.EarlyStopping("val_accuracy", patience=9),
    ]
    history = model.fit(
        data, validation_data=plain, epochs=4, callbacks=callbacks, verbose=0, shuffle=False
    ).history
    assert history["loss"][-1] < history["loss"][0]
    assert model.evaluate(plain, verbose=0, return_dict=True)["loss"] == pytest.approx(
        history["val_loss"][-1]
    )
    assert len(model.decode(model.predict(plain, verbose=0))) == 32
    assert keras_str.load_model(tmp_path / "best.keras").config == model.config

    model.save(tmp_path / "m.keras")
    images = model.prepare([draw("exit")])
    for load in (keras_str.load_model, keras.saving.load_model):
        np.testing.assert_array_equal(
            load(tmp_path / "m.keras")(images)["logits"], model(images)["logits"]
        )


def test_fit_on_arrays():
    model = tiny_model()
    model.compile(optimizer="adadelta")
    history = model.fit(model.prepare(map(draw, WORDS)), model.encode(WORDS), verbose=0).history
    assert set(history) == {"loss", "accuracy"} and np.isfinite(history["loss"][0])


@given(st.lists(st.integers(0, 2), min_size=5, max_size=5), st.lists(st.integers(1, 2), max_size=3))
def test_the_accuracy_metric_compares_whole_words(tokens, label):
    padded = np.array([label + [0] * (3 - len(label))], np.int32)
    assert words_match(np.array([tokens], np.int32), padded)[0] == (
        [t for t in tokens if t] == label
    )


def test_labels_that_cannot_be_learnt_are_refused():
    model = tiny_model(input={"height": 16, "width": 24})
    assert model.encode(["aaa"]).tolist() == [[11, 11, 11] + [0] * 7]
    with pytest.raises(ValueError, match="too few CTC frames"):
        model.encode(["aaaa"])


def test_a_wrong_image_size_is_explained():
    with pytest.raises(ValueError, match=r"\(batch, 16, 64, 1\); received \(1, 32, 100, 1\)"):
        tiny_model()(np.zeros((1, 32, 100, 1)))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"decoder": "attention-2d", "sequence": "bilstm"}, "averages away"),
        ({"decoder": "attention-2d"}, "at least two rows"),
        ({"encoder": "vgg"}, "at least 32 pixels high"),
        (
            {"rectifier": "tps", "encoder": {"name": "vgg-2d", "detection_weight": 1}},
            "moves the characters",
        ),
    ],
)
def test_impossible_combinations_are_refused_with_the_reason(changes, reason):
    with pytest.raises(ConfigError, match=reason):
        tiny_model(**changes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda saved: saved.update(class_name="Lambda"), "not a keras-str Recognizer"),
        (lambda saved: saved["config"].update(format_version=99), "needs a newer keras-str"),
        (lambda saved: saved["config"]["config"].update(encoder="os.system"), "unknown stage"),
    ],
)
def test_a_file_decides_nothing_but_validated_settings(tmp_path, change, message):
    tiny_model().save(tmp_path / "m.keras")
    with (
        zipfile.ZipFile(tmp_path / "m.keras") as source,
        zipfile.ZipFile(tmp_path / "x.keras", "w") as edited,
    ):
        saved = json.loads(source.read("config.json"))
        change(saved)
        edited.writestr("config.json", json.dumps(saved))
        edited.writestr("model.weights.h5", source.read("model.weights.h5"))
    with pytest.raises(ModelError, match=f"x.keras: .*{message}"):
        keras_str.load_model(tmp_path / "x.keras")
