"""CPU time and peak memory for every page of a TIFF or a scanned PDF, as the file grows.

python benchmarks/pages.py [WAY ...]
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

WAYS = {
    "open_pages": "for page in keras_str.open_pages(path): pass",
    "read --photo": "with suppress(SystemExit): main(['read', '--photo', path])",
    "save_pages": """
word = keras_str.Word("Harbour", 1, ((40, 70), (220, 70), (220, 110), (40, 110)), 0)
pages = (keras_str.Page("Harbour", (word,), n, (400, 200)) for n in keras_str.page_names(path))
keras_str.save_pages(pages, path + ".pdf")""",
}
# The peak of `getrusage` would be that of this process, which writes the files.
MEASURED = """
import re, sys, time
from contextlib import suppress
import keras_str.images.decoding, keras_str.images.pdf
from keras_str.cli import main
path, started = sys.argv[1], time.process_time()
{}
peak = re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]
print(time.process_time() - started, int(peak) / 1024)
"""
FORMATS: dict[str, dict[str, Any]] = {
    "tif": {"compression": "tiff_lzw"},
    "pdf": {"resolution": 200},
}


def scanned_page() -> Image.Image:
    """Its grain does not compress, so a decoder that kept what it read would show it."""
    page = Image.fromarray(np.random.default_rng(0).integers(225, 256, (200, 400), np.uint8))
    ImageDraw.Draw(page).text((40, 60), "Harbour", 0, ImageFont.load_default(48))
    return page


def main() -> None:
    page = scanned_page()
    print("file  way           pages    MB  CPU s  ms a page  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        for suffix, options in FORMATS.items():
            for count in (200, 2000):
                path = Path(folder, f"scan.{suffix}")
                page.save(path, save_all=True, append_images=[page] * (count - 1), **options)
                for way in sys.argv[1:] or WAYS:
                    command = [sys.executable, "-c", MEASURED.format(WAYS[way]), str(path)]
                    *lines, last = subprocess.check_output(command, text=True).splitlines()
                    assert way != "read --photo" or sum("\tHarbour\t" in s for s in lines) == count
                    seconds, peak = map(float, last.split())
                    print(
                        f"{suffix:4}  {way:12}  {count:5}  {path.stat().st_size / 2**20:4.0f}  "
                        f"{seconds:5.1f}  {1000 * seconds / count:9.1f}  {peak:7.0f}",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
