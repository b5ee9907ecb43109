import os
import signal

import numpy as np
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import keras_str
from keras_str.config import load_config
from keras_str.errors import Interrupted
from keras_str.training import trainer
from keras_str.training.checkpoints import load_checkpoint
from keras_str.training.run import prepare_run, train
from tests.helpers import TINY_LOCALISER, write_words
from tests.training.runs import largest_difference, log_of, weights_of, write_config

TPS = {"name": "tps", "points": 6, "localiser": TINY_LOCALISER}
PHASES = [
    {"freeze": "rectifier", "skip_rectifier": True},
    {"freeze": ["encoder", "decoder"]},
]


def interrupt_at(monkeypatch, step, number=signal.SIGINT):
    take_step = trainer.Trainer._step

    def signalling(self, function):
        if self.position.step + 1 == step:
            os.kill(os.getpid(), number)
        return take_step(self, function)

    monkeypatch.setattr(trainer.Trainer, "_step", signalling)


def test_a_run_leaves_its_models_config_and_logs(cli, words, tmp_path):
    config, run = write_config(tmp_path, words, {"rectifier": TPS}), tmp_path / "größe 字"
    result = cli("train", config, "--out", run, "--train", f"{words}:2", "precision=mixed_bfloat16")
    assert result.status == 0 and "validation accuracy" in result.out
    assert "step 20 (100%)" in result.err and "% of 32: '" in result.err
    assert load_config(run / "config.yaml").training.train[0].weight == 2
    assert (
        largest_difference(keras_str.load_model(run / "last.keras").get_weights(), weights_of(run))
        == 0
    )
    assert keras_str.Reader(run).config.calibration != load_config(config).model.calibration
    assert [row["step"] for row in log_of(run)] == ["10", "20"]
    assert {"loss", "val_accuracy", "rectified"} <= set(
        EventAccumulator(str(run / "tensorboard")).Reload().Tags()["tensors"]
    )

    before = (run / "config.yaml").read_text()
    refused = cli("train", config, "--out", run, "--train", f"{words}:2", "batch_size=4")
    assert refused.status == 1 and "training.batch_size was 8, is now 4" in refused.err
    assert (run / "config.yaml").read_text() == before
    assert "not a run folder" in cli("train", config, "--out", words).err


def test_resuming_gives_the_uninterrupted_weights_and_frozen_stages_stay_put(
    words, tmp_path, monkeypatch, caplog
):
    config = write_config(
        tmp_path,
        words,
        {"rectifier": TPS},
        phases=PHASES,
        averaging=0.9,
        steps=24,
        validate_every=12,
    )
    train(config, tmp_path / "whole")
    model, run = keras_str.build_model(config), tmp_path / "broken"

    def stages(weights):
        model.set_weights(weights)
        return {name: stage.get_weights() for name, stage in model.stages.items()}

    interrupt_at(monkeypatch, 15, signal.SIGTERM)
    with pytest.raises(Interrupted, match="step 15"):
        train(config, run)
    newest = run / "checkpoints/step-000000015.npz"
    newest.write_bytes(newest.read_bytes()[:-5000])
    first_phase = stages(weights_of(run))
    monkeypatch.undo()
    train(config, run)
    assert "step-000000015.npz is damaged" in caplog.text
    ours, theirs = (
        load_checkpoint(folder / "checkpoints").arrays for folder in (run, tmp_path / "whole")
    )
    assert all(largest_difference(ours[group], theirs[group]) < 1e-6 for group in ours)

    second_phase = stages(weights_of(run))
    moved = {
        name
        for name in first_phase
        if largest_difference(first_phase[name], second_phase[name]) > 0
    }
    assert moved == {"rectifier"}
    model.rectifier.set_weights(first_phase["rectifier"])
    assert not np.any(model.rectifier.head.kernel) and not np.any(
        model.rectifier.localiser.get_layer("conv0_norm").moving_mean
    )


def test_a_loss_that_is_not_finite_stops_the_run_and_keeps_the_last_good_weights(
    cli, words, tmp_path, monkeypatch
):
    monkeypatch.setattr(
        trainer, "learning_rate", lambda config, progress: 1e-3 if progress < 0.6 else 1e38
    )
    result = cli(
        "train", write_config(tmp_path, words, {"rectifier": TPS}), "--out", tmp_path / "run"
    )
    assert result.status == 1 and "became" in result.err and "learning rate at 1e+38" in result.err
    assert load_checkpoint(tmp_path / "run/checkpoints").position.step == 10
    assert all(
        np.isfinite(w).all()
        for w in keras_str.load_model(tmp_path / "run/last.keras").get_weights()
    )


