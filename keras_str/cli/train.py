import re
from pathlib import Path
from typing import Annotated, Any

import typer

from keras_str.cli import options


def train(
    preset: Annotated[
        str, typer.Argument(help="A preset, such as finetune, detector or crnn, or a YAML file.")
    ],
    out: Annotated[
        Path, typer.Option(help="The run folder. The same command resumes the run in it.")
    ],
    settings: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="Config keys, such as batch_size=32."),
    ] = None,
    train: Annotated[
        list[str] | None,
        typer.Option(help="A training set; repeat it for several. PATH:3 gives it the weight 3."),
    ] = None,
    val: Annotated[
        str | None, typer.Option(help="The validation set; by default a part is held out.")
    ] = None,
    init: Annotated[str | None, typer.Option(help="Start from this model.")] = None,
    minutes: Annotated[
        float | None, typer.Option(help="Fit the whole schedule into this time.")
    ] = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
) -> None:
    """Train or fine-tune a model."""
    from keras_str.config.loading import parse_overrides
    from keras_str.system.backend import prefer_quick_training

    flags = {
        "train": list(map(_source, train or ())) or None,
        "val": val,
        "init": init,
        "minutes": minutes,
        "format": format,
        "encoding": encoding,
    }
    overrides = {key: value for key, value in flags.items() if value is not None}
    overrides |= parse_overrides(settings or ())

    prefer_quick_training()
    from keras_str.training import run

    end = run.train(preset, out, overrides)
    if end is not None:
        before = "" if end.first_accuracy is None else f"{end.first_accuracy:.1f}% before, "
        after = f"{end.best_accuracy:.1f}% after {end.step:,} steps"
        print(f"{out / 'best.keras'}: validation accuracy {before}{after}")


def _source(argument: str) -> dict[str, Any]:
    weighted = re.fullmatch(r"(.+):(\d*\.?\d+)", argument)
    if weighted and not Path(argument).exists():
        return {"path": weighted[1], "weight": weighted[2]}
    return {"path": argument}
