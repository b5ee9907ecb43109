"""Render the example images with the project's own renderer and its built-in font."""

import sys
from pathlib import Path

from keras_str.synth.fonts import built_in_font
from keras_str.synth.texts.source import TextSource
from keras_str.synth.words.renderer import Renderer

# The sample numbers are chosen for their geometry.
EXAMPLES = {
    "arch": ("BAKERY", 483),
    "line": ("Main Street 24", 52),
    "sign": ("Pharmacy", 88),
    "price": ("$4.99", 36),
    "smile": ("HARBOUR", 728),
    "tilted": ("Coffee", 669),
}


def render(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, (text, index) in EXAMPLES.items():
        image = Renderer([built_in_font()], TextSource([text])).render(index).image
        assert isinstance(image, bytes)
        (folder / f"{name}.jpg").write_bytes(image)
    labels = "".join(f"{name}.jpg\t{text}\n" for name, (text, _) in EXAMPLES.items())
    (folder / "gt.txt").write_text(labels, encoding="utf-8")


if __name__ == "__main__":
    render(Path(sys.argv[1]))