@pytest.mark.parametrize("last_step", [False, True])
def test_a_float16_run_that_diverges_stops_likewise(last_step, cli, words, tmp_path, monkeypatch):
    """Its steps are skipped, so neither the loss nor the weights show it."""
    sudden = 0.75 if last_step else 0.5
    monkeypatch.setattr(
        trainer, "learning_rate", lambda config, progress: 1e-3 if progress < sudden else 1e30
    )
    settings = {"precision": "mixed_float16", "steps": 4, "validate_every": 2, "batch_size": 2}
    run = tmp_path / "run"
    result = cli("train", write_config(tmp_path, words, **settings), "--out", run)
    cause = "outputs became non-finite" if last_step else "too large for float16"
    assert result.status == 1 and cause in result.err and "rate at 1e+30" in result.err
    assert [row["step"] for row in log_of(run)] == ["2"] and float(log_of(run)[0]["loss"]) > 1
    assert load_checkpoint(run / "checkpoints").position.step == 2
    kept = keras_str.load_model(run / "last.keras").get_weights()
    assert largest_difference(kept, weights_of(run)) == 0


def test_minutes_fit_the_whole_schedule(words, tmp_path, monkeypatch):
    clock = iter(range(10_000))
    monkeypatch.setattr(trainer, "monotonic", lambda: next(clock))
    end = train(
        write_config(tmp_path, words, minutes=1, steps=5, validate_every=999), tmp_path / "run"
    )
    assert end.step > 5 and 60 <= end.seconds < 64
    assert float(log_of(tmp_path / "run")[-1]["learning_rate"]) < 0.02 * 3e-3


@pytest.mark.parametrize(
    "start", [["init=mobile"], pytest.param([], marks=pytest.mark.slow)], ids=["mobile", "default"]
)
def test_fine_tuning_holds_out_adds_characters_and_never_ends_worse(start, cli, tmp_path):
    folder = write_words(tmp_path / "set", ["OPEN", "SALE", "HOTEL", "BANK"] * 5)
    (folder / "gt.txt").write_text(
        (folder / "gt.txt").read_text().replace("OPEN", "€öЖ", 1), "utf-8"
    )
    settings = [
        "steps=3",
        "batch_size=4",
        "optimizer.learning_rate=1",
        "freeze=[rectifier, encoder]",
        *start,
    ]
    result = cli("train", "finetune", "--train", folder, "--out", tmp_path / "run", *settings)
    assert (
        "100.0% before, 100.0% after" in result.out and "0.0% of 2" in result.err.splitlines()[-1]
    )
    best = keras_str.Reader(tmp_path / "run")
    assert best.config.charset.endswith("\ufffdЖ") and best.read(folder / "1.png").text == "SALE"


def test_mended_labels_are_packed_anew(cli, tmp_path):
    config = write_config(tmp_path, write_words(tmp_path / "set", ["é", "ü"]), steps=1)
    assert "no sample is left" in cli("train", config, "--out", tmp_path / "run").err
    write_words(tmp_path / "set", ["e", "u"])
    assert cli("train", config, "--out", tmp_path / "run").status == 0


@pytest.mark.slow
def test_float16_with_loss_scaling_learns_and_resumes_after_ctrl_c(words, tmp_path, monkeypatch):
    optimizer = {"name": "adamw", "weight_decay": 0.01, "clip_norm": 5}
    config = write_config(
        tmp_path,
        words,
        {"rectifier": TPS},
        precision="mixed_float16",
        optimizer=optimizer,
        steps=60,
    )
    interrupt_at(monkeypatch, 25)
    with pytest.raises(Interrupted, match="step 25"):
        train(config, tmp_path / "run")
    monkeypatch.undo()
    assert train(config, tmp_path / "run").step == 60
    first, *_, last = (float(row["loss"]) for row in log_of(tmp_path / "run"))
    assert last < 0.6 * first


@pytest.mark.slow
def test_fine_tuning_at_another_size_and_charset_starts_from_what_was_known(words, tmp_path):
    size = {"input.width": 160, "input.height": 64, "input.channels": 3}
    settings = {"train": str(words), "val": str(words), "steps": 1, "batch_size": 2}
    overrides = {**size, **settings, "charset": "zyxwvutsrqponmlkjihgfedcba9876543210"}
    assert train("finetune", tmp_path / "run", overrides).first_accuracy > 70
    assert keras_str.load_model(tmp_path / "run").config.rectifier.output_size == (32, 125)


@pytest.mark.parametrize(("batch_size", "warns"), [(1, True), (2, False)])
def test_batches_of_one_are_pointed_out_where_they_are_slow(
    batch_size, warns, words, tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr("keras_str.training.run.lone_images_are_slow", lambda: True)
    config = write_config(tmp_path, words, {})
    prepare_run(config, tmp_path / "run", {"batch_size": batch_size}, tmp_path)
    assert ("TF_ENABLE_ONEDNN_OPTS=0" in caplog.text) == warns
