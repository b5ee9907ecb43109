import json
import math
from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ImageFilter
from rapidfuzz.distance import Hamming
from wordfreq import word_frequency

from keras_str import Reader
from keras_str.config import ModelConfig
from keras_str.config.calibration import Scaling
from keras_str.layers.decoders import ctc
from keras_str.reading.planning import Planner
from keras_str.reading.prior.frequencies import TABLE, log_frequencies, write_table
from keras_str.reading.prior.near_misses import path_with_prior
from keras_str.reading.prior.word_prior import WordPrior
from keras_str.reading.search.paths import emitted, frame_shares, softmax
from keras_str.text.charset import Charset
from tests.helpers import draw, tiny_model

CHARSET = Charset("latin-plus")


def frames(*classes):
    """Each is a character, or `(character, runner-up, its probability)`. `_` is the blank."""
    rows = np.zeros((len(classes), len(CHARSET) + 1))
    for row, given_class in zip(rows, classes, strict=True):
        first, second, share = given_class if len(given_class) == 3 else (given_class, "_", 0)
        indices = [0 if char == "_" else CHARSET.classes[char] for char in (first, second)]
        np.add.at(row, indices, [1 - share, share])
    return rows


def weighed(text, rivals, is_ctc, prior):
    """`rivals` maps a character's index to its runner-up and that one's probability."""
    steps = []
    for index, char in enumerate(text):
        steps.append((char, *rivals[index]) if index in rivals else char)
        if is_ctc or index == len(text) - 1:
            steps.append("_")
    path, gain = path_with_prior(frames(*steps), CHARSET, is_ctc, prior)
    return CHARSET.decode(path[emitted(path.tolist(), is_ctc)].tolist()), gain


@pytest.mark.parametrize("is_ctc", [False, True])
@pytest.mark.parametrize(
    ("text", "rivals", "expected"),
    [
        ("harbcur", {4: ("o", 0.4)}, "harbour"),
        ("harbcur", {4: ("o", 0.01)}, "harbcur"),
        ("(Mcrkct)", {2: ("a", 0.45), 5: ("e", 0.45)}, "(Market)"),
        ("0PEN 24 hcurs dally", {0: ("O", 0.4), 9: ("o", 0.4)}, "OPEN 24 hours dally"),
        ("HEL1O", {3: ("l", 0.45)}, "HEL1O"),
        ("B055", {1: ("O", 0.45), 2: ("S", 0.45)}, "B055"),
        ("5O5", {0: ("S", 0.45), 2: ("S", 0.45)}, "5O5"),
        ("Straßc", {5: ("e", 0.45)}, "Straße"),
        ("fenêtrc", {6: ("e", 0.45)}, "fenêtre"),
        ("I'heure", {0: ("l", 0.3)}, "l'heure"),
        ("l'usine", {0: ("!", 0.4)}, "l'usine"),
        ("dell'acgua", {7: ("q", 0.3)}, "dell'acqua"),
        ("I'll", {0: ("l", 0.45)}, "I'll"),
        ("don’t", {3: ("_", 0.4)}, "don’t"),
        ("I’heure", {0: ("l", 0.3)}, "l’heure"),
        ("market²", {6: ("?", 0.4)}, "market²"),
        ("NTIER", {0: ("\ufffd", 0.4)}, "NTIER"),
        ("\ufffdYES", {0: ("E", 0.3)}, "\ufffdYES"),
    ],
)
def test_a_near_real_word_wins_but_a_clear_reading_or_a_code_stays(text, rivals, expected, is_ctc):
    assert weighed(text, rivals, is_ctc, WordPrior(1.0))[0] == expected


def test_a_doubt_about_the_case_stays():
    assert weighed("COWS", {0: ("c", 0.3)}, False, WordPrior(1.0)) == ("COWS", pytest.approx(1))


def test_an_attention_decoder_may_lose_its_last_letter_but_no_more():
    assert weighed("Willams", {4: ("_", 0.3)}, False, WordPrior(1.0))[0] == "Willams"
    assert weighed("Willx", {4: ("_", 0.3)}, False, WordPrior(1.0))[0] == "Will"


def test_a_real_word_among_many_guesses_stays_doubtful():
    # At each step, nearly half of the probability is spread too thinly to be tried.
    chances = 0.55 * frames(*"house", "_") + 0.45 / (len(CHARSET) + 1)
    _, gain = path_with_prior(chances, CHARSET, False, WordPrior(2.0))
    assert gain * chances.max(axis=1).prod() < 0.05


