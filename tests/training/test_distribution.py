import json
import time

import pytest

from keras_str.data.records.shards import write_records
from keras_str.synth.fonts import built_in_font
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer
from keras_str.training.run import train
from tests.helpers import TINY_ATTENTION, TINY_LOCALISER, WORDS, python
from tests.training.runs import (
    drift,
    largest_difference,
    launch,
    launch_cluster,
    log_of,
    weights_of,
    write_config,
)

MODELS = {
    "ctc": {},
    "attention": {
        "rectifier": {"name": "tps", "points": 6, "localiser": TINY_LOCALISER, "outline_weight": 5},
        "decoder": {**TINY_ATTENTION, "ctc_weight": 0.5},
    },
    "boxes": {
        "encoder": {"name": "vgg-2d", "width": 0.06, "blocks": [1] * 4, "detection_weight": 3},
        "decoder": {
            "name": "attention-2d",
            "units": 16,
            "attention_units": 8,
            "coordinate_channels": 4,
            "alignment_weight": 3,
            "half_life": 50,
        },
    },
}
CASES = [name if name == "ctc" else pytest.param(name, marks=pytest.mark.slow) for name in MODELS]
# Rounding differences grow with the rate, and with optimisers that normalise tiny gradients.
GENTLE = {
    "name": "adadelta",
    "learning_rate": 0.002,
    "epsilon": 1e-4,
    "clip_norm": 0.5,
    "decay": "none",
}
EXACT = {"steps": 110, "validate_every": 55, "optimizer": GENTLE, "sync_batch_norm": True}


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    renderer = Renderer([built_in_font()], TextSource(WORDS))
    return write_records(
        map(renderer.render, range(33)), tmp_path_factory.mktemp("rendered")
    ).folder


@pytest.mark.parametrize("name", CASES)
def test_train_py_reaches_the_same_weights_on_one_and_two_replicas(name, rendered, tmp_path):
    config = write_config(tmp_path, rendered, MODELS[name], **EXACT)
    train(config, tmp_path / "one")
    result = python("train.py", config, "--out", tmp_path / "two", "cpu_devices=2")
    assert "2 replicas under MirroredStrategy" in result.err and "% of 33:" in result.err, (
        result.err
    )
    assert drift(tmp_path / "one", tmp_path / "two") < 0.02
    one, two = ([float(row["loss"]) for row in log_of(tmp_path / run)] for run in ("one", "two"))
    assert two == pytest.approx(one, rel=1e-3) and one[1] < one[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimizer"),
    [
        *((name, {"learning_rate": 0.01, "global_clipnorm": 0.5}) for name in MODELS),
        ("ctc", {"learning_rate": 1e-4}),  # clipping would hide a loss that is scaled wrongly
    ],
)
def test_a_users_own_fit_reaches_the_same_weights_with_an_uneven_last_batch(
    name, optimizer, rendered
):
    result = python(
        "-m", "tests.training.fit_in_scope", rendered, *map(json.dumps, (MODELS[name], optimizer))
    )
    assert result.status == 0, result.err
    measured = json.loads(result.out)
    assert (
        measured["apart"] < 1e-2
        and measured["steps"] == [105, 105]
        and measured["counted"] == [33, 33]
    )
    assert measured["losses"][1] == pytest.approx(measured["losses"][0], rel=1e-3)


def wait_for(path, process):
    deadline = time.monotonic() + 300
    while not path.exists():
        assert process.poll() is None and time.monotonic() < deadline, process.communicate(
            timeout=5
        )[1]
        time.sleep(0.01)


@pytest.mark.slow
def test_the_same_command_continues_after_sigkill(words, tmp_path):
    config, run = write_config(tmp_path, words, steps=400, validate_every=50), tmp_path / "killed"
    for moment in ("checkpoints/step-000000050.npz", "checkpoints/step-000000200.npz"):
        process = launch(config, run)
        wait_for(run / moment, process)
        process.kill()
        process.communicate()
    assert "resuming from step 2" in launch(config, run).communicate(timeout=300)[1]
    train(config, tmp_path / "whole")
    assert largest_difference(weights_of(run), weights_of(tmp_path / "whole")) < 1e-5
    assert [row["step"] for row in log_of(run)] == [
        row["step"] for row in log_of(tmp_path / "whole")
    ]


@pytest.mark.slow
def test_two_workers_equal_one_and_resume_after_one_is_killed(rendered, tmp_path):
    config, run = write_config(tmp_path, rendered, augment=0, **EXACT), tmp_path / "cluster"
    chief, other = workers = launch_cluster(config, run)
    try:
        wait_for(run / "checkpoints/step-000000055.npz", chief)
        other.kill()
        assert "lost contact with another worker" in chief.communicate(timeout=300)[1]
        workers += launch_cluster(config, run)
        (chief_out, chief_err), (other_out, other_err) = (
            w.communicate(timeout=300) for w in workers[2:]
        )
    finally:
        for worker in workers:
            worker.kill()
    assert "resuming from step 55" in chief_err and "resuming from step 55" in other_err
    assert "best.keras" in chief_out and not other_out and "validation" not in other_err
    assert len(list((run / "tensorboard").iterdir())) == 2  # one for each start of the chief
    # Only disjoint halves of each batch, on equal weights, can add up to a single worker's run.
    train(config, tmp_path / "single")
    assert drift(tmp_path / "single", run) < 0.02
