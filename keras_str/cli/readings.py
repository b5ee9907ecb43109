"""What `read` does and prints, for crops and for whole photos."""

import json
import logging
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from keras_str.data.label_writing import write_list, write_paddle_labels
from keras_str.data.sample import Box
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image, upright_size
from keras_str.images.pictures import save_picture
from keras_str.images.sources import file_and_page
from keras_str.lettering.outlining import outlined, stacked
from keras_str.reading.hints import may_be_a_photo
from keras_str.reading.lexicon import LexiconFile
from keras_str.reading.planning import ReadOptions
from keras_str.reading.reader import Reader
from keras_str.reading.result import Page
from keras_str.system.terminal import printable, track

if TYPE_CHECKING:
    from keras_str.reading.outputs.saving import Document

T = TypeVar("T")
MOST_DRAWN = 40
# So few are read before a progress bar would help.
FEW_CROPS, FEW_PHOTOS = 40, 3
OUTLINE = "#69f0ae"
log = logging.getLogger(__name__)


@dataclass
class ReadJob:
    """Each method returns whether every image was read."""

    reader: Reader
    paths: list[str]
    lexicons: LexiconFile | None
    options: ReadOptions
    as_json: bool
    draw: Path | None
    labels: Path | None

    def crops(self) -> bool:
        if self.draw:
            from keras_str.reading.inspection import drawing, stage_runtime  # these need OpenCV

            stages = stage_runtime(self.reader)
        lexicons = map(self.lexicons.for_image, self.paths) if self.lexicons else None
        readings = self._tracked(
            self.reader.stream(self.paths, lexicons, **self.options), FEW_CROPS
        )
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
            if not hinted and (hinted := may_be_a_photo(_size(path), reading)):
                log.warning("%s: looks like a whole photo; --photo finds the words in it", path)
            if self.draw or self.labels:
                kept.append((path, reading))
        if self.labels and kept:
            complete &= write_list(((path, r.text, r.confidence) for path, r in kept), self.labels)
        if self.draw and kept:
            rows = [drawing(stages, open_image(path), reading) for path, reading in kept]
            save_picture(stacked(list(chain(*rows)), len(rows[0])), self.draw)
        return complete

    def photos(self, min_confidence: float | None, document: "Document | None") -> bool:
        kept, complete = [], True
        for path in self._tracked(self.paths, FEW_PHOTOS):
            self.options["lexicon"] = self.lexicons.for_image(path) if self.lexicons else None
            try:
                page, error = self._page(path, min_confidence, document), None
            except ImageError as problem:
                page, error, complete = None, str(problem), False
                log.error("%s", error)
            if self.as_json:
                print(json.dumps({**(page or Page("", (), path)).to_dict(), "error": error}))
            elif page and not page.words:
                log.warning("%s: no text found", path)
            for line in page.lines if page and not self.as_json else ():
                _print_line(path, line.text, line.confidence)
            if page and (self.draw or self.labels):
                kept.append((path, [Box(np.array(word.polygon), word.text) for word in page.words]))
        if self.labels and kept:
            complete &= write_paddle_labels(kept, self.labels)
        if self.draw and kept:
            pictures = [
                outlined(open_image(path), ((b.points, b.text or "", OUTLINE) for b in boxes))
                for path, boxes in kept
            ]
            save_picture(stacked(pictures), self.draw)
        return complete

    def _page(self, path: str, min_confidence: float | None, document: "Document | None") -> Page:
        # A pipe can be read only once, and a document needs the image again.
        is_pipe = os.access(path, os.R_OK) and Path(path).is_fifo()
        source = Path(path).read_bytes() if document and is_pipe else path
        page = replace(self.reader.read_photo(source, min_confidence, **self.options), path=path)
        if document:
            document.add(page, source)
        return page

    def _tracked(self, items: Iterable[T], few: int) -> Iterable[T]:
        return track(items, "Reading", len(self.paths)) if len(self.paths) > few else items


def _size(path: str) -> tuple[int, int]:
    """A pipe can be read only once."""
    return upright_size(path) if os.path.isfile(file_and_page(path)[0]) else (0, 0)


def _print_line(path: str, text: str, confidence: float) -> None:
    print(printable(path), printable(text), f"{confidence:.3f}", sep="\t")
