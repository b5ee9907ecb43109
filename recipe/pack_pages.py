"""Pack photos whose lines are listed beside their word boxes, so that each word has its line.

python recipe/pack_pages.py DATA/pages/train/forms OUT

`text/NAME.lines` has a line of text for each line of the page, with the words in the boxes' order.
"""

import logging
import re
import sys
from dataclasses import replace
from pathlib import Path

from keras_str.data.datasets import Dataset
from keras_str.data.records.pack import readable
from keras_str.data.records.shards import write_records
from keras_str.data.sample import Photo
from keras_str.text.files import clean_label


def with_lines(photo: Photo) -> Photo:
    """A page whose lines do not spell its words keeps them unknown."""
    file = Path(photo.name).parent / "text" / f"{Path(photo.name).stem}.lines"
    lines = [_letters(clean_label(line)) for line in file.read_text("utf-8").splitlines()]
    words = [_letters(box.text or "") for box in photo.boxes]
    if "".join(lines) != "".join(words):
        logging.warning("%s: does not match the words of %s", file, photo.name)
        return photo
    owners = [number for number, line in enumerate(lines) for _ in line]
    boxes, start = [], 0
    for box, word in zip(photo.boxes, words, strict=True):
        boxes.append(replace(box, line=owners[start] if word else None))
        start += len(word)
    return replace(photo, boxes=tuple(boxes))


def _letters(text: str) -> str:
    """Without what the label file drops: spaces, quotes around a word, and the mark ###."""
    return re.sub(r'[\s"#]', "", text)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    pages = Dataset(sys.argv[1])
    write_records(readable(map(with_lines, pages.photos()), pages), sys.argv[2])
