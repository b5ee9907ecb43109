"""The graph that exports hold, beside the NumPy code that `Reader` runs."""

import functools
import itertools
import re
from collections import defaultdict

import numpy as np
import pytest
import tensorflow as tf
from ai_edge_litert.interpreter import Interpreter
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageFilter, ImageOps

from keras_str import Reader
from keras_str.config import ModelConfig
from keras_str.config.locating import PRETRAINED
from keras_str.errors import ConfigError
from keras_str.reading.graph.crops import CropReader
from keras_str.reading.graph.near_misses import tokens_with_prior
from keras_str.reading.graph.search import accepts, search_frames
from keras_str.reading.graph.states import state_table
from keras_str.reading.graph.word_prior import GraphPrior
from keras_str.reading.lexicon import Lexicon
from keras_str.reading.looks import choose_views
from keras_str.reading.planning import Plan, Planner
from keras_str.reading.prior.near_misses import path_with_prior
from keras_str.reading.prior.word_prior import WordPrior
from keras_str.reading.result import Reading
from keras_str.reading.rotation import best_rotation
from keras_str.reading.search.paths import emitted, softmax
from keras_str.reading.search.search import Search
from keras_str.text.charset import Charset
from tests.helpers import draw

CHARSET = Charset(Charset("ascii").characters + "ßéשלוםס’²\ufffd")
PRIOR = WordPrior(1.5, ["Zyxel XS1930"], ModelConfig(charset=CHARSET.characters, languages=("he",)))
WORDS = """harbour HELLO (Market) birdsunder without l'heure dell'acqua I'll B055 5O5 XS1930 zyxel
Straße café a . -- 0PEN Williams birds.com םולש slut sIut cocks c0ck
don’t l’usine tier² \ufffdTIER""".split()


def blurred(text, radius):
    return draw(text).filter(ImageFilter.GaussianBlur(radius))


def text_of(characters):
    return "".join(map(chr, filter(None, np.ravel(characters))))


@functools.cache
def prior_in_graph():
    specs = [tf.TensorSpec((None, len(CHARSET) + 1)), tf.TensorSpec((), tf.bool)]
    weigh = functools.partial(tokens_with_prior, prior=GraphPrior(PRIOR))
    return tf.function(weigh, input_signature=specs, autograph=False)


@settings(max_examples=150)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=3), st.booleans(), st.integers(0, 999))
def test_the_prior_chooses_and_scores_alike(words, is_ctc, seed):
    rng, steps = np.random.default_rng(seed), CHARSET.encode(" ".join(words))
    steps = (
        [step for c in steps for step in [c] * rng.integers(1, 3) + [0]] if is_ctc else [*steps, 0]
    )
    chances = 1e-7 + np.eye(len(CHARSET) + 1, dtype=np.float32)[steps]
    for step in np.flatnonzero(steps):
        for _ in range(rng.poisson(0.3)):
            rivals = "lIO0cS5eHho.\ufffd" if CHARSET.decode([steps[step]]) < "א" else "סל."
            chances[step, CHARSET.classes[rng.choice(list(rivals))]] += rng.uniform(0, 1.5)
    chances[np.equal(steps, 0), CHARSET.classes[" "]] += (
        is_ctc * rng.uniform(0, 0.6, steps.count(0)) ** 2
    )
    chances[:, 0] += rng.uniform(0, 0.9, len(steps)) ** 9
    chances /= chances.sum(axis=1, keepdims=True)
    path, gain = path_with_prior(chances, CHARSET, is_ctc, PRIOR)
    tokens, theirs = prior_in_graph()(chances, is_ctc)
    assert CHARSET.decode(tokens.numpy()) == CHARSET.decode(path[emitted(path.tolist(), is_ctc)])
    # The graph holds the Hebrew list's frequencies to a tenth of a nat.
    assert float(theirs) == pytest.approx(gain, rel=0.03)


