import functools
from collections.abc import Sequence
from typing import Any

import keras
import tensorflow as tf
from keras import layers

from keras_str.errors import ConfigError
from keras_str.layers.decoders.attention_cell import AttentionCell, Memory, State
from keras_str.layers.decoders.attention_loss import attention_loss
from keras_str.layers.decoders.base import Decoder, count_before, label_lengths, likeliest, product
from keras_str.layers.decoders.ctc_loss import ctc_loss
from keras_str.layers.decoders.losses import AttentionLoss
from keras_str.layers.stage import Shape, Tensors, as_columns, built, by_column, register
from keras_str.layers.xla import is_compiling, stateless_uniform

SHARED_STEPS = 10
# On easy words both directions are near 1, and rounding must not choose between them.
BACKWARD_MARGIN = 1.0001


@register
class AttentionDecoder(Decoder):
    """A recurrent decoder that attends to the columns, a character at a time, until class 0.

    Args:
        num_characters: Size of the charset.
        max_length: The most characters that it reads.
        units, attention_units: Sizes of the state and of the attention's hidden layer.
        cell: `gru`, or `lstm` as in Baek et al. 2019.
        embedding: Size of the previous character's embedding; None feeds it one-hot, or with
            two directions takes `units`.
        location_aware: Attention also sees its previous weights (RARE, Shi et al. 2016).
        fractional_pickup: Blur the attention at random in training (MORAN, Luo et al. 2019).
        bidirectional: Also read from the right, told apart by a direction embedding (Firbarn).
            The likelier reading wins.
        forward_weight: The left-to-right share of a bidirectional loss.
        predicts_start: Keep a last logit for the start symbol, as Baek et al.'s checkpoints do.
        ctc_weight: Weight of an extra CTC loss on the columns, which speeds up early training.

    Shapes: `(batch, columns, depth)`, or a map whose rows are averaged first, to
    `(batch, max_length + 1, classes)`. Labels that are padded beyond `max_length` add steps.
    With labels, a bidirectional decoder gives both directions: `(batch, 2, steps, classes)`.
    """

    temperature = 1.0
    attends_to_rows = False

    def __init__(
        self,
        num_characters: int,
        max_length: int = 25,
        units: int = 256,
        attention_units: int = 256,
        cell: str = "gru",
        embedding: int | None = None,
        location_aware: bool = False,
        fractional_pickup: bool = False,
        bidirectional: bool = False,
        forward_weight: float = 0.5,
        predicts_start: bool = False,
        ctc_weight: float = 0.0,
        **kwargs: Any,
    ) -> None:
        super().__init__(num_characters, max_length, **kwargs)
        if cell not in ("gru", "lstm"):
            raise ConfigError(f"cell must be gru or lstm; received {cell!r}")
        self.units, self.attention_units, self.cell_kind = units, attention_units, cell
        self.embedding = embedding or (units if bidirectional else None)
        self.location_aware = location_aware
        self.fractional_pickup, self.ctc_weight = fractional_pickup, ctc_weight
        self.bidirectional, self.forward_weight = bidirectional, forward_weight
        self.seeds = keras.random.SeedGenerator() if fractional_pickup else None
        self.start_symbol = num_characters + 1
        self.num_classes = num_characters + 1 + predicts_start

    def create(self, input_shape: Shape) -> None:
        depth, symbols = input_shape[-1], self.start_symbol + 1
        self.map_size = (input_shape[1] if self.attends_to_rows else 1, input_shape[-2])
        size = self.embedding or symbols
        if self.embedding:
            self.symbols = built(layers.Embedding(symbols, size, name="embedding"), None)
        if self.bidirectional:
            self.directions = built(layers.Embedding(2, size, name="direction_embedding"), None)
        self.cell = AttentionCell(
            depth,
            size,
            self.units,
            self.attention_units,
            self.cell_kind,
            self.location_aware,
            self.temperature,
        )
        classifier = layers.Dense(self.num_classes, dtype="float32", name="logits")
        self.classifier = built(classifier, None, self.units)
        if self.ctc_weight:
            ctc = layers.Dense(self.num_characters + 1, dtype="float32", name="ctc_logits")
            self.ctc_classifier = built(ctc, None, depth)

    def class_axes(self) -> dict[int, tuple[int, int]]:
        if self.embedding:
            by_symbol = {id(self.symbols.embeddings): (0, 0)}
        else:  # the one-hot symbol follows the context in the cell's input
            kernel = self.cell.recurrent.kernel
            by_symbol = {id(kernel): (0, kernel.shape[0] - self.start_symbol - 1)}
        return super().class_axes() | by_symbol

    def frame_logits(self, features: tf.Tensor) -> tf.Tensor:
        return by_column(self.ctc_classifier, as_columns(features))

    def places(self, features: tf.Tensor) -> tf.Tensor:
        """What there is to attend to, as `(batch, rows, columns, depth)`."""
        return tf.expand_dims(as_columns(features), 1)

    def embed(self, symbols: tf.Tensor, backward: tf.Tensor) -> tf.Tensor:
        if self.embedding:
            vectors = self.symbols(symbols)
        else:
            vectors = tf.one_hot(symbols, self.start_symbol + 1, dtype=self.compute_dtype)
        return vectors + self.directions(backward) if self.bidirectional else vectors

    def unfold(self, features: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor, tuple[int, int]]:
        """Flat places for each direction, a flag for the backward ones, and `(rows, columns)`."""
        places = self.places(features)
        batch, rows, columns, depth = _dimensions(places)
        values = tf.reshape(places, (batch, rows * columns, depth))
        backward = tf.zeros((batch,), tf.int32)
        if self.bidirectional:
            values, backward = (
                tf.concat([values, values], 0),
                tf.concat([backward, backward + 1], 0),
            )
        return values, backward, (rows, columns)

    def follow(self, features: tf.Tensor, labels: tf.Tensor, training: bool) -> Tensors:
        values, backward, _ = self.unfold(features)
        lengths = label_lengths(labels)
        width = _dimensions(labels)[1]
        steps = (tf.maximum if tf.is_tensor(width) else max)(width, self.max_length) + 1
        expected = tf.pad(labels, ((0, 0), (0, steps - width)))
        if self.bidirectional:
            expected = tf.concat([expected, tf.reverse_sequence(expected, lengths, 1, 0)], axis=0)
        previous = tf.pad(expected[:, :-1], ((0, 0), (1, 0)), constant_values=self.start_symbol)
        outputs, weights = self._taught_steps(values, backward, previous, training)
        logits = self.classifier(outputs)
        batch = tf.shape(labels)[0]
        asked = tf.sequence_mask(lengths + 1, steps, tf.int32)
        details = {
            "output": tf.stack(tf.split(logits, 2), axis=1) if self.bidirectional else logits,
            "tokens": tf.argmax(logits[:batch], -1, output_type=tf.int32) * asked,
            "weights": tf.cast(weights, tf.float32),
        }
        if self.ctc_weight:
            details["ctc_logits"] = self.frame_logits(features)
        return details

    def _taught_steps(
        self, values: tf.Tensor, backward: tf.Tensor, previous: tf.Tensor, training: bool
    ) -> list[tf.Tensor]:
        """The outputs and attention weights, `(batch, steps, ...)`, given each previous symbol.

        Both are zero once a word has ended.
        """
        batch, steps = _dimensions(previous)
        symbols = self.embed(tf.transpose(previous), backward[None])
        inputs: tuple[tf.Tensor, ...] = (symbols,)
        if training and self.fractional_pickup:
            inputs += (stateless_uniform((steps, batch, 2), self.seeds),)
        memory, start = self.cell.start(values)
        if is_compiling() or self.max_length <= SHARED_STEPS:
            results = self._scan(memory, start, inputs)[1]
        else:
            results = self._scan_unfinished(memory, start, inputs, label_lengths(previous))
        live = tf.cast(previous > 0, self.compute_dtype)[..., None]
        return [tf.transpose(result, (1, 0, 2)) * live for result in results]

    def _scan(
        self, memory: Memory, start: State, inputs: Sequence[tf.Tensor]
    ) -> tuple[State, list[tf.Tensor]]:
        """The last state, and the outputs and weights, which have time first as `inputs` do."""
        states = tf.scan(lambda state, step: self.cell.step(memory, state, *step), inputs, start)
        last = tf.nest.map_structure(lambda part: part[-1], states)
        return last, [states.recurrent[0], states.weights]

    def _scan_unfinished(
        self, memory: Memory, start: State, inputs: Sequence[tf.Tensor], lengths: tf.Tensor
    ) -> list[tf.Tensor]:
        """Most words are short, so a CPU gains if only the long ones take the later steps."""
        state, early = self._scan(memory, start, [part[:SHARED_STEPS] for part in inputs])
        # The first word always takes one more, since some kernels refuse an empty batch.
        steps, batch = _dimensions(inputs[0])[:2]
        rows = tf.cast(tf.where((lengths > SHARED_STEPS) | (tf.range(batch) < 1)), tf.int32)
        end = tf.maximum(tf.reduce_max(lengths), SHARED_STEPS + 1)
        memory, state = tf.nest.map_structure(lambda t: tf.gather_nd(t, rows), (memory, state))
        remaining = [tf.gather(part[SHARED_STEPS:end], rows[:, 0], axis=1) for part in inputs]
        _, late = self._scan(memory, state, remaining)

        def joined(first: tf.Tensor, rest: tf.Tensor) -> tf.Tensor:
            rest = tf.pad(tf.transpose(rest, (1, 0, 2)), ((0, 0), (0, steps - end), (0, 0)))
            rest = tf.scatter_nd(rows, rest, (batch, steps - SHARED_STEPS, _dimensions(first)[2]))
            return tf.concat([first, tf.transpose(rest, (1, 0, 2))], axis=0)

        return list(map(joined, early, late))

    @property
    def loss(self) -> keras.losses.Loss:
        return AttentionLoss(self.forward_weight)

    def sample_losses(self, details: Tensors, targets: Tensors, step: tf.Tensor) -> Tensors:
        labels, omissions = targets["label"], (targets.get("unwritten"), targets.get("stands_for"))
        text = attention_loss(labels, details["output"], self.forward_weight, *omissions)
        return {"text": text, **self.extra_losses(details, labels, *omissions)}

    def extra_losses(self, details: Tensors, labels: tf.Tensor, *omissions: Any) -> Tensors:
        if not self.ctc_weight:
            return {}
        return {"ctc": self.ctc_weight * ctc_loss(labels, details["ctc_logits"], *omissions)}

    def tokens(self, logits: tf.Tensor) -> tf.Tensor:
        best = tf.argmax(logits[:, 0] if len(logits.shape) == 4 else logits, -1, tf.int32)
        is_character = tf.cast(best < self.start_symbol, tf.int32)
        return best * is_character * tf.cast(_until_end(best), tf.int32)

    def forward(self, inputs: tf.Tensor, training: bool) -> Tensors:
        values, backward, map_size = self.unfold(inputs)
        logits, weights = self.greedy_steps(values, backward)
        best, scores = likeliest(logits)
        steps = self.max_length + 1
        ends, live = tf.cast(tf.equal(best, 0), tf.float32), _until_end(best)
        scores = scores * live + (1 - live)
        details = {
            "output": logits,
            "tokens": self.tokens(logits),
            "scores": scores,
            # A reading that never ended was cut short, and must not look trustworthy.
            "confidence": product(scores) * tf.reduce_max(ends, axis=1),
            "attention": weights,
        }
        if self.bidirectional:
            details = _better_direction(details, tf.reduce_sum(live * (1 - ends), axis=1))
        return {**details, "attention": tf.reshape(details["attention"], (-1, steps, *map_size))}

    def greedy_steps(
        self, values: tf.Tensor, backward: tf.Tensor, stop_at_end: bool = True
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """Logits and attention weights of each step; zeros once every word has ended.

        The loop's state has a fixed shape, so that it converts to TFLite builtins and to ONNX.
        """
        memory, start = self.cell.start(values)
        steps, (batch, places, _) = self.max_length + 1, _dimensions(values)

        def unfinished(step: tf.Tensor, symbols: tf.Tensor, live: tf.Tensor, *_: Any) -> tf.Tensor:
            return (step < steps) & (tf.reduce_sum(live) > 0) if stop_at_end else step < steps

        def advance(
            step: tf.Tensor, symbols: tf.Tensor, live: tf.Tensor, state: State, record: tf.Tensor
        ) -> tuple[Any, ...]:
            embedded = self.embed(symbols, backward)
            with tf.name_scope("step"):
                state = self.cell.step(memory, state, embedded)
            logits = self.classifier(state.recurrent[0])
            symbols = tf.argmax(logits, -1, output_type=tf.int32)
            row = tf.concat([logits, tf.cast(state.weights, tf.float32)], axis=1)
            if stop_at_end:  # so that a word's result does not depend on the rest of its batch
                row *= tf.cast(live, tf.float32)[:, None]
            record += tf.one_hot(step, steps)[None, :, None] * row[:, None]
            return step + 1, symbols, live * tf.minimum(symbols, 1), state, record

        ones = tf.ones((batch,), tf.int32)
        blank = tf.zeros((batch, steps, self.num_classes + places))
        loop = (0, ones * self.start_symbol, ones, start, blank)
        if self.unroll:
            *_, record = functools.reduce(lambda now, _: advance(*now), range(steps), loop)
        else:
            bound = steps if is_compiling() else None  # XLA sizes the gradient's buffers by it
            *_, record = tf.while_loop(unfinished, advance, loop, maximum_iterations=bound)
        return record[:, :, : self.num_classes], record[:, :, self.num_classes :]


def _until_end(best: tf.Tensor) -> tf.Tensor:
    """1.0 for the steps up to each row's first 0, and 0.0 for the later ones."""
    return 1 - tf.minimum(count_before(tf.equal(best, 0)), 1.0)


def _better_direction(details: Tensors, lengths: tf.Tensor) -> Tensors:
    """Keep each word's likelier direction, with the backward steps put in reading order."""
    steps = details["tokens"].shape[1]
    forward, backward = tf.split(details["confidence"], 2)
    batch = tf.shape(forward)[0]
    reverse = tf.cast(backward > forward * BACKWARD_MARGIN, tf.int32)
    chosen = tf.range(batch) + batch * reverse
    length = tf.gather(tf.cast(lengths, tf.int32), chosen)[:, None]
    step = tf.range(steps)[None]
    mirrored = reverse[:, None] * tf.cast(step < length, tf.int32)
    order = tf.reshape(chosen[:, None] * steps + step + mirrored * (length - 1 - 2 * step), (-1,))

    def pick(tensor: tf.Tensor) -> tf.Tensor:
        rest = _dimensions(tensor)[2:]
        return tf.reshape(tf.gather(tf.reshape(tensor, (-1, *rest)), order), (-1, steps, *rest))

    picked = {name: pick(tensor) for name, tensor in details.items() if name != "confidence"}
    return {**picked, "confidence": tf.maximum(forward, backward)}


def _dimensions(tensor: tf.Tensor) -> list[Any]:
    """The shape, static wherever it is known."""
    return [
        tf.shape(tensor)[axis] if size is None else size for axis, size in enumerate(tensor.shape)
    ]
