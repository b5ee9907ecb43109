"""The product's training step as StableHLO, once for each shape of batch that a run will meet."""

from typing import Any

import tensorflow as tf

from keras_str.data.augment.crops import Arrays
from keras_str.data.pipeline.crop_batches import crop_batch
from keras_str.data.pipeline.line_widths import WIDTHS
from keras_str.data.pipeline.targets import Handling
from keras_str.data.sample import Sample
from keras_str.images.decoding import portable_bytes
from keras_str.model.network import Network
from keras_str.training.trainer import Trainer
from recipe.gpu.feed import Feed
from recipe.gpu.job import Job, Step, StepKey, step_key


def write_job(trainer: Trainer, feed: Feed) -> Job:
    model, config = trainer.model, feed.config
    variables = [*model.variables, *model.optimizer.variables, *model.metrics_variables]
    variables = list({id(variable): variable for variable in variables}.values())
    state = [variable.numpy() for variable in variables]
    places = {id(variable): place for place, variable in enumerate(variables)}
    groups = {"model": model.weights, "optimizer": model.optimizer.variables}

    batch = next(iter(trainer.data.stream(model, 0, 0, trainer.devices)))
    batch = {"pixels": batch[0].numpy(), **{name: t.numpy() for name, t in batch[1].items()}}
    widths = [w for w in WIDTHS if w <= feed.widest] if "line" in feed.batch_sizes else [0]
    steps: dict[StepKey, Step] = {}
    for index, phase in enumerate(config.training.phases):
        trainer.freeze(phase)
        for width in widths:
            if (key := step_key(config, index, width)) not in steps:
                steps[key] = _lowered(model, variables, _with_lines(batch, feed, width))

    trainer.freeze(config.training.phases[0])
    batch = _with_lines(batch, feed, widths[0])
    loss = float(tf.function(lambda: _train(model, batch)["loss"])())
    return Job(
        config,
        steps,
        state,
        {name: [places[id(v)] for v in group] for name, group in groups.items()},
        places[id(model.optimizer.learning_rate)],
        (step_key(config, 0, widths[0]), batch, loss),
    )


def _train(model: Network, batch: dict[str, Any]) -> dict[str, tf.Tensor]:
    model.reset_metrics()
    targets = {name: tf.convert_to_tensor(array) for name, array in batch.items()}
    return model.train_step((targets.pop("pixels"), targets))


def _lowered(model: Network, variables: list[Any], batch: Arrays) -> Step:
    @tf.function(jit_compile=True)
    def step(*arrays: tf.Tensor) -> list[tf.Tensor]:
        logs = _train(model, dict(zip(batch, arrays, strict=True)))
        return [logs["loss"], logs["accuracy"], *(v.value.read_value() for v in variables)]

    arrays = list(map(tf.constant, batch.values()))
    program = step.experimental_get_compiler_ir(*arrays)(stage="stablehlo")
    places = {id(variable.value.handle): place for place, variable in enumerate(variables)}
    captured = step.get_concrete_function(*arrays).captured_inputs
    return Step(program, list(batch), [places[id(handle)] for handle in captured])


def _with_lines(batch: Arrays, feed: Feed, width: int) -> Arrays:
    """The batch with lines of this width, which are its first word over and over."""
    if not width:
        return batch
    count, config = feed.batch_sizes["line"], feed.config.model
    samples = [Sample("", portable_bytes(batch["pixels"][0]), config.charset[0])] * count
    return batch | crop_batch(config, ["line"], samples, [Handling()] * count, width, 0)
