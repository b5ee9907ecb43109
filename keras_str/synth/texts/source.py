"""Choosing a label: one of the built-in kinds, or of the user's own words."""

from collections.abc import Callable, Sequence
from random import Random

from keras_str.errors import DataError
from keras_str.synth.texts import documents, handwritten, lines, signs
from keras_str.synth.texts.languages import Language, language
from keras_str.synth.texts.others import Others
from keras_str.synth.texts.signs import sign_text
from keras_str.synth.texts.typography import TYPOGRAPHIC, curled
from keras_str.synth.texts.vocabulary import Vocabulary, common_words
from keras_str.text.charset import MORE_SIGNS, OTHER, Charset

Kind = Callable[[Random], str]
# How often a text has characters outside a charset that has a class for them.
OTHER_SHARES: dict[Kind, float] = {sign_text: 0.05, lines.line_text: 0.12}


# What stands in for each built-in kind in another language. Numbers need nothing.
IN_LANGUAGE: dict[Kind, Callable[[Language, Random], str]] = {
    signs.sign_text: Language.sign,
    signs.sign_line: Language.sign,
    documents.title: Language.few_words,
    **dict.fromkeys((lines.few_words, lines.item, lines.field), Language.few_words),
    **dict.fromkeys((lines.line_text, lines.stamp_text, lines.sentence), Language.line),
    **dict.fromkeys((documents.page_line, documents.prose, documents.terse), Language.line),
    handwritten.note: Language.line,
}


class TextSource:
    """Draws the user's `words` as written, or text in `languages`, each as often as the others.

    English, which is the default, has built-in text of many kinds, kept to `charset`. `rare`
    has the characters of that text which most fonts lack.
    """

    def __init__(
        self,
        words: Sequence[str] | None = None,
        charset: str = "latin",
        languages: Sequence[str] = (),
    ) -> None:
        self.own_words = Vocabulary(dict.fromkeys(words, 1.0)) if words else None
        self._charset = Charset(charset)
        self.languages = () if list(languages) == ["en"] else languages
        self.is_typographic = not self._charset.unknown(TYPOGRAPHIC)
        self.others, self.rare = None, frozenset[str]()
        if not self.own_words and not self.languages:
            self.rare = frozenset(MORE_SIGNS).intersection(self._charset.classes)
            if OTHER in self._charset.classes:
                self.others = Others(self._charset)
                self.rare |= self.others.characters

    def draw_any(self, rng: Random, kind: Kind, blanks: bool = True) -> str:
        """As `draw`, but perhaps with characters that only `label` brings into the charset."""
        if not self.others or rng.random() >= OTHER_SHARES.get(kind, 0):
            return self.draw(rng, kind, blanks)
        for _ in range(20):
            text = self.others.text(rng)
            text = lines.among_words(rng, text) if kind is lines.line_text else text
            if self.others.characters.issuperset(self._charset.unknown(text.replace("\t", " "))):
                return text
        return self.draw(rng, kind, blanks)

    def label(self, text: str) -> tuple[str, list[int]]:
        """The label of a drawn text, and each of its characters' index there."""
        text = text.replace("\t", " ")
        return self.others.label(text) if self.others else (text, list(range(len(text))))

    def word(self, rng: Random) -> str:
        return (self.own_words or self._language(rng) or common_words()).word(rng)

    def allows(self, text: str) -> bool:
        """Whether a text that was not drawn from here, such as a list's bullet, may be shown."""
        return not self.own_words and not self._charset.unknown(text)

    def _language(self, rng: Random) -> Language | None:
        code = rng.choice(self.languages) if self.languages else "en"
        return None if code == "en" else language(code)

    def draw(self, rng: Random, kind: Kind = sign_text, blanks: bool = True) -> str:
        text = self.draw_plain(rng, kind, blanks)
        may_curl = self.is_typographic and not self.own_words
        return curled(text) if may_curl and rng.random() < 0.4 else text

    def draw_plain(self, rng: Random, kind: Kind, blanks: bool) -> str:
        """With the quotes and dashes that `kind` gave it."""
        if self.own_words:
            return self.word(rng)
        if kind in IN_LANGUAGE and (other := self._language(rng)):
            return IN_LANGUAGE[kind](other, rng)
        for attempt in range(2000):
            # Some kinds need characters that the charset lacks.
            text = (kind if attempt < 50 else sign_text)(rng)
            fits = not self._charset.unknown(text.replace("\t", " "))
            if fits and (text or (blanks and not attempt)):
                return text
        raise DataError(f"no built-in text fits {self._charset!r}; pass your own with --words")
