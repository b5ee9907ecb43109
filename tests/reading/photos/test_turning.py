"""Reading found words, with a reader whose answers are scripted."""

import numpy as np
import pytest
from PIL import Image

from keras_str.reading.photos.finding import Found
from keras_str.reading.photos.levels import Levels
from keras_str.reading.photos.turning import read_found
from keras_str.reading.result import Reading
from tests.photos import quad


def read_one(*answers):
    """The word that a black box on white gives, and the darkness of each crop that was read."""
    photo, answers, darkness = Image.new("L", (400, 200), 255), iter(answers), []
    photo.paste(0, (100, 80, 300, 120))

    def read(crop):
        darkness.append(np.mean(np.asarray(crop) < 128))
        return Reading(*next(answers))

    found = [Found(np.array(quad(100, 80, 300, 120), float), 40.0, 0.9)]
    (word,) = read_found(read, Levels(photo), found, turns=False)
    return word, darkness


@pytest.mark.parametrize(
    ("second", "text", "confidence"),
    [(("Cafe", 0.6), "Cafe", 0.5), (("CARE", 0.2), "CAFE", 0.2), (("CAKE", 0.9), "CAKE", 0.45)],
)
def test_a_doubtful_word_is_read_again_snugly_and_the_looks_vote(second, text, confidence):
    word, (usual, snug) = read_one(("CAFE", 0.4), second)
    assert (word.text, word.confidence) == (text, pytest.approx(confidence))
    assert usual < 0.9 and snug > 0.99


@pytest.mark.parametrize("confidence", [0.02, 0.95])
def test_a_hopeless_or_sure_word_is_read_once(confidence):
    word, crops = read_one(("CAFE", confidence))
    assert (word.confidence, len(crops)) == (pytest.approx(confidence), 1)
