import json
import logging
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from keras_str.cli import options
from keras_str.errors import ConfigError
from keras_str.system.terminal import printable, track

MOST_DRAWN = 40
log = logging.getLogger(__name__)


def read(
    images: Annotated[
        list[str], typer.Argument(help="Image files, or folders to search for them.")
    ],
    model: options.Model = "default",
    as_json: options.Json = False,
    lexicon: options.Lexicon = None,
    match_case: options.MatchCase = False,
    allow: options.Allow = None,
    pattern: options.Pattern = None,
    beam: options.Beam = None,
    rotate: options.Rotate = None,
    prior: options.Prior = None,
    no_prior: options.NoPrior = False,
    draw: Annotated[Path | None, typer.Option(help="Draw each stage's work into this PNG.")] = None,
) -> None:
    """Print path, text and confidence for each image, in order."""
    from keras_str.reading.lexicon import LexiconFile
    from keras_str.reading.reader import Reader

    favoured = options.chosen_prior(prior, no_prior)
    found = [list(_images_in(name)) if os.path.isdir(name) else [name] for name in images]
    paths = [path for group in found for path in group]
    empty = [name for name, group in zip(images, found, strict=True) if not group]
    for name in empty:
        log.error("%s: holds no images", name)
    reader = Reader(model)
    if draw:
        if len(paths) > MOST_DRAWN:
            raise ConfigError(f"--draw takes at most {MOST_DRAWN} images; received {len(paths)}")
        reader.words.keras_runtime("--draw")
    lexicons = map(LexiconFile(lexicon, not match_case).for_image, paths) if lexicon else None
    readings = reader.stream(
        paths, lexicons, allow=allow, pattern=pattern, beam=beam, rotate=rotate, prior=favoured
    )
    if (
        len(paths) > MOST_DRAWN and not sys.stdout.isatty()
    ):  # on a terminal, the lines show progress
        readings = track(readings, "Reading", len(paths))

    failed, drawn = bool(empty), []
    for path, reading in zip(paths, readings, strict=True):
        if reading.error:
            failed = True
            log.error("%s", reading.error)
        elif draw:
            drawn.append((path, reading))
        if as_json:
            print(json.dumps({"path": path, **asdict(reading)}))
        elif not reading.error:
            print(printable(path), printable(reading.text), f"{reading.confidence:.3f}", sep="\t")
    if draw and drawn:
        from keras_str.reading.inspection import write_drawing

        write_drawing(reader, drawn, draw)
    raise typer.Exit(int(failed))


def _images_in(folder: str, above: frozenset[str] = frozenset()) -> Iterator[str]:
    from keras_str.images.decoding import SUFFIXES

    above |= {os.path.realpath(folder)}
    for name in sorted(os.listdir(folder), key=_natural_order):
        path = os.path.join(folder, name)
        if name.startswith("."):
            continue
        if not os.path.isdir(path):
            # Photos in formats that cannot be read are listed too, so that they are reported.
            if os.path.splitext(name)[1].lower() in {*SUFFIXES, ".heic", ".heif", ".avif", ".jxl"}:
                yield path
        elif os.path.realpath(path) not in above:
            yield from _images_in(path, above)


def _natural_order(name: str) -> str:
    """So that 2.jpg comes before 10.jpg."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), name)
