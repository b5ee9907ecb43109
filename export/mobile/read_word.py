"""Read upright, opaque crops with an exported .tflite file, and only LiteRT, NumPy and Pillow.

    python read_word.py MODEL.tflite IMAGE...

WordReader.kt and WordReader.swift take the same five steps.
"""

import json
import re
import sys
import unicodedata
from pathlib import Path

import numpy as np
from ai_edge_litert.interpreter import Interpreter
from PIL import Image, ImageOps

LINE_FIRST, NARROWEST_LINE, WIDEST_WORD, DOUBT = 4.5, 0.7, 8.0, 0.9
PLAIN_WORD, GUESS = re.compile("[A-Za-z]{3,10}"), 0.2
LINE_STEP, WIDEST_LINE = 32, 32_768
FAINT, STRONGER = 16, 2.5
KINDS = {"L": "L", "R": "R", "AL": "A", "EN": "N", "AN": "N", "CS": "C", "ES": "S", "ET": "T"}
PIECE = re.compile(r"(?P<kept>(?=[^R]*L)T*[LN]([^R]*[LN])?T*|T*N[NT]*(CT*N[NT]*)*)|.")


class WordReader:
    def __init__(self, content: bytes) -> None:
        # 1. The metadata is JSON, with its length in the four bytes before it.
        start = content.find(b'{"format_version"')
        if start < 4:
            raise ValueError("this model was not exported by keras-str")
        length = int.from_bytes(content[start - 4 : start], "little")
        config = json.loads(content[start : start + length])["model"]
        self.charset, self.input = config["charset"], config["input"]
        self.is_visual = config.get("order") == "visual"
        interpreter = Interpreter(model_content=content)
        self.words = interpreter.get_signature_runner("serving_default")
        self.lines = interpreter.get_signature_runner("line") if config.get("line") else None

    def read(self, image: Image.Image) -> tuple[str, float]:
        """The text and its confidence."""
        # 2. Take the look that suits the crop's shape, and the other one too when in doubt.
        aspect, looks = image.width / image.height, [self.as_word]
        if self.lines and aspect >= LINE_FIRST:
            looks = [self.as_line, self.as_word] if aspect <= WIDEST_WORD else [self.as_line]
        elif self.lines and aspect >= NARROWEST_LINE:
            looks = [self.as_word, self.as_line]
        best = looks[0](image)
        settled = aspect < LINE_FIRST and best[1] > GUESS and PLAIN_WORD.fullmatch(best[0])
        if best[1] < DOUBT and not settled and len(looks) > 1:
            best = max(best, looks[1](image), key=lambda reading: reading[1])
        return best

    def as_word(self, image: Image.Image) -> tuple[str, float]:
        pixels = self.pixels(image, self.input["width"], self.input["height"])
        # 4. Run the model on the bytes as they are: it normalises them itself.
        return self.spelt(self.words(pixels=pixels))

    def as_line(self, image: Image.Image) -> tuple[str, float]:
        assert self.lines
        height = int(self.lines.get_input_details()["line"]["shape"][1])
        steps = int(image.width * height / (image.height * LINE_STEP) + 0.75)
        width = min(max(steps, 1) * LINE_STEP, WIDEST_LINE)
        return self.spelt(self.lines(line=self.pixels(image, width, height)))

    def pixels(self, image: Image.Image, width: int, height: int) -> np.ndarray:
        # 3. Convert to grey or RGB, and stretch with an antialiasing filter, the width first.
        def stretched(mode: str) -> np.ndarray:
            kernel = Image.Resampling[self.input["resize"].upper()]
            narrowed = image.convert(mode).resize((width, image.height), kernel)
            return np.asarray(narrowed.resize((width, height), kernel)).reshape(
                1, height, width, -1
            )

        if self.input["channels"] == 3:
            return stretched("RGB")
        grey = stretched("L")
        if self.input.get("grey") == "strongest" and grey.std() < FAINT:
            channel = max(np.split(stretched("RGB"), 3, axis=-1), key=lambda plane: plane.std())
            if channel.std() > STRONGER * grey.std():
                return np.ascontiguousarray(channel)
        return grey

    def spelt(self, outputs: dict[str, np.ndarray]) -> tuple[str, float]:
        # 5. Token n is the n-th character of the charset, and 0 is none.
        text = "".join(self.charset[token - 1] for token in outputs["tokens"][0] if token)
        text = as_typed(text, self.charset) if self.is_visual else text
        return text, float(outputs["confidence"][0])


def as_typed(text: str, charset: str) -> str:
    """Right-to-left text comes from its left end. Numbers and Latin words keep their order."""
    classes = [(unicodedata.bidirectional(char), "\u0590" <= char <= "\u08ff") for char in text]
    kinds = "".join(
        ("R" if own else "L") if c == "NSM" else KINDS.get(c, "O") for c, own in classes
    )
    kinds = kinds.translate(str.maketrans("AST", "ROO" if "A" in kinds else "RCT"))
    twins = {a: b for a, b in zip("()[]{}<>«»‹›", ")(][}{><»«›‹", strict=True) if b in charset}
    for span in re.finditer(
        ".+" if 0 < 3 * kinds.count("R") >= kinds.count("L") else "R([^L]*R)?", kinds
    ):
        pieces = [
            text[slice(*m.span())] if m["kept"] else twins.get(text[m.start()], text[m.start()])
            for m in PIECE.finditer(kinds, *span.span())
        ]
        text = text[: span.start()] + "".join(reversed(pieces)) + text[span.end() :]
    return text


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
