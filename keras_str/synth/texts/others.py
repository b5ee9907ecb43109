"""Signs and scripts outside a charset, which teach its class for all the rest."""

import string
import unicodedata
import zlib
from random import Random

from keras_str.synth.texts import numbers
from keras_str.synth.texts.vocabulary import common_word, recase
from keras_str.text.charset import OTHER, Charset, plain_letter
from keras_str.text.direction import arrangement, has_right_to_left


def _span(first: int, last: int, step: int = 1) -> str:
    return "".join(chr(c) for c in range(first, last + 1, step) if unicodedata.name(chr(c), ""))


# These would pass for characters of `latin-plus`, or for nothing.
LOOKALIKES = frozenset(
    "₠₣₤₧₨₯₶₷∁∊∅∐−∓∕∖∗∘∙∣∤∥∧∨∪∫∶∷∸∼∽∾≃≦≧≪≫≺≻⊂⊏⊤⊺⋀⋁⋃⋄⋅⋆⋖⋗⋜⋝⋯⋿⋘⋙⊣⊢⊦⊧⋎⋏⊔"
    "↚↛↜↝↞↠↢↣↤↦↼↽⇀⇁⇠⇢⇽⇾▪▫▬▭▮▯○◌●◦◯◜◝◞◟◠◡⚊⚪⚫⚬☓⚹✕✖✗✘✙✚✛✜✝✞✟✱✲✳✻✼✽➔➙➛➜➝➞➟ⒸⓒⓇⓡ"
    "₵∆∏∑≔≕∹□▢◻◽☐☡⚋⚌⚍⚎⚏❍"
)
SIGNS = {
    "currencies": _span(0x20A0, 0x20BF) + "¤฿֏؋৳៛₹",
    "fractions": _span(0x2150, 0x215E) + "↉",
    "indices": _span(0x2080, 0x208A) + "⁺⁻ⁿᵇᵈᵉᵏᵐʳᵗˣ",
    "units": "ΩΔΣΦΠΛΘΓΨΞπαδλσφθεηξψζ℧℮℗℞℥℔℅℆‱¶‡※‽⁂⌀⌘",
    "mathematics": _span(0x2200, 0x22FF) + "¬",
    "arrows": _span(0x2190, 0x21FF) + _span(0x2794, 0x27BE),
    "enclosed": _span(0x2460, 0x2473) + _span(0x24B6, 0x24E9) + _span(0x2776, 0x277F),
    "shapes": _span(0x25A0, 0x25FF),
    "pictures": _span(0x2600, 0x269C) + _span(0x2701, 0x2757),
}
# Each script's letters, the marks that follow them, and its share of the words.
SCRIPTS = {
    "Cyrillic": (_span(0x430, 0x44F) + "аеиоаеиоуієї", "", 6),
    "Greek": (_span(0x3B1, 0x3BB) + _span(0x3BD, 0x3C9) + "αεηιοάέήίό", "", 2),
    "Armenian": (_span(0x561, 0x586), "", 0.5),
    "Georgian": (_span(0x10D0, 0x10F0), "", 0.5),
    "Hebrew": (_span(0x5D0, 0x5EA), "", 1.5),
    "Arabic": (_span(0x627, 0x63A) + _span(0x641, 0x64A), "", 4),
    "Devanagari": (_span(0x915, 0x928) + _span(0x92A, 0x930) + "लवशसह", "ािीुूेैों", 2.5),
    "Bengali": (_span(0x995, 0x9B9), "ািীুূেং", 1),
    "Gurmukhi": (_span(0xA15, 0xA32), "ਾਿੀੁੇ", 0.3),
    "Gujarati": (_span(0xA95, 0xAB9), "ાિીુે", 0.3),
    "Tamil": (_span(0xB95, 0xBB9), "ாிுெ்", 0.7),
    "Telugu": (_span(0xC15, 0xC33), "ాిుె", 0.3),
    "Kannada": (_span(0xC95, 0xCB9), "ಾಿುೆ", 0.3),
    "Malayalam": (_span(0xD15, 0xD28), "ാിുെ", 0.3),
    "Thai": (_span(0xE01, 0xE2E) + "าาาเเแไ", "ัิีุ่้", 1.5),
    "Ethiopic": (_span(0x1200, 0x1357, 3), "", 0.3),
    "Japanese": (_span(0x3042, 0x3093) + _span(0x30A2, 0x30F3), "", 2),
    "Chinese": (
        "的是不了人我在有他中大来上国到子和地出道也年得就那要下以生会自着去之家学可里后小心多天而能好"
        "都然日起成事只作当想看文无手用主行方又如前所本面公同三已老高意常部正名定女力理明物外实店市路"
        "街北京海南西口金安全禁止水火食品酒茶堂院校行局区号元料理新山川田東車電話駅館場業商務社美花",
        "",
        5,
    ),
    "Korean": (
        "이다는의에가을하고지한로서기사은도를리자대시나인수어아정일그적부들보전상해구국제주장스라소마"
        "성화공원동우문여학신경비무치식당약점역출입금방서울카페은행",
        "",
        2.5,
    ),
}
# A word needs enough other letters than these, in either case, not to pass for a Latin one.
LIKE_LATIN = frozenset("авезкмнорстухьіїгпиαβεζηικνορτυχςγάέήίόոսօհզցլաւןוסיםاه")
LATIN_LETTERS = _span(0x1EA1, 0x1EF9, 2) + "ơưǎǐǒǔĉĝĥĵŝŭḍḥṃṇṛṣṭẁẃẅẽĩũōŏĕŗǧǫǹ"


