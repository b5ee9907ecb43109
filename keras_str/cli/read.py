from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from keras_str.cli import options
from keras_str.errors import ConfigError
from keras_str.system.files import check_output


def read(
    images: Annotated[
        list[str], typer.Argument(help="Image, TIFF or PDF files, or folders to search for them.")
    ],
    photo: options.Photo = False,
    model: options.Model = "default",
    detector: options.Detector = None,
    min_confidence: options.MinConfidence = None,
    as_json: options.Json = False,
    lexicon: options.Lexicon = None,
    match_case: options.MatchCase = False,
    allow: options.Allow = None,
    pattern: options.Pattern = None,
    beam: options.Beam = None,
    rotate: options.Rotate = None,
    prior: options.Prior = None,
    no_prior: options.NoPrior = False,
    draw: Annotated[
        Path | None, typer.Option(help="Draw a photo's words, or a crop's stages, into this PNG.")
    ] = None,
    labels: Annotated[
        Path | None, typer.Option(help="Also save the readings as a new label file, to correct.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="For --photo: also save all pages as a searchable .pdf, or as .hocr."),
    ] = None,
) -> None:
    """Print path, text and confidence for each crop, or with --photo for each line of text."""
    from keras_str.cli.inputs import list_images
    from keras_str.cli.readings import MOST_DRAWN, ReadJob
    from keras_str.data.label_writing import refuse_existing
    from keras_str.images.pictures import check_picture
    from keras_str.reading.lexicon import LexiconFile
    from keras_str.reading.reader import Reader

    reading = options.read_options(allow, pattern, beam, rotate, prior, no_prior)
    options.only_with_photo(photo, detector=detector, min_confidence=min_confidence, out=out)
    if labels:
        refuse_existing(labels)
        check_output(labels)
    if draw:
        check_picture(draw)
    if out:
        from keras_str.reading.outputs.saving import check_document, writing

        check_document(out)
    paths, failed = list_images(images, out)
    if draw and len(paths) > MOST_DRAWN:
        raise ConfigError(f"--draw takes at most {MOST_DRAWN} images; received {len(paths)}")
    reader = Reader(model, options.threads_for(photo), detector)
    lexicons = LexiconFile(lexicon, not match_case) if lexicon else None
    job = ReadJob(reader, paths, lexicons, reading, as_json, draw, labels)
    with writing(out) if out else nullcontext() as document:
        read_all = job.photos(min_confidence, document) if photo else job.crops()
    raise typer.Exit(int(failed or not read_all))
