"""Accuracy of what `evaluate` does not cover: lexicons, positions, rotations and long lines.

python -m benchmarks.reading_quality DATA [MODEL [PART]...]
"""

import sys
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from rapidfuzz.distance import Levenshtein

from benchmarks.measuring import POOLED
from keras_str import Lexicon, Reader
from keras_str.data.datasets import Dataset
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.images.decoding import open_image
from keras_str.reading.lexicon import LexiconFile
from keras_str.reading.rotation import TALL
from keras_str.synth.generate import load_fonts
from keras_str.synth.texts.source import TextSource

plain = PROTOCOLS["36"].normalise
Words = list[tuple[Image.Image, str]]


def words_in(*paths: Path) -> Words:
    return [(open_image(s.image), s.label) for path in paths for s in Dataset(path)]


def accuracy(reader: Reader, words: Words, **options: Any) -> str:
    readings = reader.read_batch([image for image, _ in words], prior=False, **options)
    right = PROTOCOLS["36"].matches((label for _, label in words), (r.text for r in readings))
    return f"{sum(right) / len(words):.1%}"


def lexicons(reader: Reader, data: Path) -> None:
    labels = data / "test/svt/gt_original.txt"
    words, file = words_in(labels), LexiconFile(data / "test/svt/lexicon50.tsv")
    own = [file.for_image(sample.name) for sample in Dataset(labels)]
    full = Lexicon({word for lexicon in own for word in lexicon})
    hunspell = Lexicon.from_file(data / "lexicons/hunspell_en.txt")
    known = set(map(plain, hunspell))
    print("SVT, no lexicon:", accuracy(reader, words))
    print("SVT, 50 words:", accuracy(reader, words, lexicons=own))
    print(f"SVT, full ({len(full.words)} words):", accuracy(reader, words, lexicon=full))
    share = sum(plain(label) in known for _, label in words) / len(words)
    print(
        f"SVT, Hunspell, which holds {share:.1%} of the labels:",
        accuracy(reader, words, lexicon=hunspell),
    )
    print("SVT, Hunspell and full:", accuracy(reader, words, lexicon=Lexicon([*hunspell, *full])))
    wrong = [
        [w for w in lexicon if plain(w) != plain(label)]
        for lexicon, (_, label) in zip(own, words, strict=True)
    ]
    confidences = [r.confidence for r in reader.read_batch([image for image, _ in words], wrong)]
    print(f"without the right word, mean confidence {np.mean(confidences):.3f}")


def positions(reader: Reader, data: Path) -> None:
    inside: list[bool] = []
    for sample in Dataset(data / "test/iiit5k/char_boxes.jsonl"):
        image = open_image(sample.image)
        characters = [c for c in reader.read(image, prior=False).characters if plain(c.text)]
        if sample.boxes is not None and [plain(c.text) for c in characters] == list(
            sample.label.lower()
        ):
            pairs = zip(characters, sample.boxes * image.width, strict=True)
            inside += [box[0] <= character.x <= box[2] for character, box in pairs]
    print(f"IIIT5K, positions inside their box: {np.mean(inside):.1%} of {len(inside)}")


def tall_crops(reader: Reader, data: Path) -> None:
    words = [
        (image, label)
        for image, label in words_in(data / "val")
        if image.height > TALL * image.width
    ]
    print(
        f"val, {len(words)} tall crops: never turned {accuracy(reader, words, rotate=False)},",
        "turned",
        accuracy(reader, words),
    )


def rotations(reader: Reader, data: Path) -> None:
    words = words_in(*(data / "test" / name for name in POOLED))
    print("pooled, upright:", accuracy(reader, words))
    for angle in (0, 90, 180, 270):
        turned = [(image.rotate(angle, expand=True), label) for image, label in words]
        print(
            f"pooled, turned by {angle}, with rotate:",
            accuracy(reader, turned, rotate=True),
            flush=True,
        )


def lines(reader: Reader, data: Path) -> None:
    """Sixty characters in each of the system's fonts, 900 pixels wide."""
    rng, source, errors = Random(0), TextSource(), []
    fonts = [font for font in load_fonts(None, frozenset(map(chr, range(32, 127)))) if font.path]
    for index in range(200):
        text = ""
        while len(text.strip()) != 60:
            text = " ".join(source.word(rng) for _ in range(20)).capitalize()[:60]
        face = ImageFont.truetype(str(fonts[index % len(fonts)].path), 40)
        image = Image.new("L", (round(face.getlength(text)) + 20, 56), "white")
        ImageDraw.Draw(image).text((10, 28), text, "black", face, "lm")
        reading = reader.read(image.resize((900, 56 * 900 // image.width)), prior=False)
        errors.append(Levenshtein.distance(reading.text, text))
    within = np.mean(np.array(errors) <= 3)
    print(
        f"200 lines, {len(fonts)} fonts: {np.mean(errors):.2f} errors each, "
        f"{within:.1%} with at most three"
    )


PARTS = {part.__name__: part for part in (lexicons, positions, tall_crops, rotations, lines)}

if __name__ == "__main__":
    chosen = Reader(sys.argv[2] if len(sys.argv) > 2 else "default")
    for name in sys.argv[3:] or PARTS:
        PARTS[name](chosen, Path(sys.argv[1]))
