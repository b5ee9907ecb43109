"""Read a whole photo with two .tflite files, and only LiteRT, NumPy, Pillow and OpenCV.

    python read_photo.py DETECTOR.tflite MODEL.tflite PHOTO...

It is the least that an app needs: one scale, and straight words that lie within 45° of level.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from ai_edge_litert.interpreter import Interpreter
from PIL import Image

sys.path.insert(0, str(Path(__file__).parent))
from read_word import WordReader, open_image

LONG_SIDE, SIDE_STEP, GREY = 768, 32, 128
CORE, SURE, INSET, MARGIN = 0.43, 0.66, 0.25, 0.1
MIN_CONFIDENCE = 0.3


def find_words(detect: Any, photo: Image.Image) -> Iterator[np.ndarray]:
    """Four corners each, clockwise from the top left, in the photo's pixels."""
    # 1. Shrink the photo, and pad its sides to multiples of 32.
    scale = min(LONG_SIDE / max(photo.size), 1)
    small = np.asarray(photo.resize([max(round(side * scale), 1) for side in photo.size]))
    spare = [(0, -side % SIDE_STEP) for side in small.shape[:2]]
    maps = detect(photo=np.pad(small, [*spare, (0, 0)], constant_values=GREY)[None])
    core, thickness = (maps[name][0, ..., 0] for name in ("core", "thickness"))

    # 2. Each patch of the core map is a word. The maps have half the size.
    count, patches = cv2.connectedComponents((core > CORE).astype(np.uint8), connectivity=4)
    for cells in (np.nonzero(patches == patch) for patch in range(1, count)):
        if len(cells[0]) > 2 and core[cells].mean() > SURE:
            # 3. Grow its smallest rectangle back by a share of the word's thickness.
            points = 2 * np.column_stack(cells[::-1]).astype(np.float32) + 1
            centre, sides, angle = cv2.minAreaRect(points)
            grown = np.add(sides, 2 + 2 * (INSET + MARGIN) * thickness[cells].mean())
            corners = cv2.boxPoints((centre, grown.tolist(), angle))
            first = np.argmax(np.cos(np.angle((np.roll(corners, -1, axis=0) - corners) @ (1, 1j))))
            yield np.roll(corners, -first, axis=0) / scale


def read_photo(detect: Any, reader: WordReader, photo: Image.Image) -> list[dict[str, Any]]:
    words = []
    for corners in find_words(detect, photo):
        # 4. Cut it out straight, and read it.
        width, height = (max(round(np.linalg.norm(corners[i] - corners[0])), 1) for i in (1, 3))
        quad = corners[[0, 3, 2, 1]].ravel().tolist()
        crop = photo.transform(
            (width, height), Image.Transform.QUAD, quad, Image.Resampling.BILINEAR
        )
        text, confidence = reader.read(crop)
        if text and confidence >= MIN_CONFIDENCE:
            words.append({"text": text, "confidence": confidence, "polygon": corners.tolist()})
    return words


def main(detector: str, model: str, *paths: str) -> None:
    name = detector
    try:
        detect = Interpreter(model_content=Path(detector).read_bytes()).get_signature_runner()
        reader = WordReader(name := model)
        for name in paths:
            photo = open_image(name)
            print(json.dumps({"path": name, "words": read_photo(detect, reader, photo)}))
    except (OSError, ValueError) as error:
        sys.exit(f"{name}: {getattr(error, 'strerror', None) or error}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 3 else sys.exit(__doc__)