def test_the_confidence_follows_bayes_rule():
    factor = math.exp(1 + 0.3 * math.log(word_frequency("harbour", "en") / 1e-7))
    _, gain = weighed("harbcur", {4: ("o", 0.4)}, False, WordPrior(1.0))
    assert 0.6 * gain == pytest.approx(0.4 * factor / (0.4 * factor + 0.6), abs=0.005)


@pytest.mark.parametrize(
    ("left", "right", "share", "gap"),
    [
        ("birds", "under", 0.3, " "),
        ("birds", "under", 0.01, ""),
        ("with", "out", 0.45, ""),
        ("birds", "qzx", 0.45, ""),
        ("birds.", "com", 0.45, ""),
        ("1234", "5678", 0.45, ""),
    ],
)
def test_a_faint_space_parts_two_real_words_that_together_make_none(left, right, share, gap):
    path, _ = path_with_prior(
        frames(*left, ("_", " ", share), *right), CHARSET, True, WordPrior(1.0)
    )
    assert CHARSET.decode(path[emitted(path.tolist(), True)].tolist()) == left + gap + right


def test_real_words_do_not_lift_the_confidence_of_an_unclear_code_beside_them():
    word = (*"house", ("_", " ", 0.4), " ")  # a space that begins early is the same space
    chances = frames(*word * 20, *"AB1", ("2", "7", 0.45))
    _, gain = path_with_prior(chances, CHARSET, True, WordPrior(1.0))
    assert gain * frame_shares(chances, chances.argmax(axis=1)).prod() == pytest.approx(0.55)


def test_own_words_are_favoured_at_any_weight_but_never_forced():
    prior = WordPrior(0.0, ["Zyxel XS1930"])
    assert weighed("XS1980", {4: ("3", 0.1)}, True, prior)[0] == "XS1930"
    assert weighed("XS1980", {4: ("3", 0.001)}, True, prior)[0] == "XS1980"


@pytest.mark.parametrize("is_ctc", [False, True])
@pytest.mark.parametrize(
    ("text", "rivals"),
    [
        ("Bitcn", {4: ("h", 0.49)}),
        ("(FUCX)", {4: ("K", 0.49)}),
        ("Arschlocb", {8: ("h", 0.49)}),
        ("l'enculè", {7: ("é", 0.49)}),
        ("whorcs", {4: ("e", 0.49)}),
    ],
)
def test_no_reading_is_turned_into_an_offensive_word_nor_made_surer_by_that(text, rivals, is_ctc):
    assert weighed(text, rivals, is_ctc, WordPrior(2.0)) == (text, pytest.approx(1))


def test_an_offensive_word_stands_if_the_model_read_it_or_the_user_listed_it():
    assert weighed("Dick", {3: ("e", 0.3)}, False, WordPrior(1.0))[0] == "Dick"
    assert weighed("Dicx", {3: ("k", 0.3)}, False, WordPrior(1.0, ["Dick"]))[0] == "Dick"
    assert weighed("bitc", {3: ("e", 0.3)}, False, WordPrior(1.0))[0] == "bite"
    assert WordPrior(2.0).parting("big", "rapists") == 0
    (text, share), _ = WordPrior(2.0).reranked([("bitcn", 0.5), ("bitch", 0.4)])
    assert (text, share) == ("bitcn", pytest.approx(0.5))


def test_a_searchs_results_are_reranked_without_rewarding_more_words():
    ranked = WordPrior(1.0).reranked([("harbcur", 0.4), ("har bour", 0.3), ("harbour", 0.2)])
    assert [text for text, _ in ranked] == ["harbour", "harbcur", "har bour"]
    assert sum(share for _, share in ranked) < 1


@given(st.dictionaries(st.text("abcé", min_size=1), st.floats(1e-9, 0.1), min_size=1))
def test_the_table_gives_back_what_was_written(tmp_path_factory, frequencies):
    write_table(frequencies, table := tmp_path_factory.mktemp("table") / "words.bin")
    *found, missing = log_frequencies([*map(str.upper, frequencies), "z"], table)
    assert found == pytest.approx(np.log(list(frequencies.values())), abs=0.051)
    assert np.isnan(missing)


