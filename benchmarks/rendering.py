"""Images a second on one core: the renderer, beside plain Pillow drawing the same labels.

python -m benchmarks.rendering [FONT_FOLDER]
"""

import io
import sys
from pathlib import Path

import cv2
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from benchmarks.measuring import seconds_for
from keras_str.synth.generate import generate, make_renderer

COUNT = 20_000
FONT = ImageFont.load_default(36)


def with_pillow(text: str) -> None:
    image = Image.new("RGB", (round(FONT.getlength(text)) + 12, 48), "tan")
    ImageDraw.Draw(image).text((6, 2), text, "navy", FONT)
    turned = image.rotate(4, Image.Resampling.BILINEAR, expand=True)
    turned.filter(ImageFilter.GaussianBlur(1)).save(io.BytesIO(), "JPEG")


def main() -> None:
    cv2.setNumThreads(1)
    renderer = make_renderer(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
    labels: list[str] = []
    for state in ("cold", "warm"):
        labels.clear()
        seconds = seconds_for(lambda: labels.extend(s.label for s in generate(renderer, COUNT)))
        print(
            f"keras-str, {len(renderer.fonts)} fonts, glyph cache {state}: {COUNT / seconds:.0f}/s"
        )
    seconds = seconds_for(lambda: list(map(with_pillow, labels[:3000])))
    print(f"Pillow, one font, only turned and blurred: {3000 / seconds:.0f}/s")


if __name__ == "__main__":
    main()
