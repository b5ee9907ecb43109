import pytest

from keras_str.config import load_config
from keras_str.config.loading import parse_overrides, to_yaml
from keras_str.errors import ConfigError


@pytest.fixture
def load(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "c.yaml").write_text(text, encoding)
        return load_config(tmp_path / "c.yaml")

    return run


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "model: {encoder: {name: vgg, widht: 2}}",
            "model.encoder: unknown key 'widht'; did you mean 'width'",
        ),
        ("trainig: {}", "unknown key 'trainig'; did you mean 'training'"),
        ("model: {encoder: resnt}", "unknown stage 'resnt'; did you mean 'resnet'"),
        ("training: {batch_size: many}", "training.batch_size: .*integer.*'many'"),
        ("training: {phases: [{lenght: 2}]}", "did you mean 'length'"),
        ("training:\n  steps: 1\n  steps: 2", "line 3: .*given twice"),
        ("model: [", "line 1: not valid YAML"),
        ("model: !!python/object/apply:os.getcwd []", "not valid YAML"),
        ("version: 99", "needs a newer keras-str"),
        ("extends: c.yaml", "extends itself"),
        ("model: " + "[" * 5000, "limit of 20 levels"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
            "limit of 20,000",
        ),
    ],
    ids=range(12),
)
def test_mistakes_name_the_file_and_the_cause(load, text, message):
    with pytest.raises(ConfigError, match=f"c.yaml.*{message}"):
        load(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_mean_what_the_user_meant(load, encoding):
    config = load(
        "# café\r\nmodel: {charset: 0123456789}\r\n"
        "training: {steps: 1e3, val: no, optimizer: {learning_rate: 1e-3}}",
        encoding,
    )
    assert config.model.charset == "0123456789"
    assert (
        config.training.steps,
        config.training.val,
        config.training.optimizer.learning_rate,
    ) == (1000, "no", 0.001)


def test_overrides_reach_any_key_and_a_new_stage_drops_the_old_options():
    overrides = parse_overrides(
        ["encoder.width=0.5", "training.seed=3", "decoder=ctc", "charset=[]01", "freeze=[encoder]"]
    )
    config = load_config("moran", overrides)
    assert (config.model.encoder.width, config.model.encoder.padded_pools) == (0.5, True)
    assert (config.model.decoder.name, config.model.charset) == ("ctc", "[]01")
    assert (config.training.seed, config.training.freeze) == (3, ("encoder",))


@pytest.mark.parametrize("charset", ["ascii", "0123", "~", "nul#:é€ ", "ü\u0301"])
def test_a_resolved_config_reads_back_the_same(load, charset):
    config = load_config("moran", {"charset": charset})
    assert load(to_yaml(config)) == config
    assert charset == "ascii" or config.model.charset == charset


def test_adadelta_has_its_own_usual_rate():
    assert (
        load_config("compact", {"optimizer.name": "adadelta"}).training.optimizer.learning_rate == 1
    )


def test_a_misspelt_preset_or_override_gets_the_nearest():
    with pytest.raises(ConfigError, match="did you mean 'moran'"):
        load_config("moren")
    with pytest.raises(ConfigError, match="did you mean 'batch_size'"):
        load_config("moran", {"batchsize": 1})


@pytest.mark.parametrize(
    ("key", "meant"),
    [("learning_rate", "optimizer.learning_rate"), ("epochs", "steps"), ("width", "input.width")],
)
def test_an_override_from_another_place_points_to_its_key(key, meant):
    with pytest.raises(ConfigError, match=f"did you mean '{meant}'"):
        load_config("compact", {key: 16})
    load_config("compact", {meant: 16})
