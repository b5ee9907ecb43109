from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.data.sample import Box, Photo
from keras_str.errors import DataError
from keras_str.images.decoding import open_image
from keras_str.lettering import font_files
from keras_str.synth.words.patches import cut_patches


def photo_with_a_red_word(left, top, right, bottom):
    pixels = np.zeros((200, 300, 3), np.uint8)
    pixels[top + 6 : bottom - 6, left + 6 : right - 6, 0] = 255
    return Photo("a", pixels, (Box(np.array([(left, top), (right, bottom)], float), "word"),))


def test_patches_avoid_the_labelled_words():
    patches = cut_patches([photo_with_a_red_word(100, 80, 200, 120)], Path("photos"), 0)
    assert len(patches) > 100 and not patches.any()


def test_photos_that_are_all_text_are_refused():
    with pytest.raises(DataError, match="photos: its photos have no room between their words"):
        cut_patches([photo_with_a_red_word(0, 0, 300, 200)], Path("photos"), 0)


@pytest.mark.parametrize("size", [(1, 1), (7, 300), (300, 7)])
def test_photos_of_any_size_give_patches(size):
    assert cut_patches([Photo("a", np.full((*size, 3), 9, np.uint8), ())], Path(), 0).min() == 9


def test_words_are_set_on_the_users_photos(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(font_files, "SYSTEM_FOLDERS", ())
    (tmp_path / "walls").mkdir()
    stripes = np.resize(np.repeat([(255, 0, 0), (0, 130, 0)], 16, axis=0), (320, 320, 3))
    Image.fromarray(stripes.astype(np.uint8)).save(tmp_path / "walls/a.png")

    def striped(name, *options):
        assert cli("synth", tmp_path / name, "--count", 60, "--lines", 0, *options).status == 0
        images = (np.asarray(open_image(s.image), float) for s in Dataset(tmp_path / name))
        return sum((image[0, :, 0] - image[0, :, 1]).std() > 15 for image in images)

    assert striped("on-photos", "--grounds", tmp_path / "walls") > 15 > striped("drawn")
