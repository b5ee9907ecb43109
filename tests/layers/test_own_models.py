"""The decoders in a user's functional model, with stock `compile` and `fit`."""

import string

import keras
import numpy as np
import pytest
import tensorflow as tf
from ai_edge_litert.interpreter import Interpreter
from scipy.special import log_softmax

import keras_str
from keras_str import layers
from keras_str.errors import ModelError
from tests.helpers import ROOT, python

TEXTS = ["abba", "c", "", "cab"]
LABELS = np.array([["_abc".index(char) for char in text.ljust(5, "_")] for text in TEXTS])
FEATURES = np.random.default_rng(0).normal(size=(4, 2, 8, 12)).astype(np.float32)
ATTENTION = {"num_characters": 3, "max_length": 5, "units": 24, "attention_units": 8}
DECODERS = {
    "ctc": lambda: layers.CTCDecoder(3),
    "attention": lambda: layers.AttentionDecoder(**ATTENTION, ctc_weight=0.5, predicts_start=True),
    "both ways": lambda: layers.AttentionDecoder(
        **ATTENTION, bidirectional=True, forward_weight=0.7
    ),
    "2-D": lambda: layers.Attention2DDecoder(**ATTENTION, coordinate_channels=2),
}
SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in DECODERS if name != "ctc"]


def trainer_and_reader(decoder):
    features, labels = keras.Input(FEATURES.shape[1:]), keras.Input((5,), dtype="int32")
    mixed = keras.layers.Dense(32, "relu")(features)
    trainer = keras.Model((features, labels), decoder(mixed, labels=labels))
    trainer.compile(keras.optimizers.Adam(0.02), loss=decoder.loss, steps_per_execution=50)
    return trainer, keras.Model(features, decoder(mixed))


@pytest.mark.parametrize("name", ["ctc", *SLOW])
def test_a_functional_model_learns_reads_and_is_saved_with_its_loss(name, tmp_path):
    trainer, reader = trainer_and_reader(decoder := DECODERS[name]())
    batches = tf.data.Dataset.from_tensors(((FEATURES, LABELS), LABELS)).repeat(150)
    trainer.fit(batches, shuffle=False, verbose=0)
    assert decoder.decode(reader(FEATURES), "abc") == TEXTS
    trainer.save(tmp_path / "m.keras")
    loaded = keras.saving.load_model(tmp_path / "m.keras").loss
    assert (type(loaded), loaded.get_config()) == (type(trainer.loss), trainer.loss.get_config())


def test_the_bidirectional_loss_weighs_the_two_directions_likelihoods():
    decoder = DECODERS["both ways"]()
    logits = np.random.default_rng(0).normal(size=(4, 2, 6, 4)).astype(np.float32)
    chances = log_softmax(logits, axis=-1)
    expected = [
        -weight * chances[row, direction, step, "_abc".index(char)]
        for row, text in enumerate(TEXTS)
        for direction, (weight, spelt) in enumerate([(0.7, text), (0.3, text[::-1])])
        for step, char in enumerate(spelt + "_")
    ]
    assert float(decoder.loss(LABELS, logits)) == pytest.approx(sum(expected) / 4, rel=1e-5)


def test_the_extra_ctc_loss_reaches_a_functional_model():
    decoder = DECODERS["attention"]()
    decoder(FEATURES, labels=LABELS)
    frames, lengths = decoder.frame_logits(FEATURES), [len(text) for text in TEXTS]
    expected = tf.nn.ctc_loss(LABELS, frames, lengths, [8] * 4, logits_time_major=False)
    assert list(map(float, decoder.losses)) == pytest.approx([0.5 * np.mean(expected)], rel=1e-4)


def test_decode_refuses_a_charset_of_another_size():
    with pytest.raises(ValueError, match="expected 3 characters; received 4"):
        DECODERS["ctc"]().decode(np.zeros((1, 8, 4)), "_abc")


def test_reader_and_export_say_what_to_do_with_such_a_model(tmp_path):
    reader = trainer_and_reader(DECODERS["ctc"]())[1]
    reader.save(file := tmp_path / "m.keras")
    for model in (reader, file):
        for use in (keras_str.Reader, lambda m: keras_str.export_model(m, tmp_path / "m.tflite")):
            with pytest.raises(
                ModelError, match=r"a Functional.*decode.*own_model\.py.*build_model"
            ):
                use(model)


@pytest.mark.slow
def test_the_example_trains_on_two_replicas_and_its_tflite_file_reads_the_words(tmp_path):
    two_devices = (
        "import runpy, tensorflow as tf\n"
        "cpu = tf.config.list_physical_devices('CPU')[0]\n"
        "two = [tf.config.LogicalDeviceConfiguration()] * 2\n"
        "tf.config.set_logical_device_configuration(cpu, two)\n"
        "both = tf.distribute.MirroredStrategy(['CPU:0', 'CPU:1'])\n"
        "tf.distribute.MirroredStrategy = lambda: both\n"
        "runpy.run_path('examples/own_model.py')"
    )
    result = python("-c", two_devices, "examples/images", tmp_path, 200)
    assert result.status == 0, result.err[-3000:]
    lines = (ROOT / "examples/images/gt.txt").read_text("utf-8").splitlines()
    names, texts = zip(*(line.split("\t") for line in lines), strict=True)
    assert str(list(texts[:8])) in result.out
    read = Interpreter(str(tmp_path / "words.tflite")).get_signature_runner()
    charset = string.digits + string.ascii_letters + string.punctuation + " "
    for name, text in zip(names, texts, strict=True):
        image = tf.io.decode_image((ROOT / "examples/images" / name).read_bytes(), channels=3)
        (tokens,) = read(image=tf.image.resize(image[None], (32, 100), antialias=True)).values()
        assert "".join(charset[token - 1] for token in tokens[0] if token) == text
