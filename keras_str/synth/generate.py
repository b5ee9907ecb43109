"""Rendering many samples on several cores."""

import functools
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from keras_str.data.skipped import Skipped
from keras_str.errors import DataError
from keras_str.lettering.font_files import find_font_files
from keras_str.synth.fonts import Font, built_in_font
from keras_str.synth.fonts.inspection import inspect_font
from keras_str.synth.fonts.packages import (
    check_hands,
    package_hint,
    warn_of_few_fonts,
    warn_of_few_others,
)
from keras_str.synth.scenes.renderer import SceneRenderer
from keras_str.synth.texts.languages import language
from keras_str.synth.texts.source import TextSource
from keras_str.synth.texts.typography import TYPOGRAPHIC
from keras_str.synth.words.renderer import Renderer
from keras_str.system.ahead import map_ahead
from keras_str.system.workers import Workers
from keras_str.text.charset import Charset

FONTS_PER_CHUNK = 25
log = logging.getLogger(__name__)


def make_renderer(
    fonts: Path | None = None,
    words: Sequence[str] | None = None,
    seed: int = 0,
    workers: int = 1,
    lines: float = 0.0,
    charset: str = "latin",
    languages: Sequence[str] = (),
    handwriting: float = 0.0,
) -> Renderer:
    """A renderer over the fonts in a folder (or the system's) and the built-in or given words."""
    texts = TextSource(words, charset, languages)
    wanted = set("".join(words or [*Charset(charset).classes, *TYPOGRAPHIC]))
    if languages and "en" not in languages:
        wanted = {char for char in wanted if not char.isalpha()}
    wanted.update(*(language(code).characters for code in languages if code != "en"))
    try:
        usable = load_fonts(fonts, texts.rare | wanted, workers)
    except DataError as error:
        raise DataError(f"{error}{package_hint(''.join(sorted(wanted)))}") from None
    for code in languages:
        letters = language(code).letters[:20]
        if not any(font.characters.issuperset(letters) for font in usable):
            raise DataError(f"no font has the letters of {code!r}{package_hint(letters, True)}")
        warn_of_few_fonts(letters, usable)
    if words:
        words = _drawable(words, usable)
        texts = TextSource(words, charset, languages)
        common = Counter(filter(str.isalpha, "".join(words))).most_common(5)
        warn_of_few_fonts("".join(dict(common)), usable)
    if texts.others:
        warn_of_few_others(texts.others.characters, usable)
    if handwriting:
        check_hands(usable)
    return Renderer(usable, texts, seed, lines, handwriting)


def load_fonts(folder: Path | None, wanted: frozenset[str], workers: int = 1) -> list[Font]:
    files = find_font_files(folder)
    inspect = functools.partial(inspect_font, wanted=wanted)
    verdicts = list(_spread(inspect, files, FONTS_PER_CHUNK, workers))
    fonts = _sharing_characters(verdict for verdict in verdicts if isinstance(verdict, Font))
    reasons = Counter(verdict for verdict in verdicts if isinstance(verdict, str))
    rejected = "".join(f"; {count} left out: {reason}" for reason, count in reasons.items())
    if not fonts and folder is not None:
        raise DataError(f"{folder}: no usable .ttf, .otf, .ttc or .woff font{rejected}")
    log.info("%s%s", f"{len(fonts)} fonts" if fonts else "using the built-in font", rejected)
    return fonts or [built_in_font()]


def generate(renderer: Renderer | SceneRenderer, count: int, workers: int = 1) -> Iterator[Any]:
    """Samples or photos 0 to `count`, in order, whatever the number of workers."""
    return _spread(renderer.render, range(count), renderer.chunk, workers)


def _sharing_characters(fonts: Iterable[Font]) -> list[Font]:
    """Most fonts cover the same characters as others, and a set for each wastes memory."""
    shared: dict[frozenset[str], frozenset[str]] = {}
    return [replace(f, characters=shared.setdefault(f.characters, f.characters)) for f in fonts]


def _drawable(words: Sequence[str], fonts: list[Font]) -> list[str]:
    coverages = {font.characters for font in fonts}
    skipped, kept = Skipped(), []
    for word in words:
        if any(characters.issuperset(word) for characters in coverages):
            kept.append(word)
        else:
            skipped.add("no font has its characters", repr(word))
    if not kept:
        hint = package_hint("".join(words[:100]), True)
        raise DataError(
            f"the word list: no font has the characters of words such as {words[0]!r}{hint}"
        )
    skipped.report("the word list", kept=len(kept))
    return kept


def _spread(
    function: Callable[[Any], Any], items: Sequence[Any], chunk: int, workers: int
) -> Iterator[Any]:
    """As `map`, in worker processes if there are enough items to pay for starting them."""
    if workers == 1 or len(items) <= 4 * chunk:
        return map(function, items)
    pool = Workers(functools.partial(_map_chunk, function), workers)
    chunks = (items[at : at + chunk] for at in range(0, len(items), chunk))
    # Two threads a worker keep it busy, and bound memory when the disk is the slower side.
    return chain.from_iterable(map_ahead(pool, chunks, 2 * workers))


def _map_chunk(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return list(map(function, items))
