from pathlib import Path
from typing import Annotated

import typer

from keras_str.cli import options
from keras_str.errors import ConfigError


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
    from keras_str.cli import scores
    from keras_str.data.datasets import Dataset
    from keras_str.evaluation.html_page import check_page
    from keras_str.evaluation.protocols import find_protocol
    from keras_str.evaluation.spreadsheet import check_csv
    from keras_str.reading.lexicon import LexiconFile
    from keras_str.reading.reader import Reader

    if report:
        check_page(report)
    if csv:
        check_csv(csv)
    rule = find_protocol(protocol)
    reading = options.read_options(allow, pattern, beam, rotate, prior, no_prior)
    sources = [Dataset(path, format, encoding, crop) for path in datasets]
    lexicons = LexiconFile(lexicon, not match_case) if lexicon else None
    options.only_with_photo(photo, detector=detector, min_confidence=min_confidence)
    if photo and baseline:
        raise ConfigError("--baseline compares crops; with --photo, evaluate each model in turn")
    reader = Reader(model, options.threads_for(photo), detector)
    built_in, weight = reader.runtime.options, reader.config.calibration.prior_weight
    words = prior or (not no_prior and built_in.prior)
    has_prior = (weight if words is True else words) and not (lexicon or built_in.lexicon)
    settings = {"model": model, "protocol": rule.name, "prior": bool(has_prior)}
    job = scores.EvaluateJob(
        settings, reader, sources, rule, lexicons, reading, as_json, report, csv
    )
    read_all = job.photos(detector, min_confidence) if photo else job.crops(baseline)
    raise typer.Exit(int(not read_all or any(source.skipped.has_failures for source in sources)))