@pytest.mark.parametrize(
    ("options", "expression"),
    [
        ({"allow": "a1"}, "[a1]*"),
        ({"pattern": "(aa|b)1+"}, "(aa|b)1+"),
        ({"lexicon": ("aa", "ab1", "b", "111")}, "aa|ab1|b|111"),
    ],
)
def test_the_search_finds_the_likeliest_text_of_all_paths(options, expression):
    given_options = dict.fromkeys(("lexicon", "allow", "pattern", "beam")) | options
    table = state_table(Search(ModelConfig(charset="ab1"), 9, **given_options))
    search = tf.function(functools.partial(search_frames, table), autograph=False)
    accept = tf.function(functools.partial(accepts, table), autograph=False)
    for logits in np.random.default_rng(0).normal(0, 3, (12, 5, 4)).astype(np.float32):
        totals, chances = defaultdict(float), softmax(logits)
        for path in itertools.product(range(4), repeat=5):
            text = "".join(" ab1"[c] for c, _ in itertools.groupby(path) if c)
            totals[text] += chances[range(5), path].prod()
        best = max((text for text in totals if re.fullmatch(expression, text)), key=totals.get)
        found = search(logits)
        text = Charset("ab1").decode(found.tokens.numpy())
        # The beam leaves out faint paths, which may decide a near tie.
        assert re.fullmatch(expression, text) and totals[text] > 0.9 * totals[best]
        assert 0.8 * totals[text] < found.probability <= totals[text] * 1.001
        for path in (found.tokens.numpy(), np.int32(logits.argmax(axis=1))):
            assert accept(path) == bool(re.fullmatch(expression, Charset("ab1").decode(path)))


def test_a_pattern_with_right_to_left_letters_is_refused():
    with pytest.raises(ConfigError, match="right-to-left letters"):
        state_table(Search(ModelConfig(charset="אב1"), 9, None, None, "א+1", None))


@pytest.mark.parametrize(
    ("allow", "pattern", "spelling"),
    [(None, None, "ab1"), ("A1", None, "Ab1"), (None, "[A-B]+1", "AB1"), (None, "a.", "ab1")],
)
def test_a_model_without_case_spells_as_the_options_ask(allow, pattern, spelling):
    assert Search(ModelConfig(charset="ab1"), 9, None, allow, pattern, None).spelling() == spelling


CROPS = {
    "word": draw("OPEN"),
    "one pixel": Image.new("RGB", (1, 1)),
    "one column": Image.new("RGB", (1, 40), "white"),
    "blank": Image.new("RGB", (90, 30), "white"),
    "equal luminance": draw("Harbour", ink=(200, 0, 0), ground=(0, 102, 0)),
    "large": draw("Market", size=500),
    "line": draw("The quick brown fox jumps over the lazy dogs near the harbour"),
    "wide margins": ImageOps.expand(draw("Total amount 12.60"), (300, 70), "white"),
    "up": draw("Pharmacy").rotate(90, expand=True),
    "down": draw("Hotel 24").rotate(270, expand=True),
    "a bar": draw("|"),
    **{f"blurred {word}": blurred(word, 2.7) for word in ("harbour", "kitchen", "N0.52-b")},
    "blurred line": blurred("the birds were singing under the old bridge", 2.4),
}


@pytest.mark.parametrize("name", ["default", "mobile"])
def test_a_bundled_file_reads_by_itself_as_the_reader_does(name):
    reader = Reader(name)
    crop = Interpreter(str(PRETRAINED / f"{name}.tflite")).get_signature_runner("crop")
    ours = {kind: reader.read(image) for kind, image in CROPS.items()}
    gaps = []
    for kind, image in CROPS.items():
        outputs = crop(image=np.asarray(image)[None])
        gaps.append(abs(outputs["confidence"][0] - ours[kind].confidence))
        assert text_of(outputs["characters"]) == ours[kind].text or ours[kind].confidence < 0.3, (
            kind
        )
    # A pixel that is rounded the other way can move an 8-bit network across a threshold.
    assert max(gaps) < 0.15 and np.mean(gaps) < 0.015
    # Each rule had its turn.
    assert (ours["up"].angle, ours["down"].angle) == (270, 90)
    assert choose_views(reader.runtime, [CROPS["wide margins"]])[0][0].band
    without = reader.read_batch(CROPS.values(), prior=False)
    assert (
        max(abs(a.confidence - b.confidence) for a, b in zip(ours.values(), without, strict=True))
        > 0.1
    )


