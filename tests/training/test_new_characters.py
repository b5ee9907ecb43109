import pytest

from keras_str.config import load_config
from keras_str.errors import TrainingError
from keras_str.model.saving import save_model
from keras_str.training.run import prepare_run, train
from tests.helpers import tiny_model, write_words

GENTLE, BOLD = (load_config(name).training for name in ("finetune", "new-script"))


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    save_model(tiny_model(), path := tmp_path_factory.mktemp("start") / "tiny.keras")
    return str(path)


def settings(folder, start, labels):
    words = str(write_words(folder / "set", labels))
    return {"train": words, "val": words, "init": start, "steps": 1, "batch_size": 2}


@pytest.mark.parametrize(
    ("labels", "expected"),
    [(["мир", "да"], BOLD), (["мир", "open"], BOLD), (["hotel", "open", "5₹"], GENTLE)],
    ids=["another script", "a mix", "one new sign"],
)
def test_finetune_is_bold_only_with_a_new_script(labels, expected, start, tmp_path):
    overrides = {**settings(tmp_path, start, labels), "optimizer.warmup": 0.5}
    trainer = prepare_run("finetune", tmp_path / "run", overrides, tmp_path)
    assert set(trainer.model.config.charset) >= set("".join(labels))
    for used in (
        trainer.config,
        trainer.data.config,
        load_config(tmp_path / "run/config.yaml").training,
    ):
        assert used.optimizer.learning_rate == expected.optimizer.learning_rate
        assert (used.augment, used.optimizer.warmup, used.steps) == (expected.augment, 0.5, 1)


def test_the_same_command_resumes_a_bold_run_and_another_is_told_its_own_change(start, tmp_path):
    overrides = settings(tmp_path, start, ["мир", "да"])
    assert [train("finetune", tmp_path / "run", overrides).step for _ in range(2)] == [1, 1]
    with pytest.raises(TrainingError, match="seed") as refusal:
        train("finetune", tmp_path / "run", {**overrides, "seed": 3})
    assert "learning_rate" not in str(refusal.value)
