import io
from collections import Counter

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import keras_str
from keras_str.data.datasets import Dataset
from keras_str.data.pipeline.batches import for_training_step
from keras_str.data.pipeline.line_widths import SQUEEZE, STRETCH, WIDTHS, group_lines
from keras_str.data.pipeline.streams import WeightedSet, training_stream
from keras_str.data.pipeline.targets import Handling
from keras_str.data.records.pack import pack
from keras_str.data.records.shards import write_records
from keras_str.data.records.usable import UsableSet
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.model.labels import LabelRule
from tests.helpers import TINY_LINES, WORDS, tiny_model, write_words


@pytest.fixture(scope="module")
def model():
    return tiny_model(input={"height": 32, "width": 64})


def texts(model, batches):
    return [text for _, targets in batches for text in model.decode({"tokens": targets["label"]})]


def stream(sets, weights, handlings, model, batch_size, **options):
    shares = list(map(WeightedSet, sets, weights, handlings))
    return for_training_step(training_stream(shares, model.config, "word", batch_size, **options))


def test_plain_batches_are_the_images_that_reading_sees(words, model):
    batches = keras_str.load_dataset(words, model, batch_size=20)
    assert len(batches) == 2 and texts(model, batches) == WORDS
    images = np.concatenate([images for images, _ in batches]).astype(int)
    assert np.abs(images - model.prepare(sample.image for sample in Dataset(words))).max() <= 1


def test_each_training_epoch_has_every_sample_in_a_new_order(words, model):
    batches = keras_str.load_dataset(words, model, batch_size=8, training=True, seed=1)
    first, second = texts(model, batches), texts(model, batches)
    assert first != second and sorted(first) == sorted(second) == sorted(WORDS)


def test_sets_are_mixed_by_weight(tmp_path, model):
    sets = [write_words(tmp_path / word, [word] * 100) for word in "ab"]
    counts = Counter(
        texts(model, keras_str.load_dataset(sets, model, training=True, weights=[9, 1], seed=1))
    )
    assert counts.total() == 200 and 8 <= counts["b"] <= 35


def test_skipped_samples_are_counted_by_reason(tmp_path, caplog):
    model = tiny_model(input={"height": 16, "width": 24})
    folder = write_words(tmp_path, ["ok", "aaaa", "abcdefghijk", "é", "né", "gone", "Abc"])
    (folder / "5.png").unlink()
    assert texts(model, keras_str.load_dataset(folder, model)) == ["ok", "abc"]
    for message in (
        "1 labels with too few CTC frames (the encoder gives 6), such as 'aaaa'",
        "1 labels too long",
        "2 labels outside the charset",
        "1 missing images",
    ):
        assert message in caplog.text


def test_if_nothing_is_left_the_rule_is_named(tmp_path, model):
    with pytest.raises(DataError, match="no sample is left:\n  2 labels outside the charset"):
        keras_str.load_dataset(write_words(tmp_path, ["é", "ü"]), model)


def test_a_stream_resumes_anywhere_and_workers_share_it_out(words, tmp_path, model):
    sets = [
        UsableSet("", [pack(Dataset(f), tmp_path / f"{i}")], model.label_rule)
        for i, f in enumerate([words, write_words(tmp_path / "x", ["x", "y", "z"])])
    ]

    def batches(count, **options):
        return list(
            stream(sets, [3, 1], [Handling(0.5), Handling()], model, 8, seed=3, **options).take(
                count
            )
        )

    whole, resumed = batches(12), batches(5, first_batch=7)
    np.testing.assert_array_equal(
        [images for images, _ in whole[7:]], [images for images, _ in resumed]
    )
    order = texts(model, whole)
    assert sum(text in "xyz" for text in order) in (23, 24, 25)
    assert sorted([text for text in order if text in WORDS][:32]) == sorted(WORDS)
    in_processes = batches(12, workers=2)
    for ours, theirs in zip(*map(tf.nest.flatten, (in_processes, whole)), strict=True):
        np.testing.assert_array_equal(ours, theirs)
    assert texts(model, batches(12, machine=(1, 2))) == order[1::2]


