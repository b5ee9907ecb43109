"""Label files with a crop on each line and no header: lists, ICDAR's and MJSynth's."""

import re
from collections.abc import Callable, Iterator

from keras_str.data.formats.boxes.icdar import unescaped
from keras_str.data.formats.boxes.paddle import PLACEHOLDERS
from keras_str.data.formats.image_finder import IMAGE_SUFFIX
from keras_str.data.formats.source import Source
from keras_str.data.formats.tables.csv_files import (
    AFTER_IMAGE,
    COMMENT,
    SEPARATORS,
    Parse,
    parse_lines,
    parser,
    split_cells,
)
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.text.files import clean_label

ICDAR = re.compile(rf'([^"\t]+?{IMAGE_SUFFIX}), +"(.*)"')
MJSYNTH = re.compile(rf"((?:.*[/\\])?\d+_([^/\\]+)_(\d+){IMAGE_SUFFIX})(?: +\3)?")
MJSYNTH_SIGNS = re.compile(r"^annotation|^imlist|\d[/\\]\d+[/\\]\d+_", re.I)
# A name may have spaces if its suffix shows where it ends.
SPACED = re.compile(rf"((?>.+?{IMAGE_SUFFIX}(?=\s|$)|\S+))\s(.*)")
BEFORE_TAB = re.compile(rf"[^\t]+{IMAGE_SUFFIX}\t")
PPOCRLABEL_CROP = re.compile(r"_crop_\d+\.jpg$")
SEVERAL = re.compile(r'^\["([^"]+)"(?:, *"[^"]+")*\]')


def is_icdar(source: Source) -> bool:
    return bool(_first_if_all_match(ICDAR, source))


def is_mjsynth(source: Source) -> bool:
    line = _first_if_all_match(MJSYNTH, source)
    if line and not MJSYNTH_SIGNS.search(source.path.name + line):
        raise DataError(
            f"{source.path}: in {line!r:.80} the label could be the number or, as in MJSynth, the "
            "middle of the name; pass --format list or --format mjsynth"
        )
    return bool(line)


def read_icdar(source: Source) -> Iterator[Sample]:
    return _samples(source, lambda line: _cells(ICDAR, line.strip(), unescaped))


def read_mjsynth(source: Source) -> Iterator[Sample]:
    return _samples(source, lambda line: _cells(MJSYNTH, line.strip()))


def read(source: Source) -> Iterator[Sample]:
    """An image and its label, divided by a tab, a space, a comma or a semicolon."""
    start, separator, names = _layout(source)
    if separator == " ":
        return _samples(source, lambda line: _cells(SPACED, line.lstrip()), start)
    return _samples(source, parser(source, separator, names, start), start)


def _layout(source: Source) -> tuple[int, str, tuple[str, str]]:
    """The first line that names an image, its separator, and the order of its columns."""
    # A list of several images has commas of its own.
    head = [(n, SEVERAL.sub(r"\1", s)) for n, s in source.first_lines if not COMMENT.match(s)]
    has_suffixes = any(AFTER_IMAGE.search(line) for _, line in head)
    for number, line in head:
        place = f"{source.path}, line {number}"
        if BEFORE_TAB.match(line):
            return number, "\t", ("image", "label")
        if (after := AFTER_IMAGE.search(line)) and after[1]:
            if after[1] == "\t" and "\t" in line[: after.start()]:
                raise DataError(f"{place}: has several columns; add a header such as image,label")
            return number, after[1], ("image", "label")
        if after:
            for separator in SEPARATORS:
                if len(split_cells(line, separator)) == 2:
                    return number, separator, ("label", "image")
            raise DataError(f"{place}: names an image but no label: {line!r:.80}")
        # A name without its suffix, unless this is a title above names that have one.
        for separator in "\t" if has_suffixes else (*SEPARATORS, " "):
            if len(cells := split_cells(line, separator)) > 1 and source.images.has(cells[0]):
                return number, separator, ("image", "label")
    if not any("\t" in line for _, line in head):
        found = f", but {head[0][1]!r:.80}" if head else ""
        raise DataError(f"{source.path}: found no line such as 'word.jpg<TAB>label'{found}")
    return 1, "\t", ("image", "label")


def _samples(source: Source, parse: Parse, start: int = 1) -> Iterator[Sample]:
    for _, cells in parse_lines(source, parse, start):
        name = cells["image"]
        if cells["label"] in PLACEHOLDERS and PPOCRLABEL_CROP.search(name):
            source.skipped.add("crops with PPOCRLabel's placeholder for a text", name)
            continue
        for each in re.findall(r'"([^"]+)"', name) if SEVERAL.fullmatch(name) else [name]:
            image = source.images.find(each)
            yield Sample(str(image), image, clean_label(cells["label"]))


def _cells(
    pattern: re.Pattern[str], line: str, decode: Callable[[str], str] = str
) -> dict[str, str] | None:
    match = pattern.fullmatch(line)
    return match and {"image": match[1], "label": decode(match[2])}


def _first_if_all_match(pattern: re.Pattern[str], source: Source) -> str | None:
    """Of the first lines that name an image."""
    lines = [s.strip() for _, s in source.first_lines if AFTER_IMAGE.search(s)]
    lines = [line for line in lines if not COMMENT.match(line)]
    return lines[0] if lines and all(map(pattern.fullmatch, lines)) else None
