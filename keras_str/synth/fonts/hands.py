"""Telling handwriting fonts by their names, since few font files say what they are."""

import re

PENS = """Annie Use Your Telescope|Architects Daughter|Bad Script|Beth Ellen|Borel|Breip|Caveat|
Cedarville|Chilanka|Coming Soon|Covered By Your Grace|Crafty Girls|Dawning of a New Day|Dekko|Fuzzy
Bubbles|Give You Glory|Gloria Hallelujah|Grape Nuts|Homemade Apple|Humor Sans|Indie Flower|Just Me
Again Down Here|Kalam|Kavivanar|Kristi|La Belle Aurore|Loved by the King|Mansalva|Marck Script|
Meddon|Mr Bedfort|Ms Madi|Mynerve|Nanum Pen|Neucha|Nothing You Could Do|Oooh Baby|Over the Rainbow|
Playpen Sans|Playwrite|Reenie Beanie|Rock Salt|Rufscript|Sacramento|Schoolbell|Sedgwick Ave|Segoe
Print|Segoe Script|Shadows Into Light|Solitreo|Square Peg|Sue Ellen Francisco|Sunshiney|Swanky and
Moo Moo|The Girl Next Door|Tomson Talks|Vujahday Script|Waiting for the Sunrise|Walter Turncoat|
Whisper|Zeyada|Gaegu"""
# Too even, or too ornate, to be met as often.
CALLIGRAPHY = """Alex Brush|Allison|Allura|Babylonica|Bajaderka|Bilbo|Birthstone|Bonheur Royale|
Calligraffitti|Caramel|Charm|Comforter|Comic|Corinthia|Damion|Delius|Ephesis|Estonia|Fuggles|Grechen
Fuemen|Herr Von Muellerhoff|Hurricane|Ingrid Darling|Island Moments|Itim|Julee|Licorice|Mali|Montez|
Moon Dance|Mr De Haviland|Mrs Saint Delafield|Pangolin|Parisienne|Permanent Marker|Puppies Play|
Qwigley|Qwitcher Grypen|Ruthie|Satisfy|Send Flowers|Shantell Sans|Short Stack|Sriracha|Stalemate|The
Nautigal|Twinkle Star|Vibur|Waterfall|WindSong|Yellowtail"""


def _pattern(families: str, words: str) -> re.Pattern[str]:
    listed = " ".join(families.split()).replace("| ", "|")
    return re.compile(rf"^(?:{listed})\b|{words}", re.IGNORECASE)


_PEN = _pattern(PENS, r"\bhand\b|handw|handr|handlee")
_CALLIGRAPHY = _pattern(CALLIGRAPHY, r"\bscript\b|\bcursive\b")


def handwritten(family: str) -> float:
    """How often, from 0 to 1, a writer should have this font's letters."""
    return 1.0 if _PEN.search(family) else 0.3 if _CALLIGRAPHY.search(family) else 0.0
