"""One self-contained HTML page that shows where a model fails."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from rapidfuzz.distance import Levenshtein

from keras_str.errors import ModelError
from keras_str.evaluation.html_page import write_page
from keras_str.evaluation.metrics import Outcome
from keras_str.evaluation.protocols import Protocol
from keras_str.images.decoding import open_image
from keras_str.reading.inspection import Inspection, enlarged, inspect, stage_runtime
from keras_str.reading.reader import Reader
from keras_str.reading.runtimes.base import Runtime
from keras_str.system.files import StrPath

LONGEST_ROW = 13
CONFUSIONS = 12


def write_report(
    results: dict[str, Any],
    outcomes: Sequence[Outcome],
    reader: Reader,
    protocol: Protocol,
    path: StrPath,
) -> None:
    """`results` is what `evaluate --json` prints."""
    try:
        runtime, limitation = stage_runtime(reader), None
    except ModelError as error:
        runtime, limitation = None, str(error)
    values = dict(
        **results,
        description=protocol.description,
        limitation=limitation,
        lengths=accuracy_by_length(outcomes),
        confusions=confusions(outcomes).most_common(CONFUSIONS),
        cards=[_card(o, runtime, protocol) for o in outcomes if o.sample],
    )
    write_page("report.html", values, path)


def accuracy_by_length(outcomes: Sequence[Outcome]) -> list[tuple[str, int, float]]:
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[min(len(outcome.wanted), LONGEST_ROW)].append(outcome.correct)
    return [
        (str(length) + "+" * (length == LONGEST_ROW), len(right), 100 * sum(right) / len(right))
        for length, right in sorted(groups.items())
    ]


def confusions(outcomes: Sequence[Outcome]) -> Counter[tuple[str, str]]:
    """How often each character was read as each other one; an empty side means none."""
    return Counter(
        (
            "" if edit.tag == "insert" else o.wanted[edit.src_pos],
            "" if edit.tag == "delete" else o.got[edit.dest_pos],
        )
        for o in outcomes
        if o.reading.error is None
        for edit in Levenshtein.editops(o.wanted, o.got)
    )


def _card(outcome: Outcome, runtime: Runtime | None, protocol: Protocol) -> dict[str, Any]:
    pictures = None
    if outcome.sample and outcome.reading.error is None:
        image, angle = open_image(outcome.sample.image), outcome.reading.angle
        pictures = inspect(runtime, image, angle) if runtime else Inspection(enlarged(image))
    edits = Levenshtein.editops(outcome.wanted, outcome.got)
    label = _marked(outcome.label, {e.src_pos for e in edits if e.tag != "insert"}, protocol)
    text = _marked(outcome.reading.text, {e.dest_pos for e in edits if e.tag != "delete"}, protocol)
    return {"outcome": outcome, "pictures": pictures, "label": label, "text": text}


def _marked(text: str, wrong: set[int], protocol: Protocol) -> list[tuple[str, bool]]:
    """Each character with whether it is wrong. `wrong` counts only those that the protocol sees."""
    marked, position = [], 0
    for char in text:
        end = position + len(protocol.normalise(char))
        marked.append((char, not wrong.isdisjoint(range(position, end))))
        position = end
    return marked
