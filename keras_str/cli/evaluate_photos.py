"""What `evaluate --photo` does and prints."""

import json
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from keras_str.evaluation.matching import MEASURES
from keras_str.evaluation.photo_report import verdicts, write_photo_report
from keras_str.evaluation.photo_scoring import PhotoOutcome, summarise_photos
from keras_str.evaluation.protocols import Protocol
from keras_str.evaluation.spreadsheet import write_rows
from keras_str.system.terminal import printable

log = logging.getLogger(__name__)


def present(
    settings: dict[str, Any],
    by_set: list[list[PhotoOutcome]],
    rule: Protocol,
    as_json: bool,
    report: Path | None,
    csv: Path | None,
) -> bool:
    """Returns whether any photo was unreadable."""
    outcomes = [outcome for group in by_set for outcome in group]
    results = {
        **settings,
        "datasets": [{"name": group[0].dataset, **summarise_photos(group)} for group in by_set],
        "pooled": {"name": "pooled", **summarise_photos(outcomes)},
    }
    print(json.dumps(results) if as_json else "\n".join(map(printable, _table(results, rule))))
    if csv:
        rows = (
            (o.dataset, o.name, kind, label and label.text, find and find.text)
            for o in outcomes
            for kind, label, find in verdicts(o.matched, rule)
        )
        write_rows(("dataset", "image", "verdict", "label", "text"), rows, csv)
    if report:
        write_photo_report(results, outcomes, rule, report)
    errors = [outcome.error for outcome in outcomes if outcome.error]
    for error in errors:
        log.warning("%s; its words count as missed", error)
    return bool(errors)


def _table(results: dict[str, Any], rule: Protocol) -> Iterator[str]:
    rows = [*results["datasets"], results["pooled"]]
    width = max(len(row["name"]) for row in [*rows, {"name": "data set"}])
    yield (
        f"model {results['model']} after {results['detector']}, protocol {rule.name} "
        f"({rule.description}), {'with' if results['prior'] else 'without'} the word prior"
    )
    titles = ("detection", "end to end", "words, any box")
    yield " " * (width + 8) + "".join(f"{title:>20}" for title in titles)
    yield f"{'data set':{width}}  photos{'       P     R     F' * 3}  ms/photo"
    for row in rows:
        cells = ("  {precision:6.1f}{recall:6.1f}{f:6.1f}".format(**row[m]) for m in MEASURES)
        start = f"{row['name']:{width}}  {row['photos']:6}"
        yield f"{start}{''.join(cells)}  {row['ms_per_photo']:8.0f}"
