"""The `keras-str` command: argument parsing and printing, nothing else.

Commands import what they need when they run, so that `--help` and `read` start at once.
"""

import io
import logging
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from keras_str import __version__
from keras_str.cli import data, evaluate, models, read, train
from keras_str.errors import ConfigError, Interrupted, KerasStrError
from keras_str.system.native_logs import as_owner
from keras_str.system.staging import exiting_on_signals
from keras_str.system.terminal import printable

FULL_INSTALL = "for all of keras-str, run in a clone: pip install ."


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:  # pydantic puts this before some of Typer's messages
            error.message = error.message.removeprefix("Value error, ")
            raise


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    read.read,
    data.synth,
    data.pack,
    data.check,
    train.train,
    evaluate.evaluate,
    models.export,
    models.import_clova,
):
    app.command(cls=_Command)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Read the text in photos and crops; train, evaluate and export models that do."""


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "" if record.levelno < logging.WARNING else f"{record.levelname.lower()}: "
        print(prefix + printable(record.getMessage()), file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 0 when done, 1 when some input failed, and 2 on wrong usage."""
    log = logging.getLogger("keras_str")
    log.handlers, log.propagate = [_Messages()], False
    log.setLevel(logging.INFO)
    warnings.filterwarnings("ignore", module="PIL")  # remarks on EXIF and size; errors still come
    if isinstance(sys.stdout, io.TextIOWrapper):  # results are UTF-8 whatever the locale
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        with as_owner(), exiting_on_signals():
            app(arguments, prog_name="keras-str")
    except Interrupted as stop:
        log.info("%s", stop)
        sys.exit(130)
    except ModuleNotFoundError as error:
        log.error("this needs %s, which is not installed; %s", error.name, FULL_INSTALL)
        sys.exit(1)
    except (KerasStrError, OSError) as error:
        first, *rest = str(error).split("\n")
        print(f"error: {printable(first)}", *map(printable, rest), sep="\n", file=sys.stderr)
        sys.exit(2 if isinstance(error, ConfigError) else 1)
