import re
from collections import Counter
from itertools import groupby, product

import numpy as np
import pytest
import tensorflow as tf
from hypothesis import given
from hypothesis import strategies as st

from keras_str import Lexicon, Reader
from keras_str.config import ModelConfig
from keras_str.errors import ConfigError
from keras_str.reading.runtimes.keras_model import KerasRuntime
from keras_str.reading.search.alphabet import Alphabet
from keras_str.reading.search.attention import AttentionScorer
from keras_str.reading.search.beam import beam_search
from keras_str.reading.search.constraints import AnyText
from keras_str.reading.search.ctc import CTCScorer
from keras_str.reading.search.search import Search
from keras_str.text.charset import Charset
from tests.helpers import tiny_model

CHARSET, FRAMES = Charset("aA1"), 5
seeds = st.integers(0, 10_000)


def ctc_case(seed, fold=str):
    """Logits, and every text's probability from summing over all paths."""
    logits = np.random.default_rng(seed).normal(0, 2, (FRAMES, 4))
    chances = np.exp(logits) / np.exp(logits).sum(axis=1, keepdims=True)
    texts = Counter()
    for path in product(range(4), repeat=FRAMES):
        marks = [fold(CHARSET.decode([index])) for index in path]
        texts["".join(mark for mark, _ in groupby(marks))] += chances[range(FRAMES), path].prod()
    return logits, texts


def search_ctc(logits, lexicon=None, allow=None, pattern=None, beam=None):
    search = Search(ModelConfig(charset=CHARSET.characters), FRAMES, lexicon, allow, pattern, beam)
    return search.run([CTCScorer(logits, np.arange(2 * FRAMES).reshape(-1, 2), search.alphabet)])


def assert_ranked(found, expected):
    assert [text for text, _ in found] == [text for text, _ in expected]
    np.testing.assert_allclose([p for _, p in found], [p for _, p in expected], rtol=1e-4)


@given(seeds)
def test_a_wide_ctc_beam_equals_brute_force(seed):
    logits, texts = ctc_case(seed)
    assert_ranked(search_ctc(logits, beam=300).ranked[:20], texts.most_common(20))


@given(
    seeds,
    st.sampled_from(["[aA]{2}1", "^1+$", "a?(1|AA)", r"\d.*a", "[^a]{3}"]),
    st.sampled_from([None, "aA1"]),
)
def test_a_pattern_finds_the_likeliest_match(seed, pattern, allow):
    logits, texts = ctc_case(seed)
    matches = [(text, p) for text, p in texts.most_common() if re.fullmatch(pattern, text)]
    assert_ranked(
        search_ctc(logits, allow=allow, pattern=pattern, beam=300).ranked[:2], matches[:2]
    )
    assert re.fullmatch(pattern, search_ctc(logits, pattern=pattern, beam=2).ranked[0][0])


@pytest.mark.parametrize(
    ("options", "text", "probability"),
    [
        ({"allow": "1-"}, "1-1", 1.0),
        ({"pattern": r"\d-\d"}, "1-1", 1.0),
        ({"lexicon": ("11", "1-1")}, "1-1", 1.0),
        ({"lexicon": ("11", "1—1")}, "1—1", 1.0),
        ({"allow": "1-–"}, "1–1", 0.9),
        ({"pattern": "1–1"}, "1–1", 0.9),
        ({"beam": 3}, "1–1", 0.9),
    ],
)
def test_a_constraints_plain_mark_stands_for_typographic_ones(options, text, probability):
    options = dict.fromkeys(("lexicon", "allow", "pattern", "beam")) | options
    search = Search(ModelConfig(charset="1–-"), 3, **options)
    logits = np.log(np.array([[0, 1, 0, 0], [0, 0, 0.9, 0.1], [0, 1, 0, 0]]) + 1e-9)
    best = search.run([CTCScorer(logits, np.zeros((3, 2)), search.alphabet)]).ranked[0]
    assert best == (text, pytest.approx(probability))
    if not search.has_lexicon:
        assert search.spelling()[1] == search.respelt("–") == text[1]


@given(seeds, st.sets(st.text("aA1", min_size=1, max_size=3), min_size=9))
def test_a_small_lexicon_is_scored_exactly(seed, words):
    logits, texts = ctc_case(seed)
    best = max(words, key=texts.get)
    assert_ranked(
        search_ctc(logits, Lexicon(words, ignore_case=False), beam=1).ranked, [(best, texts[best])]
    )


@given(seeds)
def test_a_lexicon_ignores_case_and_keeps_its_own_spelling(seed):
    logits, texts = ctc_case(seed, str.lower)
    words = ["A1", "1a", "aA", "Á1a", "11"]
    chances = {word: texts[word.lower().replace("á", "a")] for word in words}
    assert_ranked(search_ctc(logits, Lexicon(words), beam=5).ranked, Counter(chances).most_common())


