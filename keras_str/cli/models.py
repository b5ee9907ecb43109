from pathlib import Path
from typing import Annotated, Literal

import typer

from keras_str.cli import options
from keras_str.errors import ConfigError
from keras_str.system.files import check_output
from keras_str.system.terminal import printable


def export(
    model: Annotated[str, typer.Argument(help="A bundled name, a run folder or a .keras file.")],
    out: Annotated[
        Path, typer.Option(help="A .tflite or .onnx file, or a folder for SavedModel versions.")
    ],
    format: Annotated[
        Literal["saved_model", "tflite", "onnx"] | None,
        typer.Option(help="By default told from --out."),
    ] = None,
    quantize: Annotated[
        Literal["none", "float16", "int8", "int8-full"],
        typer.Option(help="A TFLite file's weights; int8-full is for its activations too."),
    ] = "none",
    data: Annotated[
        Path | None,
        typer.Option(help="Labelled images to check and score it on, and to calibrate int8-full."),
    ] = None,
    prior: options.Prior = None,
    no_prior: options.NoPrior = False,
    allow: options.Allow = None,
    pattern: options.Pattern = None,
    lexicon: Annotated[
        Path | None, typer.Option(help="Read one of this file's words, one a line.")
    ] = None,
    match_case: options.MatchCase = False,
    signature: Annotated[
        Literal["crop", "pixels", "line", "begin", "step"] | None,
        typer.Option(help="What an ONNX file runs: by default crop, from an image to its text."),
    ] = None,
    photo: Annotated[
        bool, typer.Option("--photo", help="Write one file that finds and reads a photo's words.")
    ] = False,
    detector: options.Detector = None,
) -> None:
    """Export a model, check it against its source, and print where it is."""
    from keras_str.reading.lexicon import LexiconFile

    own_words = options.read_options(None, None, None, None, prior, no_prior)["prior"]
    words = LexiconFile(lexicon, not match_case).shared if lexicon else None
    if lexicon and words is None:
        raise ConfigError(f"{lexicon}: has a list for each image; an export holds one for all")
    from keras_str.export.exporting import export_model

    path = export_model(
        *(model, out, format, quantize, data),
        prior=own_words,
        allow=allow,
        pattern=pattern,
        lexicon=words,
        signature=signature,
        photo=photo,
        detector=detector,
    )
    print(printable(str(path)))


def import_clova(
    checkpoint: Annotated[Path, typer.Argument(help="A .pth file.")],
    out: Annotated[Path, typer.Option(help="The .keras file to write.")],
    charset: Annotated[
        str | None, typer.Option(help="The --character string that it was trained with.")
    ] = None,
    height: Annotated[int, typer.Option(help="Its --imgH.")] = 32,
    width: Annotated[int, typer.Option(help="Its --imgW.")] = 100,
) -> None:
    """Convert a PyTorch checkpoint of deep-text-recognition-benchmark."""
    if out.suffix != ".keras":
        raise ConfigError(f"{out}: --out must end in .keras")
    check_output(out, rb'\A.{,1024}\{"module": "keras_str\.model')
    from keras_str.clova import importing
    from keras_str.model.saving import save_model

    save_model(importing.import_clova(checkpoint, charset, height, width), out)
    print(printable(str(out)))
