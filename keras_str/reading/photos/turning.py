"""Reading each found word in the direction that suits it, and the photo as a whole."""

import functools
import operator
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from itertools import chain

from PIL import Image

from keras_str.reading.photos.bands import Band
from keras_str.reading.photos.finding import Found
from keras_str.reading.photos.levels import Levels
from keras_str.reading.photos.phrases import phrases
from keras_str.reading.photos.words import Read, split_at_spaces, tightened
from keras_str.reading.result import Reading
from keras_str.system.ahead import map_ahead

# Under this confidence, other directions are tried. They must be so many times as likely.
ORIENTATION_THRESHOLD, AGAINST_THE_PHOTO = 0.6, 2.0
# A word is tried at quarter turns too if it is no longer than this many heights, or stands on end.
STUBBY = 1.6
VOTERS, SHORTEST_VOTER, CLEAR_LEAD = 6, 2.0, 7
# A phrase that reads less surely than this for each find is read find by find.
SURE_PHRASE = 0.8
# Most finds under this score are no text, and are not tried against the photo's direction.
SURE_FIND = 0.76
# Between these confidences a word is read again, cropped snugly. A wrong reading seldom repeats.
CHECKED = (0.1, 0.7)
# Jobs that wait their turn, so that one slow word leaves no thread idle.
SPARE = 16
HEADINGS = (1, 1j, -1, -1j)
Look = tuple[Band, Image.Image, Reading]


def read_found(
    read: Callable[[Image.Image], Reading],
    levels: Levels,
    found: list[Found],
    turns: bool,
    joins: bool = True,
    threads: int = 1,
) -> list[Read]:
    """With `joins`, close finds are tried as one phrase. Spaces divide what is read into words."""
    bands = [Band(word.polygon) for word in found]

    def look_along(band: Band) -> Look:
        return band, (crop := band.crop(levels)), read(crop)

    @functools.lru_cache(4 * VOTERS)
    def look(index: int, quarters: int) -> Look:
        return look_along(bands[index].turned(quarters))

    def best(index: int, heading: complex) -> Look:
        choices = _turns(bands[index], heading)
        chosen, merit = look(index, choices[0][0]), -1.0
        for quarters, handicap in choices if turns else ():
            is_worthwhile = handicap == 1 or found[index].score >= SURE_FIND
            if merit < ORIENTATION_THRESHOLD and merit * handicap < 1 and is_worthwhile:
                other = look(index, quarters)
                if (value := other[2].confidence * bool(other[2].text) / handicap) > merit:
                    chosen, merit = other, value
        return chosen

    def as_phrase(members: list[int], whole: Band) -> list[Read]:
        quarters = _turns(whole, heading)[0][0] // 2 * 2
        band, crop, reading = look_along(whole.turned(quarters))
        if not reading.text or reading.confidence < SURE_PHRASE ** len(members):
            return []
        own = [bands[index].turned(quarters) for index in members]
        parts = split_at_spaces(band, crop, reading, max(found[i].score for i in members))
        return [tightened(part, own) for part in parts]

    def as_word(index: int) -> list[Read]:
        band, crop, reading = best(index, heading)
        if CHECKED[0] < reading.confidence < CHECKED[1]:
            band, crop, reading = _averaged((band, crop, reading), look_along(band.snug()))
        return list(split_at_spaces(band, crop, reading, found[index].score))

    clear = {index for index, find in enumerate(found) if not find.is_faint}
    long = [i for i in sorted(clear) if bands[i].length > SHORTEST_VOTER * bands[i].height]
    with closing(map_ahead(lambda i: best(i, 1), long[: VOTERS * turns], threads)) as voters:
        heading = _heading(voters)
    joined = [p for p in phrases(bands) if clear.intersection(p[0])] if joins else []
    alone = clear.difference(*(members for members, _ in joined))
    jobs = [functools.partial(as_phrase, *phrase) for phrase in joined]
    jobs += (functools.partial(as_word, index) for index in sorted(alone))
    read_first = list(map_ahead(operator.call, jobs, threads, SPARE))
    pairs = zip(joined, read_first, strict=False)
    unread = [
        index for (members, _), parts in pairs if not parts for index in members if index in clear
    ]
    return list(chain(*read_first, *map_ahead(as_word, unread, threads, SPARE)))


def _averaged(*looks: Look) -> Look:
    """The surest, with the mean confidence that the looks have in its text."""
    band, crop, surest = max(looks, key=lambda look: look[2].confidence)
    agreeing = (r.confidence for *_, r in looks if r.text.casefold() == surest.text.casefold())
    return band, crop, replace(surest, confidence=sum(agreeing) / len(looks))


def _heading(voters: Iterable[Look]) -> complex:
    """Which way most of the text runs. It asks no more voters than it needs."""
    votes: Counter[complex] = Counter({1: 2})
    for band, _, reading in voters:
        if reading.confidence > ORIENTATION_THRESHOLD:
            votes[max(HEADINGS, key=lambda h: (band.direction / h).real)] += len(reading.text)
        if votes[1] - (votes.total() - votes[1]) >= CLEAR_LEAD:
            break
    return votes.most_common(1)[0][0]


def _turns(band: Band, heading: complex) -> list[tuple[int, float]]:
    """The quarter turns to try, the likeliest first, each with what it must win by."""
    on_end = abs((band.direction / heading).real) < 0.5
    any_way = len(band.polygon) == 4 and (on_end or band.length < STUBBY * band.height)
    agreement = {
        quarters: (band.turned(quarters).direction / heading).real
        for quarters in range(0, 4, 1 if any_way else 2)
    }
    if on_end and band.length > 2 * STUBBY * band.height:  # too tall for a letter that stands
        agreement = {quarters: agreement[quarters] for quarters in (0, 2)}
    most = max(agreement.values())
    ranked = sorted(agreement.items(), key=lambda entry: -entry[1])
    return [(quarters, 1.0 if a > most - 0.5 else AGAINST_THE_PHOTO) for quarters, a in ranked]
