"""Images that each have their label in a `.txt` or `.gt.txt` file beside them."""

from collections.abc import Iterator
from pathlib import Path

from keras_str.data.formats.not_text import mistaken_for_text
from keras_str.data.formats.source import Source
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.images.decoding import SUFFIXES
from keras_str.text.files import clean_label


def label_files(folder: Path) -> dict[Path, Path | None]:
    """Each image in `folder`, with its label file if it has one."""
    files = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    by_name = {path.name.lower(): path for path in files}
    pairs = {}
    # A PDF here is more likely what the images were cut from.
    for image in (path for path in files if path.suffix.lower() in SUFFIXES - {".pdf"}):
        names = (f"{image.stem}.gt.txt", f"{image.stem}.txt", f"{image.name}.txt")
        pairs[image] = next((by_name[n.lower()] for n in names if n.lower() in by_name), None)
    return pairs


def read(source: Source) -> Iterator[Sample]:
    for index, (image, label_file) in enumerate(label_files(source.path).items()):
        if label_file is None:
            source.skipped.add("images without a label file", str(image))
            continue
        lines = [line for _, line in source.at(label_file).lines()]
        kind = mistaken_for_text(lines[0].strip()) if lines else None
        if kind and (len(lines) > 1 or "YOLO" in kind or not index):
            raise DataError(f"{label_file}: holds {kind}, not a label: {lines[0]!r:.80}")
        if len(lines) > 1:
            source.skipped.add("label files of several lines", str(label_file))
            continue
        yield Sample(str(image), image, clean_label("".join(lines)))