@pytest.mark.parametrize(
    ("language", "sign", "word"), [("hi", "।", "आ"), ("ru", "«", "и"), ("en", "|'|", "I'm")]
)
def test_a_lone_sign_does_not_lose_to_a_common_word(language, sign, word):
    prior = WordPrior(2.0, (), ModelConfig(languages=(language,)))
    assert prior.reranked([(sign, 0.5), (word, 0.4)])[0][0] == sign


def test_the_bundled_table_is_small_and_knows_the_main_languages():
    words = "window Fenster fenêtre ventana finestra janela książka çocuk město kylä".split()
    assert TABLE.stat().st_size < 1_500_000 and np.isfinite(log_frequencies(words)).all()


def test_a_lines_confidence_is_nearer_to_all_its_paths_than_the_best_path_is():
    """It is an estimate: two neighbouring frames may each be spared, and yet not both."""

    def spelt(path):
        return [c for c, _ in groupby(path) if c]

    errors = []
    for chances in softmax(np.random.default_rng(0).normal(0, 3, (60, 6, 3))):
        best = chances.argmax(axis=1)
        paths = (p for p in product(range(3), repeat=6) if spelt(p) == spelt(best))
        whole = sum(chances[range(6), path].prod() for path in paths)
        ours, in_graph = frame_shares(chances, best).prod(), np.float32([chances])
        assert float(ctc.text_probability(in_graph, best[None])[0]) == pytest.approx(ours, 1e-4)
        errors.append([ours - whole, chances.max(axis=1).prod() - whole])
    ours, best_path = np.abs(errors).mean(axis=0)
    assert ours < 0.6 * best_path and np.max(errors) < 0.1


@given(st.floats(0.001, 0.999), st.floats(0.3, 2), st.floats(-2, 2))
def test_a_scaling_can_be_undone(probability, slope, offset):
    scaling = Scaling(slope=slope, offset=offset)
    assert scaling.undo(scaling.apply(probability)) == pytest.approx(probability, rel=1e-4)


def test_the_bundled_prior_mends_blurred_words_and_leaves_confident_ones(reader):
    words = "kitchen harbour chemist laundry flowers parking gallery station".split()
    pairs = [
        (w, draw(w).filter(ImageFilter.GaussianBlur(b / 4))) for w in words for b in range(9, 17)
    ]
    plain, favoured = (reader.read_batch([i for _, i in pairs], prior=p) for p in (False, None))
    right = [
        sum(r.text == w for r, (w, _) in zip(side, pairs, strict=True))
        for side in (plain, favoured)
    ]
    assert right[1] > right[0]
    assert all(
        old == new for old, new in zip(plain, favoured, strict=True) if old.confidence >= 0.9
    )


def test_frequencies_do_not_choose_among_the_codes_that_only_a_pattern_finds(reader):
    pattern, plates = "[A-Z]{2}[0-9]{2} [A-Z]{3}", ("TG13LQL", "SA78KVI", "OJ85IUL", "BN42TFQ")
    crops = [draw(plate).filter(ImageFilter.GaussianBlur(2.5)) for plate in plates]
    crops = [c for c in crops if (r := reader.read(c)).confidence < 0.9 and " " not in r.text]
    found, plain = (reader.read_batch(crops, pattern=pattern, prior=p) for p in (None, False))
    assert crops and found == plain


def test_a_model_without_a_fitted_weight_has_no_prior():
    reader = Reader(tiny_model())
    assert Planner(reader.name, reader.config).plan(reader.runtime, {}).prior is None


def test_the_flags_reach_the_reader_and_the_table_says_so(cli, words, tmp_path):
    assert "with the word prior" in cli("evaluate", words).out
    assert not json.loads(cli("evaluate", words, "--no-prior", "--json").out)["prior"]
    draw("Il1lI").save(image := tmp_path / "unclear.png")
    plain = json.loads(cli("read", image, "--no-prior", "--beam", 9, "--json").out)
    other = next(
        t
        for t, _ in plain["alternatives"]
        if Hamming.distance(t.lower(), plain["text"].lower()) == 1
    )
    (tmp_path / "own.txt").write_text(f"{other}\r\n", "utf-16")
    read = cli("read", image, "--prior", tmp_path / "own.txt").out.split("\t")[1]
    assert read.lower() == other.lower()
