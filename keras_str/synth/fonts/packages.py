"""Which of Debian's packages have fonts for a script."""

import logging
from collections.abc import Sequence

from keras_str.errors import DataError
from keras_str.synth.fonts import Font
from keras_str.text.scripts import foreign_script

EAST_ASIAN = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC")
# Beyond Noto, which has only two or three designs for most scripts.
MORE_FAMILIES = {
    "ARABIC": "fonts-kacst fonts-arabeyes fonts-hosny-amiri",
    "BENGALI": "fonts-beng",
    "CJK": "fonts-arphic-ukai fonts-wqy-zenhei fonts-ipafont",
    "CYRILLIC": "fonts-paratype fonts-liberation2 fonts-freefont-ttf",
    "DEVANAGARI": "fonts-deva",
    "GREEK": "fonts-liberation2 fonts-freefont-ttf",
    "HANGUL": "fonts-nanum fonts-unfonts-core fonts-baekmuk",
    "HEBREW": "culmus",
    "HIRAGANA": "fonts-ipafont",
    "KATAKANA": "fonts-ipafont",
    "TAMIL": "fonts-taml",
    "THAI": "fonts-thai-tlwg",
}
FEW_FAMILIES = 6
log = logging.getLogger(__name__)


def package_hint(text: str, always: bool = False) -> str:
    """The end of an error about `text`, which no font can draw."""
    script = foreign_script(text)
    package = "fonts-noto-cjk" if script in EAST_ASIAN else "fonts-noto-core"
    return f"; on Debian, install {package}, or pass --fonts" if script or always else ""


def check_hands(fonts: Sequence[Font]) -> None:
    hint = "on Debian, install fonts-dkg-handwriting fonts-breip fonts-rufscript, or pass --fonts"
    families = {font.family for font in fonts if font.handwritten}
    if not families:
        raise DataError(f"no font has the name of a handwriting font; {hint}")
    if len(families) < FEW_FAMILIES:
        log.warning("handwriting font families: only %d; %s", len(families), hint)


def warn_of_few_others(others: frozenset[str], fonts: Sequence[Font]) -> None:
    covered = others & frozenset().union(*{font.characters for font in fonts})
    if len(covered) < len(others) / 2:
        log.warning(
            "the fonts have only %d of the %d signs and letters that teach U+FFFD; on Debian, "
            "install fonts-noto-core fonts-dejavu-core",
            len(covered),
            len(others),
        )


def warn_of_few_fonts(letters: str, fonts: Sequence[Font]) -> None:
    if not (script := foreign_script(letters)):
        return
    families = {font.family for font in fonts if font.characters.issuperset(letters)}
    if len(families) < FEW_FAMILIES:
        packages = MORE_FAMILIES.get(script)
        log.warning(
            "font families with these letters: only %d, so a model will read others less well; %s",
            len(families),
            f"on Debian, install {packages}" if packages else "add some, or pass --fonts",
        )
