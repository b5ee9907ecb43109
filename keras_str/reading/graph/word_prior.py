"""What a word is worth to the prior. Words are rows of `LONGEST_WORD` classes, zeros last."""

import functools
import math
from collections.abc import Callable, Mapping

import numpy as np
import tensorflow as tf

from keras_str.reading.graph.frequencies import Table, keys_of, levels_of
from keras_str.reading.graph.looks import characters_that
from keras_str.reading.prior import frequencies
from keras_str.reading.prior import word_prior as rule
from keras_str.system.graph_ops import count, floats, ints
from keras_str.text.charset import OTHER
from keras_str.text.scripts import foreign_script


class GraphPrior:
    """The methods of a `WordPrior`, with its lists as constants."""

    def __init__(self, prior: rule.WordPrior) -> None:
        self._weight, self.config = prior.weight, prior.model
        self._folded = list(map(frequencies.folded, self.config.charset))
        self._bundled = Table(self._folded, *frequencies.load_table(frequencies.TABLE))
        languages = sorted(set(self.config.languages) - {"en"}) if prior.weight else []
        self._others = list(filter(None, map(self._language_table, languages)))
        self._own = self._table(self._folded, dict.fromkeys(prior.own, 1.0))

    def factors(self, words: tf.Tensor) -> tf.Tensor:
        """What to multiply each one's probability by. The first is the model's own choice."""
        cores = self._cores(words)
        own = floats(levels_of(cores, self._own) > 0) if self._own else tf.zeros(words.shape[:1])
        if not self._weight:
            return tf.exp(rule.OWN_WORD * own)
        known = self._levels(cores) / frequencies.LEVELS_PER_NAT + math.log(frequencies.RAREST)
        is_barred = (known > 0) & (own < 1) & (count(tf.not_equal(words, words[:1]), 1) > 0)
        bonuses = self._bonuses(cores, tf.where(known > 0, rule.ORDINARY, known))
        if OTHER in self.config.charset:
            unknown = count(self._that(OTHER.__eq__, words), 1)
            bonuses *= floats(unknown <= unknown[0])
        return tf.exp(self._weight * bonuses + rule.OWN_WORD * own) * floats(~is_barred)

    def parting(self, words: tf.Tensor) -> tf.Tensor:
        """The factor for a space. `words` are the whole, and its left and right parts."""
        cores, factors = self._cores(words), self.factors(words)
        lengths, letters = count(cores > 0, 1), count(self._that(str.isalpha, cores), 1)
        are_words = (letters >= lengths) & (lengths >= rule.SHORTEST)
        # Nothing stands between the parts' letters, as it would in a file name or an address.
        touch = tf.equal(lengths[0], lengths[1] + lengths[2])
        parts = (count(are_words) > 2) & touch & tf.equal(factors[0], 1.0)
        return tf.where(parts, tf.minimum(factors[1], factors[2]), 1.0)

    def _bonuses(self, cores: tf.Tensor, known: tf.Tensor) -> tf.Tensor:
        def number(test: Callable[[str], object]) -> tf.Tensor:
            return count(self._that(test, cores), 1)

        lengths, digits = count(cores > 0, 1), number(str.isdigit)[0]
        is_short = (lengths < rule.SHORTEST) & (number(foreign_script) < 1)
        is_beyond_lists = is_short | (number(str.isalpha) < 1)
        bonuses = tf.where(is_beyond_lists, rule.USUAL, tf.maximum(rule.listed_bonus(known), 0.0))
        bonuses = tf.where(lengths[0] < 1, tf.minimum(bonuses, bonuses[0]), bonuses)
        is_later = tf.cumsum(ints(cores > 0), 1) > 1
        capitals = count(self._that(lambda char: char != char.lower(), cores) & is_later, 1)
        evenly_cased = floats((number(lambda char: char != char.upper()) < 1) | (capitals < 1))
        keys = keys_of(cores, self._folded)
        may_gain = tf.maximum(evenly_cased, floats(tf.equal(keys, keys[0])))
        is_code = (digits > 1) | ((3 * digits >= lengths[0]) & (lengths[0] > 0))
        return bonuses * tf.maximum(may_gain, 1 - evenly_cased[0]) * floats(~is_code)

    def _levels(self, cores: tf.Tensor) -> tf.Tensor:
        both = levels_of(tf.concat([cores, self._unelided(cores)], 0), self._bundled)
        levels = [*tf.split(both, 2), *(levels_of(cores, table) for table in self._others)]
        return functools.reduce(tf.maximum, levels)

    def _unelided(self, cores: tf.Tensor) -> tf.Tensor:
        apostrophes = ints(self._that(lambda char: frequencies.folded(char) == "'", cores))
        passed = tf.cumsum(apostrophes, 1)
        in_head, in_tail = ints(passed < 1), ints(passed > apostrophes)
        heads = tf.expand_dims(keys_of(cores * in_head, self._folded), 1)
        elided = np.array(list(map(frequencies.key_of, rule.ELIDED)), np.uint32).view(np.int32)
        vowels = self._that(lambda char: char.lower() in rule.AFTER_ELISION, cores)
        first_vowels = count(vowels & tf.equal(tf.cumsum(in_tail, 1), 1), 1)
        is_elided = first_vowels * count(tf.equal(heads, elided), 1)
        return cores * tf.maximum(in_tail, tf.expand_dims(1 - is_elided, 1))

    def _cores(self, words: tf.Tensor) -> tf.Tensor:
        """With zeros for the punctuation at their ends."""
        kept = ints(self._that(rule.is_in_words, words))
        return words * ints(tf.cumsum(kept, 1) * tf.cumsum(kept, 1, reverse=True) > 0)

    def _that(self, test: Callable[[str], object], classes: tf.Tensor) -> tf.Tensor:
        return characters_that(test, classes, self.config.charset)

    def _language_table(self, language: str) -> Table | None:
        listed, normalise = frequencies.language_list(language)
        return self._table([frequencies.folded(normalise(c)) for c in self.config.charset], listed)

    def _table(self, spellings: list[str], listed: Mapping[str, float]) -> Table | None:
        """Of the words that the model can spell, in the order in which it gives them."""
        known = set("".join(spellings))
        kept = {self.config.reordered(w): f for w, f in listed.items() if known.issuperset(w)}
        return Table(spellings, *frequencies.make_table(kept)) if kept else None
