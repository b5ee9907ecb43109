import json
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from keras_str.cli import options
from keras_str.errors import ConfigError
from keras_str.system.terminal import printable

if TYPE_CHECKING:
    from keras_str.evaluation.metrics import Outcome
    from keras_str.reading.reader import Reader

SHOWN = 10
log = logging.getLogger(__name__)


def evaluate(
    datasets: Annotated[list[Path], typer.Argument(help="Data sets in any supported format.")],
    photo: options.Photo = False,
    model: options.Model = "default",
    detector: options.Detector = None,
    min_confidence: options.MinConfidence = None,
    protocol: Annotated[
        str, typer.Option(help="36, 62, 68, 94, exact, or the papers' filters alnum and alnum3.")
    ] = "36",
    as_json: options.Json = False,
    report: Annotated[
        Path | None, typer.Option(help="Write an HTML page with a gallery of errors.")
    ] = None,
    csv: Annotated[Path | None, typer.Option(help="Write each sample's result.")] = None,
    baseline: Annotated[
        str | None, typer.Option(help="Another model: show what --model fixes and breaks.")
    ] = None,
    lexicon: options.Lexicon = None,
    match_case: options.MatchCase = False,
    allow: options.Allow = None,
    pattern: options.Pattern = None,
    beam: options.Beam = None,
    rotate: options.Rotate = None,
    prior: options.Prior = None,
    no_prior: options.NoPrior = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    crop: options.Crop = "rectangle",
) -> None:
    """Measure a model's accuracy on each data set, and pooled."""
    from keras_str.data.datasets import Dataset
    from keras_str.evaluation.comparison import compare
    from keras_str.evaluation.metrics import coverage_table, summarise
    from keras_str.evaluation.protocols import find_protocol
    from keras_str.evaluation.scoring import score_dataset
    from keras_str.evaluation.spreadsheet import write_csv
    from keras_str.reading.lexicon import LexiconFile
    from keras_str.reading.reader import Options, Reader

    rule, favoured = find_protocol(protocol), options.chosen_prior(prior, no_prior)
    sources = [Dataset(path, format, encoding, crop) for path in datasets]
    lexicons = LexiconFile(lexicon, not match_case) if lexicon else None
    options.only_with_photo(photo, detector=detector, min_confidence=min_confidence)
    if photo and baseline:
        raise ConfigError("--baseline compares crops; with --photo, evaluate each model in turn")
    reader = Reader(model, options.threads_for(photo), detector)
    other = Reader(baseline) if baseline else None
    rules: Options = {
        "allow": allow,
        "pattern": pattern,
        "beam": beam,
        "rotate": rotate,
        "prior": favoured,
    }
    settings = {
        "model": model,
        "protocol": rule.name,
        "prior": not lexicon and reader.words.plan(prior=favoured).favour is not None,
    }
    if photo:
        from keras_str.cli.evaluate_photos import present
        from keras_str.evaluation.photo_scoring import score_photos

        scored = [score_photos(reader, s, rule, lexicons, min_confidence, **rules) for s in sources]
        settings["detector"] = detector or "detector"
        failed = present(settings, scored, rule, as_json, report, csv)
        raise typer.Exit(int(failed or any(source.skipped.has_failures for source in sources)))

    def score(reader: "Reader") -> list[list["Outcome"]]:
        return [score_dataset(reader, source, rule, lexicons, **rules) for source in sources]

    by_set = score(reader)
    outcomes = [outcome for group in by_set for outcome in group]
    results: dict[str, Any] = {
        **settings,
        "datasets": [
            {"name": str(path), **summarise(group)}
            for path, group in zip(datasets, by_set, strict=True)
        ],
        "pooled": {"name": "pooled", **summarise(outcomes)},
        "coverage": coverage_table(outcomes),
    }
    if other:
        results["comparison"] = {
            "baseline": baseline,
            **compare([o for group in score(other) for o in group], outcomes),
        }
    print(
        json.dumps(results)
        if as_json
        else "\n".join(map(printable, _table(results, rule.description)))
    )
    if csv:
        write_csv(outcomes, rule.name, csv)
    if report:
        from keras_str.evaluation.report import write_report

        write_report(results, outcomes, reader, rule, report)
    unreadable = [outcome for outcome in outcomes if outcome.reading.error]
    for outcome in unreadable[:SHOWN]:
        cause = str(outcome.reading.error).removeprefix(f"{outcome.name}: ")
        log.warning("%s: %s; counted as wrong, one of %d", outcome.name, cause, len(unreadable))
    raise typer.Exit(
        int(bool(unreadable) or any(source.skipped.has_failures for source in sources))
    )


def _table(results: dict[str, Any], description: str) -> Iterator[str]:
    rows = [*results["datasets"], results["pooled"]]
    width = max(len(row["name"]) for row in [*rows, {"name": "data set"}])
    yield (
        f"model {results['model']}, protocol {results['protocol']} ({description}), "
        f"{'with' if results['prior'] else 'without'} the word prior"
    )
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
