"""Our reader beside PP-OCRv6 small and Tesseract: the same words and lines, two cores, one run.

    python -m benchmarks.peers DATA [PICTURE.png]

Needs the `benchmarks` extra, and Tesseract's English data (Debian's tesseract-ocr).
"""

import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from pathlib import Path

import numpy as np

from benchmarks.contenders import PADDLE, TESSERACT, decoded, start
from benchmarks.measuring import POOLED, run_python, seconds_for
from keras_str.data.datasets import Dataset
from keras_str.data.sample import Sample
from keras_str.evaluation.protocols import PROTOCOLS
from keras_str.system.files import replacing

NAMES = ("mobile", "default", PADDLE, TESSERACT)
THREADS, TURN = 2, 200
# A second thread helps a large network and can slow a small one. Tesseract has only one.
ENTRIES = [(name, n) for name in NAMES for n in ((1,) if name == TESSERACT else (1, THREADS))]
# Seconds for the last contender's threads to stop spinning, and for the next one's caches to fill.
SETTLING = 0.3


@dataclass
class Figures:
    texts: list[str] = field(default_factory=list)
    milliseconds: list[float] = field(default_factory=list)
    megabytes_on_disk: float = 0.0
    accuracy: float = 0.0

    @property
    def latency(self) -> float:
        return statistics.mean(self.milliseconds)


def one_at_a_time(samples: list[Sample], lines: bool) -> dict[tuple[str, int], Figures]:
    """The contenders take turns, so that a slow spell of the machine falls on all of them."""
    images, labels = [decoded(s.image) for s in samples], [s.label for s in samples]
    protocol = PROTOCOLS["68" if lines else "36"]
    contenders = {entry: start(*entry, lines) for entry in ENTRIES}
    figures = {entry: Figures() for entry in ENTRIES}
    for first in range(0, len(images), TURN):
        for entry, contender in contenders.items():
            settled = time.perf_counter() + SETTLING
            while time.perf_counter() < settled:
                contender.read(images[-1:])
            for image in images[first : first + TURN]:
                started = time.perf_counter()
                figures[entry].texts += contender.read([image])
                figures[entry].milliseconds.append(1000 * (time.perf_counter() - started))
    for entry, result in figures.items():
        result.accuracy = 100 * statistics.mean(protocol.matches(labels, result.texts))
        result.megabytes_on_disk = contenders[entry].file.stat().st_size / 1e6
    return figures


def throughput(name: str, images: list[np.ndarray]) -> float:
    """Words a second: the better of one contender with both threads, and two with one each."""
    whole, halves = start(name, THREADS), [start(name, 1) for _ in range(THREADS)]
    for contender in (whole, *halves):
        contender.read(images[:8])
    together = seconds_for(partial(whole.read, images))
    time.sleep(SETTLING)
    with ThreadPoolExecutor(THREADS) as pool:
        started = time.perf_counter()
        list(pool.map(lambda i: halves[i].read(images[i::THREADS]), range(THREADS)))
        apart = time.perf_counter() - started
    return len(images) / min(together, apart)


def draw(figures: dict[str, Figures], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((6.4, 3.2), dpi=120, layout="constrained")
    axes = figure.subplots()
    for name, result in figures.items():
        ours = name not in (PADDLE, TESSERACT)
        point, colour = (result.latency, result.accuracy), "#d00000" if ours else "#555555"
        axes.scatter(*point, color=colour, zorder=3)
        label = f"keras-str {name}" if ours else name
        offset = (0, 7) if name == "default" else (0, -15)
        axes.annotate(label, point, offset, textcoords="offset points", ha="center", color=colour)
    axes.set(xscale="log", xlim=(0.4, 40), ylim=(60, 100), ylabel="Word accuracy, %")
    axes.set_xticks((0.5, 1, 2, 5, 10, 20), ("0.5", "1", "2", "5", "10", "20"))
    axes.set_xlabel("Milliseconds a word, on the quicker of one and two CPU threads")
    axes.grid(color="#e5e5e5")
    axes.spines[["top", "right"]].set_visible(False)
    with replacing(path) as draft:
        figure.savefig(draft)


def compare(title: str, samples: list[Sample], lines: bool) -> dict[str, Figures]:
    """Prints a table, and returns each contender at its quicker thread count."""
    timed = one_at_a_time(samples, lines)
    figures = {
        name: min((f for (n, _), f in timed.items() if n == name), key=attrgetter("latency"))
        for name in NAMES
    }
    table(title, "Accuracy, %", "Ms, one thread", "Ms, two threads", "Speed over PP-OCRv6")
    for name, result in figures.items():
        one, two = (
            f"{timed[name, n].latency:.2f}" if (name, n) in timed else "" for n in (1, THREADS)
        )
        speed = figures[PADDLE].latency / result.latency
        print(f"| {name} | {result.accuracy:.1f} | {one} | {two} | {speed:.1f}× |", flush=True)
    return figures


def table(title: str, *columns: str) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")


def main(data: Path, picture: Path | None = None) -> None:
    words = [sample for name in POOLED for sample in Dataset(data / "test" / name)]
    figures = compare("Words", words, lines=False)
    compare("Lines", list(Dataset(data / "lines/test")), lines=True)
    images, paths = [decoded(s.image) for s in words[::4]], [s.image for s in words[::20]]
    table("", "Words a second", "Cold start, s", "Memory, MB", "File, MB")
    for name, result in figures.items():
        command = ("-m", "benchmarks.contenders", name)
        cold_start = statistics.median(run_python(*command, paths[0])[0] for _ in range(5))
        print(
            f"| {name} | {throughput(name, images):,.0f} | {cold_start:.2f} | "
            f"{run_python(*command, *paths)[1]:.0f} | {result.megabytes_on_disk:.1f} |",
            flush=True,
        )
    if picture:
        draw(figures, picture)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
