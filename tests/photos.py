"""Photos drawn by Pillow alone, and polygons."""

import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont

TINY_DETECTOR = {"width": 0.15, "blocks": [1, 1, 1], "crop": 64}


def poster(size, words, ground="white", ink="black"):
    """`words` are (text, x, y, font size). Returns the image, and each word's text and box."""
    image, boxes = Image.new("RGB", size, ground), []
    pen = ImageDraw.Draw(image)
    for text, x, y, font_size in words:
        font = ImageFont.load_default(font_size)
        for word in text.split():
            pen.text((x, y), word, ink, font)
            boxes.append((word, pen.textbbox((x, y), word, font)))
            x += font.getlength(f"{word} ") + 0.08 * font_size
    return image, boxes


def write_posters(folder, count=4):
    folder.mkdir(parents=True, exist_ok=True)
    for n in range(count):
        image, boxes = poster((160, 96), [("bus stop", 6 + 3 * n, 5, 24), ("EXIT", 40, 50 + n, 28)])
        image.save(folder / f"p{n}.png")
        lines = (f"{a},{b},{c},{b},{c},{d},{a},{d},{text}\n" for text, (a, b, c, d) in boxes)
        (folder / f"gt_p{n}.txt").write_text("".join(lines))
    return folder


def quad(left, top, right, bottom):
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)


def arc(centre, radius, thickness, start, end, points=12):
    """Clockwise from `start` to `end` degrees, where 0 is the top of the circle."""
    angles = np.radians(np.linspace(start, end, points))
    outward = np.column_stack([np.sin(angles), -np.cos(angles)])
    outer, inner = (centre + outward * (radius + side * thickness / 2) for side in (1, -1))
    return np.concatenate([outer, inner[::-1]])


def turned(polygon, degrees, about=(128, 128)):
    points = (polygon - about) @ (1, 1j) * np.exp(1j * np.radians(degrees))
    return np.column_stack([points.real, points.imag]) + about


def overlap(first, second):
    a, b = (shapely.make_valid(shapely.Polygon(points)) for points in (first, second))
    return (a & b).area / (a | b).area
