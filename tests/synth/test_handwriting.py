from dataclasses import replace
from random import Random

import cv2
import numpy as np
import pytest

from keras_str.lettering import font_files
from keras_str.lettering.glyphs import glyph
from keras_str.lettering.thinning import thinned
from keras_str.synth.fonts import built_in_font
from keras_str.synth.fonts.hands import handwritten
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.handwriting import write
from keras_str.synth.words.renderer import Renderer

HAND = replace(built_in_font(), handwritten=1.0)


@pytest.mark.parametrize("char", "ijxwAB8?;%")
def test_thinning_keeps_every_piece_and_hole_and_the_reach(char):
    whole = glyph(None, 60, char, True)
    ink, thin = (whole.mask > 48).astype(np.uint8), thinned(whole).mask
    outlines = [cv2.findContours(np.pad(m, 1), cv2.RETR_LIST, 1)[0] for m in (ink, thin)]
    assert len(outlines[0]) == len(outlines[1])
    assert np.count_nonzero(thin) < 0.35 * ink.sum()
    assert cv2.boundingRect(thin)[3] > 0.75 * len(ink)


@pytest.mark.parametrize("seed", range(12))
def test_the_boxes_follow_the_ink_as_the_hand_wavers(seed):
    line = write("light of the quay at 7", HAND, HAND, Random(seed))
    rest = line.ink.copy()
    for char, box in zip("light of the quay at 7", line.boxes.round().astype(int), strict=True):
        (left, top), (right, bottom) = (box[:2] - 2).clip(0), box[2:] + 2
        assert char == " " or line.ink[top:bottom, left:right].max() > 100
        rest[top:bottom, left:right] = 0
    assert rest.sum() < 0.02 * line.ink.sum()


def test_no_letter_is_formed_twice_the_same_way():
    line = write("e" * 20, HAND, None, Random(0))
    assert len({(round(b - t), round(r - left), round(b)) for left, t, r, b in line.boxes}) > 10


def test_the_seed_decides_the_handwriting():
    def images(seed):
        renderer = Renderer([HAND], TextSource(["one", "AB 12"]), seed, handwriting=1)
        return [renderer.render(index).image for index in range(10)]

    assert images(1) == images(1) != images(2)


def test_fonts_are_told_by_their_names():
    assert all(
        map(handwritten, ("Homemade Apple", "Bradley Hand", "DkgHandwriting", "Fuzzy Bubbles"))
    )
    assert not any(map(handwritten, ("Handjet", "DejaVu Sans", "Charter", "Malibu", "")))


def test_handwriting_without_such_fonts_names_some(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(font_files, "SYSTEM_FOLDERS", ())
    result = cli("synth", tmp_path / "out", "--count", 5, "--handwriting", 0.5)
    assert result.status and "fonts-dkg-handwriting" in result.err
