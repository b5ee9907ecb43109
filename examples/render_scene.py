"""Draw the example photo, a shop front, and its labels, in the built-in font."""

import sys
from pathlib import Path
from random import Random

import cv2
import numpy as np

from keras_str.synth.fonts import built_in_font
from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.views import arched
from keras_str.synth.textures import surface
from keras_str.synth.words.typesetting import typeset

CREAM, GREEN, SLATE, RED, WHITE = (
    (250, 238, 205),
    (24, 74, 60),
    (40, 44, 50),
    (176, 40, 36),
    (255,) * 3,
)
rng = Random(4)


def board(size: tuple[int, int], ground: tuple, ink: tuple, *lines: tuple[str, int]) -> Canvas:
    """`lines` are texts with their cap heights."""
    canvas = Canvas.plain(*size, ground)
    for number, (text, cap) in enumerate(lines, 1):
        line = typeset(text, built_in_font(), cap, rng, 0.04)
        baseline = size[1] * (number - 0.4) / (len(lines) + 0.2) + cap / 2
        canvas.write(text, line, (size[0] - line.ink.shape[1]) / 2, baseline, ink)
    return canvas


def hang(
    scene: Canvas,
    sign: Canvas,
    x: float,
    y: float,
    degrees: float = 0,
    alpha: np.ndarray | None = None,
) -> None:
    move = np.vstack([cv2.getRotationMatrix2D((0, 0), degrees, 1), (0, 0, 1)])
    move[:2, 2] = x, y
    scene.cover(sign, move, alpha)


def shop_front() -> Canvas:
    scene = Canvas.plain(960, 440, (168, 96, 72))
    for row, y in enumerate(range(0, 440, 16)):
        for x in range(-22 * (row % 2), 960, 44):
            shade = rng.uniform(0.82, 1.12)
            scene.rectangle((x, y, x + 41, y + 13), (178 * shade, 104 * shade, 80 * shade))
    scene.rectangle((130, 20, 680, 410), GREEN)
    for pane in ((155, 215, 490, 385), (520, 215, 655, 410)):
        scene.rectangle(pane, (66, 88, 104))
        scene.rectangle(pane, CREAM, 3)
    scene.rectangle((0, 410, 960, 440), (128, 126, 122))

    name = arched(board((500, 76), (0, 0, 0), (1, 1, 1), ("HARBOUR BAKERY", 38)), 420)
    letters = Canvas(np.full_like(name.pixels, CREAM), name.boxes)
    hang(scene, letters, 405 - name.size[0] / 2, 18, alpha=name.pixels[..., 0])
    hang(scene, board((220, 40), GREEN, CREAM, ("Since 1962", 19)), 295, 150)
    hang(scene, board((260, 50), (66, 88, 104), WHITE, ("Fresh bread daily", 20)), 190, 270)
    hang(scene, board((104, 44), WHITE, RED, ("OPEN", 22)), 534, 285, 12)
    hang(scene, board((220, 52), (30, 70, 150), WHITE, ("Market Street", 21)), 712, 60)
    hang(
        scene,
        board((190, 130), SLATE, WHITE, ("Coffee 2.80", 18), ("Scone 3.25", 18)),
        735,
        275,
        -4,
    )
    hang(scene, board((150, 56), RED, WHITE, ("HOTEL", 28)), 36, 210, 90)
    scene.pixels += 2.5 * surface(scene.pixels.shape[:2], rng)[..., None]
    return scene


def render(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    scene = shop_front()
    pixels = cv2.GaussianBlur(scene.pixels, (0, 0), 0.6)[..., ::-1].clip(0, 255).astype(np.uint8)
    cv2.imwrite(str(folder / "shop.jpg"), pixels, (cv2.IMWRITE_JPEG_QUALITY, 85))
    lines = (",".join([*(f"{v:.0f}" for v in b.points.ravel()), b.text or ""]) for b in scene.boxes)
    (folder / "gt_shop.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    render(Path(sys.argv[1]))
