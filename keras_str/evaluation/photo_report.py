"""An HTML page that shows the missed, false and misread words on their photos."""

from collections.abc import Iterator, Sequence
from typing import Any

from keras_str.data.sample import Box
from keras_str.evaluation.html_page import write_page
from keras_str.evaluation.matching import Match, reads_right
from keras_str.evaluation.photo_scoring import PhotoOutcome
from keras_str.evaluation.protocols import Protocol
from keras_str.images.decoding import open_image
from keras_str.lettering.outlining import outlined
from keras_str.system.files import StrPath

COLOURS = {"right": "#69f0ae", "misread": "#ffd740", "missed": "#40c4ff", "false find": "#ff8a80"}


def verdicts(matched: Match, protocol: Protocol) -> Iterator[tuple[str, Box | None, Box | None]]:
    """One of `COLOURS`, the label, and the detection."""
    for label, detection in matched.pairs:
        yield "right" if reads_right(label, detection, protocol) else "misread", label, detection
    yield from (("missed", label, None) for label in matched.missed)
    yield from (("false find", None, detection) for detection in matched.false)


def write_photo_report(
    results: dict[str, Any], outcomes: Sequence[PhotoOutcome], protocol: Protocol, path: StrPath
) -> None:
    cards = []
    for outcome in outcomes:
        if outcome.photo:
            rows = list(verdicts(outcome.matched, protocol))
            shown = ((kind, box) for kind, label, detection in rows if (box := detection or label))
            marks = [(b.points, "" if k == "right" else b.text or "", COLOURS[k]) for k, b in shown]
            picture = outlined(open_image(outcome.photo.image), marks, 900)
            faults = [row for row in rows if row[0] != "right"]
            cards.append({"name": outcome.name, "picture": picture, "faults": faults})
    values = {**results, "description": protocol.description, "colours": COLOURS, "cards": cards}
    write_page("photo_report.html", values, path)