def test_boxes_and_outlines_follow_the_augmentation(tmp_path, model):
    pixels, buffer = np.zeros((40, 120), np.uint8), io.BytesIO()
    pixels[12:28, 78:102] = 255
    Image.fromarray(pixels).save(buffer, "PNG")
    boxes = np.array([[0.1, 0.1, 0.2, 0.2], [0.65, 0.3, 0.85, 0.7]])
    outline = np.stack(np.meshgrid(np.linspace(0.65, 0.85, 16), [0.3, 0.7]), -1)
    records = write_records(
        [Sample("n", buffer.getvalue(), "!a", boxes, outline)], tmp_path / "out"
    )
    usable = UsableSet("", [records], LabelRule(model.config, None, "remove"))
    images, targets = next(iter(stream([usable], [1], [Handling(1.0)], model, 32, seed=0)))
    assert np.ptp(targets["boxes"][:, 0], axis=0).min() > 0.03 and not np.any(
        targets["boxes"][:, 1:]
    )
    for image, box, edge in zip(
        images.numpy()[..., 0],
        targets["boxes"][:, 0].numpy(),
        targets["outline"].numpy(),
        strict=True,
    ):
        contrast = np.abs(image - np.median(image))
        rows, columns = np.nonzero(contrast > contrast.max() / 2)
        found = [columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]
        np.testing.assert_allclose(box * [64, 32, 64, 32], found, atol=2)
        np.testing.assert_allclose([*edge.min(axis=(0, 1)), *edge.max(axis=(0, 1))], box, atol=1e-4)


@pytest.mark.parametrize("punctuated", [False, True])
def test_only_a_plain_label_of_an_unpunctuated_set_may_lack_marks(punctuated, tmp_path):
    model = tiny_model(charset="ab1 .€")
    records = pack(Dataset(write_words(tmp_path / "in", ["ab", "a.b"])), tmp_path / "out")
    usable, handling = UsableSet("", [records], model.label_rule), Handling(0, punctuated)
    batch = next(iter(stream([usable], [1], [handling], model, 2, seed=0)))
    unwritten = dict(zip(texts(model, [batch]), batch[1]["unwritten"].numpy(), strict=True))
    assert model.charset.decode(np.flatnonzero(unwritten["ab"])) == ("" if punctuated else " .€")
    assert not unwritten["a.b"].any()


@pytest.mark.parametrize(
    ("flags", "label", "written"),
    [
        ({}, "aé", "aAeEéÉ"),
        ({"cased": False}, "AÉ", "AAEEÉÉ"),
        ({"accented": False}, "ae", "aAeEeE"),
        ({"accented": False}, "aé", "aAeEéÉ"),
        ({"accented": False, "cased": False}, "AE", "AAEEEE"),
    ],
)
def test_a_set_declares_what_its_labels_leave_out(flags, label, written, tmp_path):
    model = tiny_model(charset="aAeEéÉ")
    records = pack(Dataset(write_words(tmp_path / "in", [label])), tmp_path / "out")
    usable = UsableSet("", [records], model.label_rule)
    _, targets = next(iter(stream([usable], [1], [Handling(**flags)], model, 1, seed=0)))
    assert model.decode({"tokens": targets["stands_for"]}) == [written]


def test_lines_come_in_batches_of_like_width_and_resume_anywhere(tmp_path):
    model, labels = tiny_model(**TINY_LINES), ["a", "main road " * 4 + "24"] * 16
    records = pack(Dataset(write_words(tmp_path / "in", labels)), tmp_path / "out")
    shares = [WeightedSet(UsableSet("", [records], model.label_rule), 1, Handling(0.5))]

    def batches(first, count):
        lines = training_stream(shares, model.config, "line", 4, 0, first).take(count)
        return [(batch["line_pixels"], {"label": batch["line_label"]}) for batch in lines]

    whole = batches(0, 40)
    assert all(len(set(texts(model, [batch]))) == 1 for batch in whole)
    assert {images.shape[2] > 150 for images, _ in whole} == {False, True}
    for (ours, _), (theirs, _) in zip(whole[30:], batches(30, 10), strict=True):
        np.testing.assert_array_equal(ours, theirs)


@given(st.lists(st.integers(2, 1024), min_size=1, max_size=60), st.integers(1, 8))
def test_every_line_gets_one_of_a_few_widths_that_holds_it(steps, batch_size):
    own = 32 * np.array(steps)
    order, widths = group_lines(own, batch_size)
    assert sorted(order) == list(range(len(own))) and set(widths) <= set(WIDTHS)
    for at in range(0, len(own), batch_size):
        (width,) = set(widths[at : at + batch_size])
        widest = own[order[at : at + batch_size]].max()
        assert SQUEEZE * widest <= width <= 1.01 * STRETCH * widest
