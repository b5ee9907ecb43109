"""Read upright, opaque crops with an exported .tflite file, and only LiteRT, NumPy and Pillow.

    python read_word.py MODEL.tflite IMAGE...

WordReader.kt and WordReader.swift take the same four steps.
"""

import json
import sys
from pathlib import Path

import numpy as np
from ai_edge_litert.interpreter import Interpreter
from PIL import Image, ImageOps


class WordReader:
    def __init__(self, content: bytes) -> None:
        # 1. The metadata is JSON, with its length in the four bytes before it.
        start = content.find(b'{"format_version"')
        if start < 4:
            raise ValueError("this model was not exported by keras-str")
        length = int.from_bytes(content[start - 4 : start], "little")
        config = json.loads(content[start : start + length])["model"]
        self.charset, self.input = config["charset"], config["input"]
        self.run = Interpreter(model_content=content).get_signature_runner("serving_default")

    def read(self, image: Image.Image) -> tuple[str, float]:
        """The text and its confidence."""
        # 2. Convert to grey or RGB, and stretch to the input size with an antialiasing filter.
        height, width, channels = (self.input[key] for key in ("height", "width", "channels"))
        image = image.convert("L" if channels == 1 else "RGB")
        image = image.resize((width, height), Image.Resampling[self.input["resize"].upper()])
        # 3. Run the model on the bytes as they are: it normalises them itself.
        outputs = self.run(pixels=np.asarray(image).reshape(1, height, width, channels))
        # 4. Token n is the n-th character of the charset, and 0 is none.
        text = "".join(self.charset[token - 1] for token in outputs["tokens"][0] if token)
        return text, float(outputs["confidence"][0])


def main(model: str, *paths: str) -> None:
    name = model
    try:
        reader = WordReader(Path(model).read_bytes())
        for name in paths:
            text, confidence = reader.read(ImageOps.exif_transpose(Image.open(name)))
            print(json.dumps({"path": name, "text": text, "confidence": confidence}))
    except (OSError, ValueError) as error:
        sys.exit(f"{name}: {getattr(error, 'strerror', None) or error}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
