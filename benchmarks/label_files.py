"""Time and memory to parse label files of awkward shapes, at two sizes. Both should grow alike.

python benchmarks/label_files.py
"""

import json
import logging
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import openpyxl

from keras_str.data.datasets import Dataset
from keras_str.errors import DataError

SIZES = (50_000, 200_000)
QUAD = "1,1,90,1,90,20,1,20,"
# For each format: its file's name, and what stands before and after a long run of characters.
PLACES = [
    ("gt.txt", "", "a.png\tword\n"),
    ("gt.txt", "a.png\tone\n", "x\n"),
    ("gt.txt", "a.png", "word\n"),
    ("gt.txt", "a.png one\nb.png ", "x\n"),
    ("gt.txt", "a.png\t", "x\n"),
    ("gt.txt", 'a.png, "', 'x"\n'),
    ("gt.csv", "image,label\na.png,", "x\n"),
    ("gt.csv", "image,label,", "\n" + "a.png,word\n" * 100),
    ("gt.csv", "annotator,lead_time,ocr,text\n1,1,/data/upload/", ",x\n"),
    ("Label.txt", 'a.png\t[{"transcription": "a", "points": [[1, 1], [9, 9]]}]\nb', "x\n"),
    ("gt_a.txt", QUAD, "x\n"),
    ("gt_a.txt", f"{QUAD}word\n", "x\n"),
    ("poly_gt_a.txt", "x: [[1 9 9]], y: [[1 1 9]], ornt: [], transcriptions: [u'", "x']\n"),
    ("a.txt", "", "x\n"),
]
RUNS = (" ", "\t", "1", "1,", '"', '""a', "[", '["a",', "/", "../", "a.png ", "1_", "#")


def text_file(name: str, start: str, end: str, run: str, folder: Path, size: int) -> None:
    (folder / name).write_text(start + run * (size // len(run)) + end, "utf-8")


def wide_workbook(folder: Path, size: int) -> None:
    book = openpyxl.Workbook()
    for number in range(1, size // 20):
        book.active.append(["a.png", "word"])
        book.active.cell(number, 16_384).number_format = "@"
    book.save(folder / "labels.xlsx")


def labelme_without_photos(folder: Path, size: int) -> None:
    shapes = [{"label": "exit", "points": [[1, 1], [9, 9]]}]
    for number in range(size // 100):
        content = {"shapes": shapes, "imagePath": f"{number}.jpg"}
        (folder / f"{number}.json").write_text(json.dumps(content), "utf-8")


def parse(folder: Path) -> None:
    with suppress(DataError):
        for _ in Dataset(folder):
            pass


def cost(write: Callable[[Path, int], None], size: int, trace: bool = True) -> tuple[float, float]:
    """CPU seconds, and the peak of Python's memory in MB."""
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name, "sets/one")).mkdir(parents=True)
        (folder / "a.png").touch()
        write(folder, size)
        started = time.process_time()
        parse(folder)
        seconds = time.process_time() - started
        if not trace:
            return seconds, 0
        tracemalloc.start()
        parse(folder)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    return seconds, peak / 1e6


def main() -> None:
    logging.disable()
    lines = {
        f"{place[0]}: {place[1][-16:]!r} + {run!r} × n": partial(text_file, *place, run)
        for place in PLACES
        for run in RUNS
    }
    slowest = sorted(lines, key=lambda name: -cost(lines[name], SIZES[0], trace=False)[0])[:5]
    writers: dict[str, Callable[[Path, int], None]] = {name: lines[name] for name in slowest}
    writers["a workbook of n/20 rows, each with a cell in column XFD"] = wide_workbook
    writers["n/100 LabelMe files whose photos are missing"] = labelme_without_photos
    print(f"The five slowest of {len(lines)} long lines, and two others, for n in {SIZES}")
    for name, write in writers.items():
        costs = ("{:6.2f} s {:6.1f} MB".format(*cost(write, size)) for size in SIZES)
        print(*costs, name, sep="   ")


if __name__ == "__main__":
    main()
