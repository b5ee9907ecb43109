"""One labelled scene from a seed and an index."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from keras_str.data.sample import Photo
from keras_str.synth.scenes import finishes
from keras_str.synth.scenes.canvas import Canvas
from keras_str.synth.scenes.kinds import lettering, pages, signs
from keras_str.synth.scenes.kinds.labels import labels
from keras_str.synth.scenes.kinds.receipts import receipt
from keras_str.synth.scenes.kinds.screens import screen
from keras_str.synth.scenes.kinds.textless import textless
from keras_str.synth.words.renderer import Renderer

Finish = Callable[[str, Canvas, Random], Photo]
PAPER: dict[Finish, int] = {finishes.clean: 38, finishes.scan: 37, finishes.photo_of_paper: 25}
SCREEN: dict[Finish, int] = {finishes.clean: 90, finishes.photo_of_paper: 10}
POSTER: dict[Finish, int] = {finishes.clean: 40, finishes.scan: 10, finishes.photo: 50}
OUTDOORS: dict[Finish, int] = {finishes.photo: 100}
# Each kind's share in percent, what draws it, and its finishes with their shares.
KINDS: dict[str, tuple[int, Callable[..., Canvas], dict[Finish, int]]] = {
    "street": (14, signs.street, OUTDOORS),
    "close-up": (8, signs.close_up, OUTDOORS),
    "spaced": (3, partial(signs.poster, letter=lettering.spaced), POSTER),
    "stacked": (3, partial(signs.poster, letter=lettering.stacked), POSTER),
    "ring": (3, partial(signs.poster, letter=lettering.ring), POSTER),
    "labels": (6, labels, POSTER),
    "page": (6, pages.page, PAPER),
    "columns": (7, pages.columns, PAPER),
    "table": (11, pages.tables, PAPER),
    "ledger": (3, pages.ledgers, PAPER),
    "list": (5, pages.lists, PAPER),
    "form": (7, pages.form, PAPER),
    "code": (3, pages.code, SCREEN),
    "note": (5, pages.note, PAPER),
    "receipt": (5, receipt, PAPER),
    "screen": (6, screen, SCREEN),
    "textless": (5, textless, POSTER),
}


class SceneRenderer:
    """Sets the fonts and texts of a `Renderer` in whole pictures, with signs on the `grounds`."""

    chunk = 10

    def __init__(self, words: Renderer, grounds: Sequence[Photo] = ()) -> None:
        self.words, self.grounds = words, grounds

    def render(self, index: int, kind: str | None = None) -> Photo:
        rng = Random(f"scene/{self.words.seed}/{index}")
        kind = kind or rng.choices(list(KINDS), [share for share, *_ in KINDS.values()])[0]
        shares = KINDS[kind][2]
        (finish,) = rng.choices(list(shares), list(shares.values()))
        return finish(f"scene-{self.words.seed}-{index}", self.compose(kind, rng), rng)

    def compose(self, kind: str, rng: Random) -> Canvas:
        """The scene before a scanner or a camera has seen it."""
        _, draw, shares = KINDS[kind]
        return draw(self.words, rng, self.grounds) if shares is OUTDOORS else draw(self.words, rng)
