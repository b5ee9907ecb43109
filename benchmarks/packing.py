"""Time and peak memory of `pack` as a set grows, beside a bare TFRecord writer that checks nothing.

python -m benchmarks.packing
"""

import tempfile
from itertools import cycle, islice
from pathlib import Path

from benchmarks.measuring import run_python, write_labels, write_rendered

BARE_WRITER = """
import pathlib, sys
from keras_str.system.backend import tensorflow
labels = pathlib.Path(sys.argv[1])
with tensorflow().io.TFRecordWriter(sys.argv[2]) as writer:
    for line in labels.open():
        writer.write((labels.parent / line.split("\\t")[0]).read_bytes())
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        entries = write_rendered(folder, 2000)
        for count in (100_000, 1_000_000):
            labels = write_labels(folder / "gt.txt", islice(cycle(entries), count))
            ours = run_python("-m", "keras_str", "pack", labels, folder / "out", "--overwrite")
            bare = run_python("-c", BARE_WRITER, labels, folder / "bare.tfrecord")
            print(
                "{:,} samples: pack {:.1f} s, {:.0f} MB; bare {:.1f} s, {:.0f} MB".format(
                    count, *ours, *bare
                ),
                flush=True,
            )


if __name__ == "__main__":
    main()