def is_held_out(sign: str) -> bool:
    """A fixed fifth of the signs is never rendered, to test a model on signs that are new to it."""
    return not sign.isalpha() and zlib.crc32(sign.encode()) % 5 == 0


def signs_outside(charset: Charset, held_out: bool = False) -> dict[str, str]:
    """By kind, for training or else for testing."""
    kinds = {
        kind: "".join(
            s for s in charset.unknown(signs) if s not in LOOKALIKES and is_held_out(s) == held_out
        )
        for kind, signs in SIGNS.items()
    }
    return {kind: signs for kind, signs in kinds.items() if signs}


class Others:
    """Short texts with `characters` that `charset` lacks. Scripts that it knows are left out."""

    def __init__(self, charset: Charset) -> None:
        self._charset, self._signs = charset, signs_outside(charset)
        self._accented = charset.unknown(LATIN_LETTERS)
        self._scripts = [s for s in SCRIPTS.values() if charset.classes.keys().isdisjoint(s[0])]
        letters = self._accented + "".join(letters + marks for letters, marks, _ in self._scripts)
        signs = "".join(self._signs.values())
        self.characters = frozenset(charset.unknown(signs + letters + letters.upper()))

    def text(self, rng: Random) -> str:
        kinds = (self._amount, self._code, self._marked, self._accented_word, self._words)
        while not (text := rng.choices(kinds, (36, 8, 14, 7, 35))[0](rng)):
            pass
        return text

    def label(self, text: str) -> tuple[str, list[int]]:
        """`text` with `OTHER` for each unknown letter or sign, and each character's index there."""
        known = self._charset.classes
        # `OTHER` has no direction, so a model can only write it where it stands.
        turns = has_right_to_left(text) and not has_right_to_left(self._charset.characters)
        order = arrangement(text)[0] if turns else range(len(text))
        places = [i for i in order if text[i] in known or unicodedata.category(text[i])[0] != "M"]
        return "".join(text[i] if text[i] in known else OTHER for i in places), places

    def _sign(self, rng: Random, *likely: str) -> str:
        """Without `likely` kinds it may stand alone, where an index would be a plain digit."""
        kinds = [kind for kind in SIGNS if kind != "indices"]
        kind = rng.choice(likely if likely and rng.random() < 0.6 else kinds)
        return rng.choice(self._signs.get(kind, "?"))

    def _amount(self, rng: Random) -> str:
        value, gap = numbers.decimal(rng), rng.choice(("", "", " "))
        place = rng.random()
        if place < 0.45:
            return self._sign(rng, "currencies") + gap + value
        value = rng.choice((value, str(rng.randint(1, 99))))
        if place < 0.9:
            return value + gap + self._sign(rng, "currencies", "fractions", "indices", "units")
        return gap.join((value, self._sign(rng, "mathematics"), numbers.decimal(rng)))

    def _code(self, rng: Random) -> str:
        code = rng.choice((numbers.code, numbers.short_number))(rng)[:14]
        at = rng.randint(0, len(code))
        return code[:at] + self._sign(rng, "indices", "units") + code[at:]

    def _marked(self, rng: Random) -> str:
        form = rng.choice(
            ("{0}", "{0}", "{0} {1}", "{0}{1}", "{1}{0}", "{1} {0}", "{0}{1}{0}", "{0}{0}{0}")
        )
        return form.format(self._sign(rng), recase(common_word(rng), rng))

    def _accented_word(self, rng: Random) -> str:
        letter, word = rng.choice(self._accented or string.ascii_lowercase), common_word(rng)
        at = max(word.find(plain_letter(letter)), 0)
        return recase(word[:at] + letter + word[at + 1 :], rng, (0.2, 0.3, 0.5))

    def _words(self, rng: Random) -> str:
        """Made up, since a model is to learn only that it cannot read them. Perhaps none."""
        if not self._scripts:
            return ""
        ((letters, marks, _),) = rng.choices(self._scripts, [share for *_, share in self._scripts])
        # Wide letters, and those with marks, make shorter words.
        words, longest = [], 5 if marks or unicodedata.east_asian_width(letters[0]) == "W" else 7
        for _ in range(rng.choice((1, 1, 1, 2))):
            chosen = rng.choices(letters, k=rng.randint(2, longest))
            if sum(letter not in LIKE_LATIN for letter in chosen) < len(chosen) / 3:
                return ""
            words.append("".join(c + rng.choice(("", rng.choice(marks or [""]))) for c in chosen))
        text = rng.choice((str.upper, str.capitalize, str))(" ".join(words))
        return (
            text + rng.choices(("", f" {rng.randint(1, 999)}", ",", ".", ":"), (16, 2, 1, 1, 1))[0]
        )
