import io
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).parents[1]
EXPORTED = ("default", "mobile", "synthetic")
PAPERS = tuple(f"{name}-small" for name in ("rare", "attention-2d", "moran", "firbarn", "trba"))
WORDS = (
    "1111 40799932 exit open sale cafe hotel park north road bank 24 stop a taxi shop bus way east "
    "bar 007 hall one main free post inn gate 1984 tea zoo keep"
).split()
TINY = {
    "charset": "alphanumeric",
    "max_length": 10,
    "input": {"height": 16, "width": 64},
    "encoder": {"name": "compact", "width": 0.25, "blocks": [1, 1]},
}
TINY_ATTENTION = {"name": "attention", "units": 48, "attention_units": 24}
TINY_LINES = {
    "charset": "0123456789abcdefghijklmnopqrstuvwxyz ",
    "sequence": {"name": "transformer", "units": 16, "depth": 1, "heads": 2},
    "line": {},
}
TINY_LOCALISER = {"filters": [4, 8], "hidden": [16], "size": None}


class Result(NamedTuple):
    status: int
    out: str
    err: str


def tiny_model(**changes):
    from keras_str import Recognizer

    return Recognizer({**TINY, **changes})


def draw(text, size=28, ink="black", ground="white", mode="RGB"):
    font = ImageFont.load_default(size)
    image = Image.new(mode, (round(font.getlength(text)) + size // 2, size * 4 // 3), ground)
    ImageDraw.Draw(image).text((size // 4, image.height // 2), text, ink, font, "lm")
    return image


def encoded(image, format, **options):
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return buffer.getvalue()


def write_words(folder, words=WORDS):
    folder.mkdir(exist_ok=True, parents=True)
    for index, word in enumerate(words):
        draw(word).save(folder / f"{index}.png")
    (folder / "gt.txt").write_text("".join(f"{i}.png\t{w}\n" for i, w in enumerate(words)), "utf-8")
    return folder


def python(*arguments, **options):
    """Runs a fresh interpreter."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=900,
        **{"cwd": ROOT, **options},
    )
    return Result(done.returncode, done.stdout, done.stderr)


def steps_to_learn(model, images, texts, most, targets=None):
    """Trains on one batch until every word is read back, and returns the steps that it took."""
    import tensorflow as tf

    from keras_str.training.muon import Muon

    model.compile(optimizer=Muon(4e-3, global_clipnorm=20))
    batch = (tf.constant(images), targets or tf.constant(model.encode(texts)))
    step = tf.function(lambda: model.train_step(batch), autograph=False)
    read = tf.function(lambda: model(batch[0]), autograph=False)
    for done in range(1, most + 1):
        model.optimizer.learning_rate = 4e-3 * (1 - done / most)
        step()
        if done % 25 == 0 and model.decode(read()) == list(texts):
            return done
    wrong = {
        text: got for text, got in zip(texts, model.decode(read()), strict=True) if text != got
    }
    raise AssertionError(f"not learnt in {most} steps: {wrong}")
