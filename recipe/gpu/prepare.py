"""Packs a config's run into one file, for a machine with JAX and a GPU but no TensorFlow.

python -m recipe.gpu.prepare CONFIG RUN [--render PATH:LINES]... [--fonts FOLDER] [KEY=VALUE]...
"""

import argparse
import logging
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

from keras_str.config.loading import load_run_config, parse_overrides
from keras_str.data.pipeline.line_widths import WIDTHS
from keras_str.data.records.shards import photo_of, sample_of, write_records
from keras_str.lettering.font_files import find_font_files
from keras_str.model.labels import LabelRule
from keras_str.synth.generate import generate, make_renderer
from keras_str.synth.scenes.renderer import SceneRenderer
from keras_str.synth.texts.vocabulary import ACCENTED_LANGUAGES
from keras_str.training.run import prepare_run
from keras_str.training.trainer import Trainer
from recipe.gpu.feed import Feed
from recipe.gpu.job import FEED_FILE, FONTS, JOB_FILE, FedSet
from recipe.gpu.stablehlo import write_job

ROOT = Path(__file__).parents[2]
MOST_BYTES = 64 * 2**20
# What that machine lacks. It has JAX, NumPy, OpenCV, Pillow, fontTools, PyYAML, Rich and regex.
PACKAGES = """annotated-types pydantic pydantic-core typing-extensions typing-inspection shapely
uharfbuzz wordfreq ftfy langcodes locate wcwidth msgpack""".split()
PLATFORMS = ("manylinux_2_28_x86_64", "manylinux_2_17_x86_64", "manylinux2014_x86_64")
WORD_LISTS = {"large_en", *(f"small_{code}" for code in ACCENTED_LANGUAGES)}
STAND_IN_SAMPLES = 40
# Of printed lines, and of handwriting.
Shares = tuple[float, float]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", help="a preset or a YAML file")
    parser.add_argument("run", type=Path, help="the run folder, which gets job.tar.gz")
    parser.add_argument("settings", nargs="*", metavar="KEY=VALUE")
    parser.add_argument(
        "--render",
        action="append",
        default=[],
        metavar="PATH:LINES[,HANDWRITING]",
        help="render the config's set PATH afresh there, with these shares, as in synth",
    )
    parser.add_argument("--fonts", type=Path, help="by default the system's")
    parser.add_argument("--keep", type=float, default=1.0, help="the share of each stored set")
    parser.add_argument("--widest", type=int, choices=WIDTHS, default=1088, help="batch of lines")
    options = parser.parse_intermixed_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "job")
        _install_packages(folder)
        trainer, rendered = _trainer(options, Path(scratch))
        feed = _feed(trainer, rendered, options.keep, options.widest)
        for name, content in ((JOB_FILE, write_job(trainer, feed)), (FEED_FILE, feed)):
            (folder / name).write_bytes(pickle.dumps(content))
        (folder / FONTS).mkdir()
        for number, font in enumerate(find_font_files(options.fonts) if rendered else ()):
            (folder / FONTS / str(number)).mkdir()
            shutil.copy(font, folder / FONTS / str(number))
        with tarfile.open(packed := options.run / "job.tar.gz", "w:gz", compresslevel=6) as archive:
            archive.add(folder, "job")
            for source in ("keras_str", "recipe/gpu"):
                archive.add(ROOT / source, f"job/{source}", filter=_source_only)
    size = packed.stat().st_size
    print(f"{packed}: {size / 2**20:.1f} MiB")
    if size > MOST_BYTES:
        sys.exit(f"that is over {MOST_BYTES >> 20} MiB; take fewer --fonts, or lower --keep")


def _trainer(options: argparse.Namespace, scratch: Path) -> tuple[Trainer, dict[str, Shares]]:
    """A few samples stand in for each set that is rendered there. Their paths give its shares."""
    overrides = parse_overrides(options.settings)
    config = load_run_config(options.config, overrides)
    if config.training.precision == "auto":
        overrides["precision"] = "mixed_bfloat16"
    elif config.training.precision == "mixed_float16":
        sys.exit("the loop there has no loss scale, so take float32 or mixed_bfloat16")
    tree = config.training.model_dump(mode="json", include={"train", "phases"})
    sources = [source for part in (tree, *tree["phases"]) for source in part["train"]]
    rendered = {}
    for number, (path, _, shares) in enumerate(text.rpartition(":") for text in options.render):
        named = [source for source in sources if source["path"] == path]
        if not named or not config.training.val or (len(sources) > 1 and not named[0]["weight"]):
            sys.exit(
                f"--render {path}: the config needs a val, and a set of that path and a weight"
            )
        folder = options.run.resolve().with_name(f"{options.run.name}-stand-ins") / str(number)
        lines, handwriting = map(float, f"{shares},0".split(",")[:2])
        words = make_renderer(options.fonts, lines=lines, handwriting=handwriting)
        renderer = SceneRenderer(words) if config.detector else words
        write_records(generate(renderer, STAND_IN_SAMPLES), folder, overwrite=True)
        rendered[str(folder)] = lines, handwriting
        for source in named:
            source["path"] = str(folder)
    return prepare_run(options.config, options.run, overrides | tree, scratch), rendered


def _feed(trainer: Trainer, rendered: dict[str, Shares], keep: float, widest: int) -> Feed:
    data, model, settings = trainer.data, trainer.model, trainer.config
    config = load_run_config(trainer.folder.config_file)
    rule = None
    if not config.detector:
        rule = LabelRule(model.config, model.label_rule.frames, settings.unknown_characters)
    feed = Feed(config, [], data.batch_sizes(model, 1), rule, widest)
    kept: dict[bytes, Any] = {}  # so that a sample of several looks and phases is stored once

    def sources(phase: int, look: str) -> Iterator[FedSet]:
        for records, weight, handling in data.mixture(phase, look):
            if (path := str(records.parts[0].folder)) in rendered:
                lines, handwriting = rendered[path]
                yield FedSet([], lines, weight, handling, handwriting)
                continue
            parse = photo_of if config.detector else sample_of
            chosen = (
                r for r in records.in_order().as_numpy_iterator() if Random(r).random() < keep
            )
            samples = [kept.setdefault(record, parse(record)) for record in chosen]
            if samples := [sample for sample in samples if feed.suits(sample, look)]:
                yield FedSet(samples, 0.0, weight, handling)

    for phase in range(len(settings.phases)):
        feed.sources.append({look: list(sources(phase, look)) for look in feed.batch_sizes})
    return feed


def _install_packages(folder: Path) -> None:
    wheels = [
        "--only-binary=:all:",
        "--python-version=3.12",
        *(f"--platform={p}" for p in PLATFORMS),
    ]
    install = [sys.executable, "-m", "pip", "install", "-qq", "--no-deps", "--no-compile", *wheels]
    subprocess.run([*install, "-c", ROOT / "constraints.txt", "-t", folder, *PACKAGES], check=True)
    for file in (folder / "wordfreq/data").iterdir():
        if file.name.partition(".")[0] not in WORD_LISTS:
            file.unlink()


def _source_only(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
    return None if Path(entry.name).name in ("pretrained", "__pycache__") else entry


if __name__ == "__main__":
    main()