def test_constraints_follow_the_case_that_was_asked_for():
    logits = 9 * np.eye(4)[[0, 1, 0, 3, 0]]
    assert search_ctc(logits, Lexicon(["a1", "11"]), allow="A1", pattern="A.").ranked[0][0] == "a1"
    for rules in (("A1", None), (None, "[A-Z]1")):
        search = Search(ModelConfig(charset="ab1"), FRAMES, None, *rules, None)
        assert (
            search.run([CTCScorer(logits, np.zeros((5, 2)), search.alphabet)]).ranked[0][0] == "A1"
        )


def test_ctc_characters_are_placed_at_their_frames():
    best = search_ctc(9 * np.eye(4)[[0, 1, 0, 1, 3]], allow="a1")
    assert best.ranked[0][0] == "aa1" and (best.positions[:, 0] / 2).tolist() == [1, 3, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pattern": "("}, "cannot be used"),
        ({"pattern": "b+"}, "matches no text"),
        ({"pattern": "a{9}"}, "needs 9"),
        ({"allow": "é"}, "cannot read 'é'"),
        ({"pattern": "a{99999}"}, "limit"),
    ],
)
def test_impossible_constraints_are_explained(options, message):
    with pytest.raises(ConfigError, match=message):
        search_ctc(np.zeros((FRAMES, 4)), **options)


@pytest.mark.parametrize(
    "options", [{"cell": "lstm", "location_aware": True}, {"bidirectional": True, "embedding": 4}]
)
def test_attention_search_equals_brute_force(options):
    model = tiny_model(
        charset="aA1",
        max_length=3,
        decoder={"name": "attention", "units": 8, "attention_units": 8, **options},
    )
    model.decoder.set_weights([4 * weight for weight in model.decoder.get_weights()])
    reader, texts = Reader(model), ["".join(t) for n in range(4) for t in product("aA1", repeat=n)]

    @given(seeds)
    def check(seed):
        image = np.random.default_rng(seed).integers(0, 256, (16, 64), np.uint8)
        chances = Counter(dict(zip(texts, likelihoods(image).numpy(), strict=True)))
        reading = reader.read(image, beam=40)
        assert_ranked(
            [(reading.text, reading.confidence), *reading.alternatives[:4]], chances.most_common(5)
        )
        assert reader.read(image, pattern="a.1", beam=9).text == max(
            ["aa1", "aA1", "a11"], key=chances.get
        )
        assert reader.read(image, lexicon=Lexicon(texts[9:], ignore_case=False)).text == max(
            texts[9:], key=chances.get
        )

    @tf.function(autograph=False)
    def likelihoods(image):
        batch = tf.tile(image[None, :, :, None], (len(texts), 1, 1, 1))
        details = model.run_stages(batch, tf.constant(model.encode(texts)))["decoder"]
        logits = tf.reshape(details["output"], (len(texts), -1, 4, 4))
        both = np.stack([model.encode(texts), model.encode(text[::-1] for text in texts)], 1)
        expected = np.pad(both[:, : 1 + model.decoder.bidirectional], ((0, 0), (0, 0), (0, 1)))
        steps = tf.gather(tf.nn.softmax(logits), expected, batch_dims=3)
        asked = tf.sequence_mask([[len(text) + 1] for text in texts], 4)
        return tf.reduce_max(tf.reduce_prod(tf.where(asked, steps, 1), 2), 1)

    check()


@pytest.mark.parametrize("width", [5, 1000])
def test_attention_beam_agrees_with_addons(addons, width):
    encoder = {"name": "compact", "width": 0.02}
    model = tiny_model(
        charset="abc",
        max_length=5,
        encoder=encoder,
        input={"height": 16, "width": 28},
        decoder={"name": "attention", "units": 6, "attention_units": 4, "embedding": 3},
    )
    names = "embedding key query query_bias score kernel recurrent_kernel bias logits logits_bias"
    model.decoder.set_weights([addons[f"beam_{name}"] for name in names.split()])
    runtime = KerasRuntime(model)
    for features, symbols, scores in zip(
        addons["beam_features"],
        addons[f"beam{width}_symbols"],
        addons[f"beam{width}_scores"],
        strict=True,
    ):
        memory = np.hstack([features, features @ addons["beam_key"], np.zeros((7, 2))])
        beginning = {"memory": np.float32([memory]), "state": np.zeros((1, 6 + 7), np.float32)}
        # Addons also returns texts that never ended, and those hold places in its beam.
        theirs = [
            (tuple(row[row > 0].tolist()), np.exp(score))
            for row, score in zip(symbols, scores, strict=True)
            if row[-1] == 0
        ]
        found = beam_search(
            AttentionScorer(runtime, beginning, Alphabet(model.charset)),
            AnyText([1, 2, 3]),
            width,
            count=width,
        )
        compared = len(theirs) if width == 1000 else 1
        assert theirs
        assert_ranked([(f.symbols, f.probability) for f in found[:compared]], theirs[:compared])
