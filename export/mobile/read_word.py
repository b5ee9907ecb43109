"""Read crops with an exported .tflite file, and only LiteRT, NumPy and Pillow.

python read_word.py MODEL.tflite IMAGE...
"""

import json
import sys

import numpy as np
from ai_edge_litert.interpreter import Interpreter
from PIL import Image, ImageOps


class WordReader:
    def __init__(self, path: str) -> None:
        self.crop = Interpreter(path).get_signature_runner("crop")

    def read(self, image: Image.Image) -> tuple[str, float]:
        """The text and its confidence, for an RGB image of any size."""
        outputs = self.crop(image=np.asarray(image)[None])
        text = "".join(chr(point) for point in outputs["characters"][0] if point)
        return text, float(outputs["confidence"][0])


def open_image(path: str) -> Image.Image:
    """Upright, and on grey where it is transparent, so that both black and white text show."""
    image = ImageOps.exif_transpose(Image.open(path))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "grey"), image.convert("RGBA"))
    return image.convert("RGB")


def main(model: str, *paths: str) -> None:
    name = model
    try:
        reader = WordReader(model)
        for name in paths:
            text, confidence = reader.read(open_image(name))
            print(json.dumps({"path": name, "text": text, "confidence": confidence}))
    except (OSError, ValueError) as error:
        sys.exit(f"{name}: {getattr(error, 'strerror', None) or error}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
