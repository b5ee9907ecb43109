"""One labelled scene from a seed and an index."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np
import shapely

from keras_str.data.sample import Photo
from keras_str.images.decoding import open_image
from keras_str.images.polygons import corners
from keras_str.synth.scenes import documents
from keras_str.synth.scenes.canvas import Canvas, moved
from keras_str.synth.scenes.grounds import ground
from keras_str.synth.scenes.pen import Pen
from keras_str.synth.scenes.signs import sign
from keras_str.synth.textures import smooth_field
from keras_str.synth.words.camera import photograph
from keras_str.synth.words.paper import encoded
from keras_str.synth.words.renderer import Renderer

KINDS = {"street": 30, "close-up": 25, "page": 15, "receipt": 15, "screen": 15}


class SceneRenderer:
    """Sets the fonts and texts of a `Renderer` in whole pictures."""

    chunk = 10

    def __init__(self, words: Renderer, grounds: Sequence[Photo] = ()) -> None:
        self.words, self.grounds = words, grounds

    def render(self, index: int, kind: str | None = None) -> Photo:
        rng = Random(f"scene/{self.words.seed}/{index}")
        kind = kind or rng.choices(list(KINDS), list(KINDS.values()))[0]
        is_sign = kind in ("street", "close-up")
        fonts = self.words.sign_fonts if is_sign else self.words.print_fonts
        new_pen = functools.partial(Pen.pick, fonts, texts=self.words.texts, rng=rng)
        if kind == "street":
            canvas = ground(self.grounds, rng)
            for _ in range(rng.randint(0, 12)):
                _hang(canvas, *sign(new_pen, rng.randint(12, 40), rng), rng.uniform(0.7, 1), rng)
        elif kind == "close-up":
            board, alpha = sign(new_pen, rng.randint(50, 90), rng)
            canvas = _framed(board, alpha, ground(self.grounds, rng), rng)
        else:
            canvas = getattr(documents, kind)(new_pen, rng)
            if kind != "screen" and rng.random() < 0.45:
                canvas = _framed(canvas, None, ground((), rng), rng)
        name = f"scene-{self.words.seed}-{index}"
        if kind == "screen" or (not is_sign and rng.random() < 0.3):
            return Photo(name, encoded(canvas.pixels[..., ::-1], None), tuple(canvas.boxes))
        return _photographed(name, canvas, rng)


def _hang(
    canvas: Canvas, board: Canvas, alpha: np.ndarray | None, scale: float, rng: Random
) -> None:
    """Anywhere that it fits and hides no word."""
    taken = shapely.make_valid(np.array([shapely.Polygon(b.points) for b in canvas.boxes], object))
    angles = rng.gauss(0, 4), rng.uniform(-50, 50), rng.choice((90, -90))
    (angle,) = rng.choices(angles, (7, 2, 1))
    view = _view(board, scale, angle, rng.choice((0.03, 0.15, 0.3)), rng)
    rim = moved(corners(np.array([(0, 0), board.size])), view)
    for _ in range(6):
        shift = [rng.uniform(0, side) for side in canvas.size]
        placed = rim + shift
        inside = (placed >= 0).all() and (placed <= canvas.size).all()
        if inside and not shapely.intersects(shapely.Polygon(placed), taken).any():
            return canvas.cover(board, _shift(*shift) @ view, alpha)


def _framed(board: Canvas, alpha: np.ndarray | None, behind: Canvas, rng: Random) -> Canvas:
    """`board` fills the picture, but for a rim of the ground, whose own words are blurred away."""
    view = _view(board, 1, rng.gauss(0, 3), rng.choice((0, 0.05, 0.12)), rng)
    rim = moved(corners(np.array([(0, 0), board.size])), view)
    spare = np.ptp(rim, axis=0).min() * np.array([rng.uniform(0, 0.35) for _ in range(2)])
    size = (np.ptp(rim, axis=0) + 2 * spare).astype(int) + 1
    pixels = behind.pixels
    if behind.boxes:
        pixels = cv2.resize(pixels, (12, 9), interpolation=cv2.INTER_AREA)
    canvas = Canvas(cv2.resize(pixels, size.tolist(), interpolation=cv2.INTER_CUBIC), [], math.inf)
    canvas.cover(board, _shift(*(spare - rim.min(axis=0))) @ view, alpha)
    return canvas


def _view(board: Canvas, scale: float, degrees: float, tilt: float, rng: Random) -> np.ndarray:
    """A perspective that puts the board's centre at the origin."""
    (width, height), angle = board.size, math.radians(degrees)
    cos, sin = scale * math.cos(angle), scale * math.sin(angle)
    depth = [rng.uniform(-tilt, tilt) * 2 / max(width, height) for _ in range(2)]
    squeeze, shear = 1 - rng.uniform(0, tilt), rng.gauss(0, tilt / 2)
    slanted = np.array([[squeeze, shear, 0], [0, 1, 0], [*depth, 1]])
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    return turn @ slanted @ _shift(-width / 2, -height / 2)


def _shift(x: float, y: float) -> np.ndarray:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]])


def _photographed(name: str, canvas: Canvas, rng: Random) -> Photo:
    light = 1 + smooth_field(canvas.pixels.shape[:2], rng) * rng.uniform(0, 0.25)
    planes = np.moveaxis(canvas.pixels, -1, 0) * light
    # The camera shrinks letters to the edge of legibility. Here the detector's crops do that.
    image = photograph(planes, min(canvas.smallest * 0.7, 12), rng)
    scale = np.divide(open_image(image).size, canvas.size)
    return Photo(name, image, tuple(replace(b, points=b.points * scale) for b in canvas.boxes))
