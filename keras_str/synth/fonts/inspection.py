"""Keeping the fonts whose glyphs are the characters that they claim to be."""

import functools
import logging
import string
from pathlib import Path

import cv2
import numpy as np
from fontTools import agl
from fontTools.ttLib import TTFont
from PIL import ImageFont

from keras_str.lettering.font_files import pillow_face
from keras_str.lettering.glyphs import draw_character
from keras_str.synth.fonts import CAP_HEIGHT, Font
from keras_str.synth.fonts.hands import handwritten

BORROWED = set(string.digits + string.punctuation)
# Share of a font's letters that must most resemble the same letter of the built-in font.
MIN_LIKENESS = 0.35
# Below this likeness, capitals are those of a script or blackletter, and stand only as initials.
ORNATE_LIKENESS = 0.55


def inspect_font(path: Path, wanted: frozenset[str]) -> Font | str:
    """The font at `path` with the `wanted` characters that it covers, or why it is unusable."""
    logging.getLogger("fontTools").setLevel(logging.CRITICAL)
    try:
        with TTFont(path, lazy=True, fontNumber=0) as tables:
            names = {chr(code): name for code, name in (tables.getBestCmap() or {}).items()}
            mapped = frozenset(names)
            weight = tables["OS/2"].usWeightClass if "OS/2" in tables else 400
        probe = ImageFont.truetype(path, 40, layout_engine=ImageFont.Layout.BASIC)
        letters = [char for char in string.ascii_letters if char in mapped]
        shapes = {char: _shape(probe, char) for char in letters}
        cap_height = draw_character(probe, "H").mask.shape[0] if "H" in mapped else CAP_HEIGHT
    except Exception:  # fontTools and FreeType raise anything at all on a damaged file
        return "unreadable"
    # A font for another script has only the digits, which is enough if no letter is wanted.
    if not any(map(str.isalpha if any(map(str.isalpha, wanted)) else str.isalnum, mapped & wanted)):
        return "lacks the characters"
    capitals_only = _lower_case_is_capitals(shapes)
    misnamed = sum(agl.toUnicode(names[char]).lower() not in ("", char.lower()) for char in letters)
    likeness = _likeness(shapes, capitals_only) if letters else 1.0
    family, style = (name or "" for name in probe.getname())
    hand = handwritten(family) * (0.2 if weight >= 600 else 1.0)
    # The most lifelike hands are the least like print.
    if misnamed > 10 or likeness < (MIN_LIKENESS / 3 if hand else MIN_LIKENESS):
        return "symbols in place of letters"
    # Signs are mostly set upright and heavy.
    popularity = 2.4 if weight >= 600 else 0.25 if weight < 350 else 1.0
    slanted = "ital" in style.lower() or "obli" in style.lower()
    popularity *= 0.35 if slanted else 1.0
    stem = draw_character(probe, "I").mask
    popularity *= 2.0 if stem.size and stem.mean() > 170 else 1.0  # no serifs
    size = round(40 * CAP_HEIGHT / np.clip(cap_height, 14, 50))
    capitals = {char: shape for char, shape in shapes.items() if char.isupper()}
    ornate = bool(capitals) and not capitals_only and _likeness(capitals, False) < ORNATE_LIKENESS
    popularity *= 4.0 if ornate else 1.0  # these sit out every text in capitals
    monospaced = bool(letters) and probe.getlength("i") == probe.getlength("m")
    plainness = likeness**6 * (1.0 if 350 <= weight < 600 else 0.5 if 600 <= weight < 750 else 0.15)
    plainness *= (0.3 if slanted else 1.0) * (4.5 if monospaced else 1.0)
    plainness *= min(len(mapped), 600) / 600  # display faces seldom go far beyond one alphabet
    plainness *= 1.0 if letters else 0.05
    # For a font without Latin letters, shaping borrows the digits and signs.
    characters = (mapped | (set() if letters else BORROWED)) & wanted | {" "}
    traits = capitals_only, popularity, ornate, plainness, monospaced, hand
    return Font(path, family, size, characters, *traits)


def _shape(face: ImageFont.FreeTypeFont, char: str, slant: float = 0.0) -> np.ndarray:
    """A glyph as a unit vector that ignores its size, and mostly its weight."""
    mask = draw_character(face, char).mask
    if not mask.size:
        return np.zeros(144, np.float32)
    if slant:
        height, width = mask.shape
        shear = np.array([[1, -slant, slant * height], [0, 1, 0]], np.float32)
        mask = cv2.warpAffine(mask, shear, (width + round(slant * height) + 1, height))
        left, _, width, _ = cv2.boundingRect(mask)
        mask = mask[:, left : left + width]
    small = cv2.resize(mask, (12, 12), interpolation=cv2.INTER_AREA).astype(np.float32)
    vector = cv2.GaussianBlur(small, (0, 0), 1.0).ravel()
    vector -= vector.mean()
    return vector / (np.linalg.norm(vector) + 1e-6)


@functools.cache
def _reference_shapes(slant: float) -> dict[str, np.ndarray]:
    return {char: _shape(pillow_face(None, 40), char, slant) for char in string.ascii_letters}


def _lower_case_is_capitals(shapes: dict[str, np.ndarray]) -> bool:
    pairs = [shapes[c] @ shapes[c.upper()] for c in "adeghnrt" if {c, c.upper()} <= shapes.keys()]
    return bool(pairs and np.median(pairs) > 0.7)


def _likeness(shapes: dict[str, np.ndarray], capitals_only: bool) -> float:
    return max(_matches(shapes, _reference_shapes(s), capitals_only) for s in (0.0, 0.25, 0.5))


def _matches(
    shapes: dict[str, np.ndarray], reference: dict[str, np.ndarray], capitals_only: bool
) -> float:
    """Share of letters whose own reference is among the three that they resemble most."""
    hits = []
    for char, shape in shapes.items():
        char = char.upper() if capitals_only else char
        alphabet = string.ascii_uppercase if char.isupper() else string.ascii_lowercase
        own = shape @ reference[char]
        hits.append(shape.any() and sum(shape @ reference[c] > own for c in alphabet) < 3)
    return sum(map(bool, hits)) / len(hits)
