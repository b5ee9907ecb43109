"""What `evaluate` does and prints, for crops and for whole photos."""

import json
import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from keras_str.data.datasets import Dataset
from keras_str.evaluation.comparison import compare
from keras_str.evaluation.matching import MEASURES
from keras_str.evaluation.metrics import Outcome, coverage_table, summarise
from keras_str.evaluation.photo_report import verdicts, write_photo_report
from keras_str.evaluation.photo_scoring import score_photos, summarise_photos
from keras_str.evaluation.protocols import Protocol
from keras_str.evaluation.scoring import score_dataset
from keras_str.evaluation.spreadsheet import PHOTO_COLUMNS, write_csv, write_rows
from keras_str.reading.lexicon import LexiconFile
from keras_str.reading.planning import ReadOptions
from keras_str.reading.reader import Reader
from keras_str.system.terminal import printable

SHOWN = 10
log = logging.getLogger(__name__)


@dataclass
class EvaluateJob:
    """`crops` and `photos` add to `results`, and return whether every image was read."""

    results: dict[str, Any]
    reader: Reader
    sets: list[Dataset]
    rule: Protocol
    lexicons: LexiconFile | None
    options: ReadOptions
    as_json: bool
    report: Path | None
    csv: Path | None

    def crops(self, baseline: str | None) -> bool:
        def score(reader: Reader) -> Iterator[list[Outcome]]:
            for dataset in self.sets:
                yield score_dataset(reader, dataset, self.rule, self.lexicons, **self.options)

        other = Reader(baseline) if baseline else None
        outcomes = self._pooled(list(score(self.reader)), summarise)
        self.results["coverage"] = coverage_table(outcomes)
        if other:
            changes = compare(list(chain(*score(other))), outcomes)
            self.results["comparison"] = {"baseline": baseline, **changes}
        self._print(self.results["model"], _crop_table(self.results))
        if self.csv:
            write_csv(outcomes, self.rule.name, self.csv)
        if self.report:
            from keras_str.evaluation.report import write_report

            write_report(self.results, outcomes, self.reader, self.rule, self.report)
        unreadable = [outcome for outcome in outcomes if outcome.reading.error]
        for wrong in unreadable[:SHOWN]:
            cause = str(wrong.reading.error).removeprefix(f"{wrong.name}: ")
            log.warning("%s: %s; counted as wrong, one of %d", wrong.name, cause, len(unreadable))
        return not unreadable

    def photos(self, detector: str | None, min_confidence: float | None) -> bool:
        self.results["detector"] = detector or "detector"
        by_set = [
            score_photos(self.reader, s, self.rule, self.lexicons, min_confidence, **self.options)
            for s in self.sets
        ]
        outcomes = self._pooled(by_set, summarise_photos)
        self._print("{model} after {detector}".format(**self.results), _photo_table(self.results))
        if self.csv:
            rows = (
                (o.dataset, o.name, kind, label and label.text, detection and detection.text)
                for o in outcomes
                for kind, label, detection in verdicts(o.matched, self.rule)
            )
            write_rows(PHOTO_COLUMNS, rows, self.csv)
        if self.report:
            write_photo_report(self.results, outcomes, self.rule, self.report)
        errors = [outcome.error for outcome in outcomes if outcome.error]
        for error in errors:
            log.warning("%s; its words count as missed", error)
        return not errors

    def _pooled(self, by_set: list[list[Any]], summary: Any) -> list[Any]:
        outcomes = list(chain(*by_set))
        self.results["datasets"] = [{"name": own[0].dataset, **summary(own)} for own in by_set]
        self.results["pooled"] = {"name": "pooled", **summary(outcomes)}
        return outcomes

    def _print(self, models: str, table: Iterable[str]) -> None:
        prior = f"{'with' if self.results['prior'] else 'without'} the word prior"
        title = f"model {models}, protocol {self.rule.name} ({self.rule.description}), {prior}"
        for line in [json.dumps(self.results)] if self.as_json else map(printable, (title, *table)):
            print(line)


def _rows(results: dict[str, Any]) -> tuple[list[dict[str, Any]], int]:
    rows = [*results["datasets"], results["pooled"]]
    return rows, max(len("data set"), *(len(row["name"]) for row in rows))


def _crop_table(results: dict[str, Any]) -> Iterator[str]:
    rows, width = _rows(results)
    yield f"{'data set':{width}}  samples  accuracy  95% interval   1-NED     CER   edits  ms/word"
    for row in rows:
        interval = "{:.1f}-{:.1f}".format(*row["accuracy_interval"])
        yield (
            f"{row['name']:{width}}  {row['samples']:7}  {row['accuracy']:7.1f}%  {interval:>12}"
            f"  {row['one_minus_ned']:5.1f}%  {row['character_error_rate']:5.1f}%"
            f"  {row['edit_distance']:6}  {row['ms_per_word']:7.2f}"
        )
    if comparison := results.get("comparison"):
        yield ""
        yield (
            f"against {comparison['baseline']} ({comparison['baseline_accuracy']:.1f}%): fixes "
            f"{len(comparison['fixed'])}, breaks {len(comparison['broken'])}; "
            f"McNemar's exact p = {comparison['p_value']:.3g}"
        )
        for kind in ("fixed", "broken"):
            for word in comparison[kind][:SHOWN]:
                yield "{:6}  {image}  {label!r}: {baseline!r} -> {model!r}".format(kind, **word)


def _photo_table(results: dict[str, Any]) -> Iterator[str]:
    rows, width = _rows(results)
    titles = ("detection", "end to end", "words, any box")
    yield " " * (width + 8) + "".join(f"{title:>20}" for title in titles)
    yield f"{'data set':{width}}  photos{'       P     R     F' * 3}  ms/photo"
    for row in rows:
        cells = ("  {precision:6.1f}{recall:6.1f}{f:6.1f}".format(**row[m]) for m in MEASURES)
        start = f"{row['name']:{width}}  {row['photos']:6}"
        yield f"{start}{''.join(cells)}  {row['ms_per_photo']:8.0f}"
