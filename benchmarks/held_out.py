"""Link IC03's photos into two folders: those that the detector trains on, and those held out.

python -m benchmarks.held_out DATA OUT

A photo is held out if at most half of its words are among those that the recognisers train on.
"""

import sys
from pathlib import Path

from keras_str.data.datasets import Dataset


def split(data: Path, out: Path) -> None:
    known = {sample.label for sample in Dataset(data / "train/ic03")}
    for photo in Dataset(data / "scenes/train/ic03").photos():
        words, image = [box.text for box in photo.boxes if box.text], Path(photo.name).resolve()
        is_held = words and 2 * sum(word in known for word in words) <= len(words)
        folder = out / ("held-out" if is_held else "train")
        folder.mkdir(parents=True, exist_ok=True)
        for file in (image, image.with_name(f"gt_{image.stem}.txt")):
            (folder / file.name).symlink_to(file)


if __name__ == "__main__":
    split(*map(Path, sys.argv[1:])) if len(sys.argv) == 3 else sys.exit(__doc__)
