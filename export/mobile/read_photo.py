"""Read whole photos with a .tflite file exported with --photo, and only LiteRT, NumPy and Pillow.

python read_photo.py MODEL.tflite PHOTO...
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from ai_edge_litert.interpreter import Interpreter
from PIL import Image

sys.path.insert(0, str(Path(__file__).parent))
from read_word import open_image


class PhotoReader:
    def __init__(self, path: str) -> None:
        self.run = Interpreter(path).get_signature_runner("serving_default")
        if "polygon" not in self.run.get_output_details():
            raise ValueError("was not exported with --photo")

    def read(self, photo: Image.Image | np.ndarray) -> list[dict[str, Any]]:
        """The words in reading order, for an RGB image of any size."""
        outputs = self.run(photo=np.asarray(photo)[None])
        return [
            {
                "text": "".join(chr(point) for point in characters if point),
                **{key: outputs[key][row].tolist() for key in ("confidence", "line", "polygon")},
            }
            for row, characters in enumerate(outputs["characters"])
        ]


def main(model: str, *paths: str) -> None:
    name = model
    try:
        reader = PhotoReader(model)
        for name in paths:
            pixels = np.asarray(open_image(name))  # so that Pillow's copy is freed first
            print(json.dumps({"path": name, "words": reader.read(pixels)}))
    except (OSError, ValueError) as error:
        sys.exit(f"{name}: {getattr(error, 'strerror', None) or error}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
