import json
import logging
import sys
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from keras_str.cli import options
from keras_str.cli.inputs import list_images
from keras_str.errors import ConfigError, ImageError
from keras_str.system.terminal import printable, track

if TYPE_CHECKING:
    from keras_str.reading.lexicon import LexiconFile
    from keras_str.reading.reader import Options, Reader

T = TypeVar("T")
MOST_DRAWN = 40
OUTLINE = "#69f0ae"
log = logging.getLogger(__name__)


def read(
    images: Annotated[
        list[str], typer.Argument(help="Image, TIFF or PDF files, or folders to search for them.")
    ],
    photo: options.Photo = False,
    model: options.Model = "default",
    detector: options.Detector = None,
    min_confidence: options.MinConfidence = None,
    as_json: options.Json = False,
    lexicon: options.Lexicon = None,
    match_case: options.MatchCase = False,
    allow: options.Allow = None,
    pattern: options.Pattern = None,
    beam: options.Beam = None,
    rotate: options.Rotate = None,
    prior: options.Prior = None,
    no_prior: options.NoPrior = False,
    draw: Annotated[
        Path | None, typer.Option(help="Draw a photo's words, or a crop's stages, into this PNG.")
    ] = None,
    labels: Annotated[
        Path | None, typer.Option(help="Also save the readings as a new label file, to correct.")
    ] = None,
) -> None:
    """Print path, text and confidence for each crop, or with --photo for each line of text."""
    from keras_str.reading.lexicon import LexiconFile
    from keras_str.reading.reader import Reader

    favoured = options.chosen_prior(prior, no_prior)
    options.only_with_photo(photo, detector=detector, min_confidence=min_confidence)
    if labels:
        from keras_str.data.label_writing import refuse_existing

        refuse_existing(labels)
    paths, failed = list_images(images)
    if draw and len(paths) > MOST_DRAWN:
        raise ConfigError(f"--draw takes at most {MOST_DRAWN} images; received {len(paths)}")
    job = _Job(
        Reader(model, options.threads_for(photo), detector),
        paths,
        LexiconFile(lexicon, not match_case) if lexicon else None,
        {"allow": allow, "pattern": pattern, "beam": beam, "rotate": rotate, "prior": favoured},
        as_json,
        draw,
        labels,
    )
    read_all = job.photos(min_confidence) if photo else job.crops()
    raise typer.Exit(int(failed or not read_all))


@dataclass
class _Job:
    """Each method returns whether every image was read."""

    reader: "Reader"
    paths: list[str]
    lexicons: "LexiconFile | None"
    options: "Options"
    as_json: bool
    draw: Path | None
    labels: Path | None

    def crops(self) -> bool:
        from keras_str.reading.hints import looks_like_a_photo

        if self.draw:
            self.reader.words.keras_runtime("--draw")
        lexicons = map(self.lexicons.for_image, self.paths) if self.lexicons else None
        readings = self._tracked(self.reader.stream(self.paths, lexicons, **self.options))
        kept, complete, hinted = [], True, False
        for path, reading in zip(self.paths, readings, strict=True):
            if self.as_json:
                print(json.dumps({"path": path, **asdict(reading)}))
            if reading.error:
                complete = False
                log.error("%s", reading.error)
                continue
            if not self.as_json:
                _print_line(path, reading.text, reading.confidence)
            if not hinted and (hinted := looks_like_a_photo(path, reading)):
                log.warning("%s: looks like a whole photo; --photo finds the words in it", path)
            if self.draw or self.labels:
                kept.append((path, reading))
        if self.labels and kept:
            from keras_str.data.label_writing import write_list

            write_list(((path, r.text, r.confidence) for path, r in kept), self.labels)
        if self.draw and kept:
            from keras_str.reading.inspection import write_drawing

            write_drawing(self.reader, kept, self.draw)
        return complete

    def photos(self, min_confidence: float | None) -> bool:
        import numpy as np

        from keras_str.data.label_writing import write_paddle_labels
        from keras_str.data.sample import Box
        from keras_str.images.decoding import open_image
        from keras_str.images.pictures import save_picture
        from keras_str.lettering.outlining import outlined, stacked

        kept, complete = [], True
        for path in self._tracked(self.paths):
            self.options["lexicon"] = self.lexicons.for_image(path) if self.lexicons else None
            try:
                page, error = self.reader.read_photo(path, min_confidence, **self.options), None
            except ImageError as problem:
                page, error, complete = None, str(problem), False
                log.error("%s", error)
            if self.as_json:
                fields = asdict(page) if page else {"text": "", "words": []}
                print(json.dumps({"path": path, **fields, "error": error}))
            elif page and not page.words:
                log.warning("%s: no text found", path)
            for line in page.lines if page and not self.as_json else ():
                _print_line(path, line.text, line.confidence)
            if page and (self.draw or self.labels):
                kept.append((path, [Box(np.array(word.polygon), word.text) for word in page.words]))
        if self.labels and kept:
            write_paddle_labels(kept, self.labels)
        if self.draw and kept:
            pictures = [
                outlined(open_image(path), ((b.points, b.text or "", OUTLINE) for b in boxes))
                for path, boxes in kept
            ]
            save_picture(stacked(pictures), self.draw)
        return complete

    def _tracked(self, items: Iterable[T]) -> Iterable[T]:
        """On a terminal, the lines themselves show the progress."""
        is_long = len(self.paths) > MOST_DRAWN and not sys.stdout.isatty()
        return track(items, "Reading", len(self.paths)) if is_long else items


def _print_line(path: str, text: str, confidence: float) -> None:
    print(printable(path), printable(text), f"{confidence:.3f}", sep="\t")
