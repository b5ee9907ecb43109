"""Teach scripts with the manual's two commands, and read words that Pillow and raqm drew.

python -m benchmarks.scripts FILES OUT MINUTES LANGUAGE...

FILES holds unpacked Debian packages; see `make scripts`. `ru,en` mixes, and scores each.
"""

import re
import subprocess
import sys
import unicodedata
from pathlib import Path
from random import Random

from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from wordfreq import top_n_list

from benchmarks.measuring import write_labels
from keras_str import Reader
from keras_str.data.datasets import Dataset

COUNT, COMMONEST, RENDERED_A_MINUTE = 500, 10_000, 4000
# A serif and a sans family for each, by their files' names.
KEPT_OUT = {
    **dict.fromkeys(("ru", "en"), "NotoSerif(Display)?-|PT[SNC]"),
    "ar": "NotoNaskhArabic|Harmattan",
    "he": "NotoSerifHebrew|Nachlieli",
    "th": "NotoSerifThai|Waree",
    "ko": "NotoSerifCJK|UnDotum",
}
THAI_WORDS = "usr/share/hunspell/th_TH.dic"  # wordfreq has none


def listed_words(code: str, files: Path) -> list[str]:
    if code == "th":
        return re.findall("^[ก-๎]{1,25}$", (files / THAI_WORDS).read_text("utf-8"), re.MULTILINE)
    words = (unicodedata.normalize("NFC", word) for word in top_n_list(code, COMMONEST))
    return [w for w in words if (w.isascii() and w.isalpha() if code == "en" else min(w) > "ͯ")]


def draw_words(words: list[str], fonts: list[Path], out: Path) -> None:
    known = {path: set(map(chr, TTFont(path, fontNumber=0).getBestCmap())) for path in fonts}
    words = [word for word in words if any(has.issuperset(word) for has in known.values())]
    rng, entries = Random(0), []
    out.mkdir(parents=True, exist_ok=True)
    for index, word in enumerate(rng.sample(words, COUNT)):
        path = rng.choice([path for path, has in known.items() if has.issuperset(word)])
        font = ImageFont.truetype(path, rng.randint(24, 44), layout_engine=ImageFont.Layout.RAQM)
        left, top, right, bottom = font.getbbox(word)
        x, y = rng.randint(2, 10), rng.randint(2, 8)
        size = (round(right - left) + 2 * x, round(bottom - top) + 2 * y)
        image = Image.new("L", size, rng.randint(180, 255))
        ImageDraw.Draw(image).text((x - left, y - top), word, rng.randint(0, 80), font)
        image.filter(ImageFilter.GaussianBlur(rng.uniform(0, 0.8))).save(out / f"{index}.jpg")
        entries.append((f"{index}.jpg", word))
    write_labels(out / "gt.txt", entries)


def command(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "keras_str", *map(str, arguments)], check=True)


def teach(languages: str, files: Path, out: Path, minutes: float) -> None:
    codes = languages.split(",")
    fonts = sorted(p for p in files.rglob("*") if p.suffix in (".ttf", ".otf", ".ttc"))
    kept_out = [path for path in fonts if re.match(KEPT_OUT[codes[0]], path.name)]
    if not (out / "rendered").exists():
        for path in set(fonts) - set(kept_out):
            (link := out / "fonts" / path.parent.name / path.name).parent.mkdir(0o777, True, True)
            link.unlink(missing_ok=True)
            link.symlink_to(path.resolve())
        text = ["--language", languages]
        if languages == "th":
            (out / "words.txt").write_text("\n".join(listed_words("th", files)), "utf-8")
            text = ["--words", str(out / "words.txt"), "--lines", "0.6"]
        count = round(RENDERED_A_MINUTE * minutes)
        command("synth", out / "rendered", *text, "--fonts", out / "fonts", "--count", count)
    run = ("--train", out / "rendered", "--minutes", minutes, "--out", out / "run")
    command("train", "finetune", *run)
    reader = Reader(out / "run")
    for code in codes:
        draw_words(listed_words(code, files), kept_out, out / code)
        samples = list(Dataset(out / code))
        right = [
            100 * sum(reader.read(s.image, prior=prior).text == s.label for s in samples) / COUNT
            for prior in (True, False)
        ]
        print(f"| {code} | {minutes:g} | {right[0]:.1f} | {right[1]:.1f} |", flush=True)


def main(files: str, out: str, minutes: str, *languages: str) -> None:
    print("| Language | Minutes | Exact | Without the prior |")
    for language in languages:
        teach(language, Path(files), Path(out, language), float(minutes))


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 4 else sys.exit(__doc__)
