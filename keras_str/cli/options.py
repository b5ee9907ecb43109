"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from keras_str.errors import ConfigError
from keras_str.system.cores import available_cores

if TYPE_CHECKING:
    from keras_str.reading.planning import ReadOptions

Model = Annotated[
    str, Option("--model", "-m", help="A bundled name, a run folder, or a saved or exported model.")
]
Photo = Annotated[bool, Option("--photo", help="The images are whole photos: find their words.")]
Detector = Annotated[
    str | None, Option(help="For --photo: a run folder, or a saved or exported detector.")
]
MinConfidence = Annotated[
    float | None, Option(min=0, max=1, help="For --photo: keep only words with this confidence.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace a packed data set that is at OUT.")]

Format = Annotated[
    str | None, Option(help="The data's format, if it is told wrongly (docs/data.md).")
]
Encoding = Annotated[str | None, Option(help="For label files not in Unicode, such as cp1251.")]
Crop = Annotated[
    Literal["rectangle", "tight"], Option(help="How to cut words out of whole photos.")
]

Lexicon = Annotated[
    Path | None, Option(help="Read one of this file's words: one a line, or image<TAB>word,word.")
]
MatchCase = Annotated[bool, Option("--match-case", help="Match the lexicon's case too.")]
Allow = Annotated[str | None, Option(metavar="CHARS", help="Read only these characters.")]
Pattern = Annotated[
    str | None, Option(metavar="REGEX", help="Read only text that matches in full.")
]
Beam = Annotated[int | None, Option(min=1, max=10_000, help="Search with this many hypotheses.")]
Rotate = Annotated[
    bool | None,
    Option(
        "--rotate/--no-rotate",
        help="Try all quarter turns, or none. By default only tall crops are turned.",
    ),
]
Prior = Annotated[
    Path | None, Option(metavar="FILE", help="Favour this file's words too, one a line.")
]
NoPrior = Annotated[bool, Option("--no-prior", help="Turn off the preference for real words.")]


def only_with_photo(photo: bool, **given: object) -> None:
    for name, value in given.items():
        if value is not None and not photo:
            raise ConfigError(f"--{name.replace('_', '-')} is for whole photos; pass --photo too")


def read_options(
    allow: Allow, pattern: Pattern, beam: Beam, rotate: Rotate, words: Prior, no_prior: NoPrior
) -> "ReadOptions":
    from keras_str.reading.lexicon import Lexicon

    if words and no_prior:
        raise ConfigError("--prior and --no-prior contradict each other; pass one")
    prior = Lexicon.from_file(words) if words else False if no_prior else None
    return {"allow": allow, "pattern": pattern, "beam": beam, "rotate": rotate, "prior": prior}


def threads_for(photo: bool) -> int | None:
    """A photo's words are read side by side. Python's own share of the work soon limits that."""
    return min(available_cores(), 4) if photo else None