def in_graph(reader, config, options):
    """The graph, around the network that `reader` runs."""
    classes, runtime = len(config.charset) + 1, reader.runtime
    look = {"tokens": (1, None), "logits": (1, None, classes), "confidence": (1,)}
    shapes = {
        "pixels": look,
        "line": look | {"extent": (1, None, 2)},
        "begin": {"memory": (1, None, None), "state": (1, None)},
        "step": {"logits": (8, classes), "next_state": (8, None)},
    }
    names = {"begin": ["word"], "step": ["memory", "state", "symbols", "backward"]}

    def call(name, *inputs):
        def run(*arrays):
            outputs = runtime.call(name, **dict(zip(names.get(name, [name]), arrays, strict=True)))
            return [outputs[key] for key in shapes[name]]

        types = [tf.int32 if key == "tokens" else tf.float32 for key in shapes[name]]
        pairs = zip(shapes[name].items(), tf.numpy_function(run, inputs, types), strict=True)
        return {key: tf.ensure_shape(output, shape) for (key, shape), output in pairs}

    network = {name: functools.partial(call, name) for name in shapes}
    read = CropReader(network, config, Planner("", config).plan(runtime, options))
    spec = tf.TensorSpec((None, None, 3), tf.uint8)
    return tf.function(lambda image: read(image), input_signature=[spec], autograph=False)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"pattern": r"[A-Z]{2}\d{3}", "prior": False}, {"SO1O5": "SO105", "50105": "SO105"}),
        (
            {"lexicon": Lexicon(["Exit", "entry", "Open all day, every day of the week"])},
            {
                "EXlT": "Exit",
                "ENTRY": "entry",
                "open all day every day of the week": "Open all day, every day of the week",
            },
        ),
        pytest.param({"allow": "0123456789"}, {"1O0": "100", "42": "42"}, marks=pytest.mark.slow),
        pytest.param(
            {"pattern": r"\d{27}"},
            {"3141592653" * 2 + "314159O": "3141592653" * 2 + "3141590"},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_built_in_options_read_as_the_readers_do(reader, options, expected):
    read = in_graph(reader, reader.config, options)
    for shown, text in expected.items():
        ours, (characters, confidence) = (
            reader.read(draw(shown), **options),
            read(np.asarray(draw(shown))),
        )
        assert text_of(characters) == ours.text == text
        assert float(confidence) == pytest.approx(ours.confidence, abs=0.03)


@pytest.mark.slow
def test_right_to_left_text_comes_in_typed_order(reader):
    charset = reader.config.charset.translate(str.maketrans("abc", "אבג"))
    config = reader.config.model_copy(update={"charset": charset})
    for options in ({"prior": False}, {"lexicon": ["גבא 21", "(אבג) 12"]}):
        characters, _ = in_graph(reader, config, options)(np.asarray(draw("12 (cba)")))
        assert text_of(characters) == "(אבג) 12"


@pytest.mark.parametrize(
    ("upright", "turned", "expected"),
    [
        ("\ufffd" * 3, "abc", "abc"),
        ("\ufffd", "abc", "\ufffd"),
        ("ab\ufffd", "abc", "ab\ufffd"),
        ("", "abc", "abc"),
        ("", "||", ""),
        ("", "a", ""),
    ],
)
def test_a_turn_wins_with_letters_over_a_blank_or_another_script(upright, turned, expected):
    """This network is surer of `upright` than it is of `turned`."""
    config = ModelConfig(charset="abc|\ufffd")
    tokens = [[*Charset(config.charset).encode(text), 0, 0, 0][:3] for text in (upright, turned)]
    tall = Image.linear_gradient("L").resize((20, 80)).convert("RGB")

    def look(pixels):
        is_turned = tf.cast(pixels[:, 0, 0, 0] != pixels[:, 0, -1, 0], tf.int32)
        chosen = tf.gather(tokens, is_turned)
        confidence = tf.gather([0.8, 0.6], is_turned)
        return {"tokens": chosen, "logits": tf.one_hot(chosen, 6), "confidence": confidence}

    read = CropReader({"pixels": look}, config, Plan(None, None, None, False))
    ours = best_rotation(lambda _: Reading(turned, 0.6), tall, Reading(upright, 0.8), None)
    assert text_of(tf.function(read, autograph=False)(np.asarray(tall))[0]) == ours.text == expected
