"""Telling a label that is really JSON or coordinates, from a layout that was misunderstood."""

import re

NUMBER = r"-?\d+(?:\.\d+)?"
FRACTION = r"(?:[01]|[01]?\.\d+|\d(?:\.\d+)?e-\d+)"
SIGNS = {
    "JSON": re.compile(r"""[\[\s]*\{\s*["'][^"']+["']\s*:.*|\[\s*(["']).*\1\s*\]""", re.S),
    "a YOLO box without text": re.compile(rf"\d+(?=.*\.\d)(?:\s+{FRACTION}){{4,}}"),
    "coordinates": re.compile(
        rf"[\[(][\[(\s]*{NUMBER}(?:[\[\](),\s]+{NUMBER}){{3,}}[\])\s]*[\])]"
        rf"|(?!\d{{1,3}}(?:,\d{{3}})+$){NUMBER}(?:,{NUMBER}){{7,}}(?:,.*)?"
    ),
}
BOX = re.compile(r"(?!\d{1,3}(?:,\d{3})+(?:\D|$))(\d+),(\d+),(\d+),(\d+)(?:,.*)?")
SMALLEST_SIDE = 6


def mistaken_for_text(label: str) -> str | None:
    """What it evidently is instead."""
    if box := BOX.fullmatch(label[:200]):
        left, top, right, bottom = map(int, box.groups())
        if min(right - left, bottom - top) >= SMALLEST_SIDE:
            return "coordinates"
    return next((kind for kind, sign in SIGNS.items() if sign.fullmatch(label)), None)
