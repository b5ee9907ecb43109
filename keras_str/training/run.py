"""Setting up a run: from what the user typed to a model, its data and a trainer."""

import logging
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from keras_str.system.backend import lone_images_are_slow, tensorflow

tensorflow()

import keras

from keras_str.config import Config
from keras_str.config.loading import load_run_config
from keras_str.errors import ConfigError
from keras_str.evaluation.protocols import find_protocol
from keras_str.layers.convolutions import BatchNorm
from keras_str.layers.stage import inner_layers, using_policy
from keras_str.model.detector import Detector
from keras_str.model.network import Network
from keras_str.model.recognizer import Recognizer
from keras_str.model.saving import load_network
from keras_str.model.transfer import transfer_weights
from keras_str.system.files import StrPath
from keras_str.training.checkpoints import Position
from keras_str.training.devices import Devices, find_devices
from keras_str.training.folder import RunFolder
from keras_str.training.new_characters import bolder_config, is_new_script, with_characters
from keras_str.training.optimizers import make_optimizer
from keras_str.training.photo_validation import PhotoValidator
from keras_str.training.sources import RunData
from keras_str.training.trainer import Trainer
from keras_str.training.validation import Validator

log = logging.getLogger(__name__)


def train(
    preset: StrPath, out: StrPath, overrides: Mapping[str, Any] | None = None
) -> Position | None:
    """Train, or resume, the run in the folder `out`. The chief returns where it ended."""
    with tempfile.TemporaryDirectory(prefix="keras-str-") as scratch:
        trainer = prepare_run(preset, out, overrides or {}, Path(scratch))
        end = trainer.run()
    return end if trainer.devices.is_chief else None


def prepare_run(
    preset: StrPath, out: StrPath, overrides: Mapping[str, Any], scratch: Path
) -> Trainer:
    folder = RunFolder(Path(out))
    resumed = folder.config_file if folder.has_checkpoint() else None
    config = load_run_config(preset, overrides, resumed)
    bold = bolder_config(preset, overrides, resumed)
    if bold and folder.config_file.exists():  # a run stays what it began as
        config, bold = min(config, bold, key=lambda c: len(folder.changes(c, ("training",)))), None
    settings = config.training
    protocol = find_protocol(settings.protocol)
    devices = find_devices(settings.cpu_devices)
    for key in ("batch_size", "line_batch_size"):
        if (size := getattr(settings, key) or 0) % devices.replicas:
            raise ConfigError(f"{key} {size} does not divide among {devices.replicas} devices")
    start = load_network(settings.init) if settings.init and not resumed else None

    if devices.is_chief:
        folder.refuse_strangers()
    folder.refuse_another_config(config, ("training",))
    if devices.is_chief:
        folder.renew_data()
    data = RunData(settings, folder.data if devices.is_chief else scratch, bool(config.detector))
    if settings.unknown_characters == "add" and not config.detector:
        counts = data.characters()
        if bold and start and is_new_script(config, counts):
            config, settings, data.config = bold, bold.training, bold.training
        config = with_characters(config, counts)
    if not config.detector:
        languages = tuple(dict.fromkeys([*config.model.languages, *data.languages()]))
        model = config.model.model_copy(update={"languages": languages})
        config = config.model_copy(update={"model": model})
    folder.refuse_another_config(config, ("model", "detector"))

    keras.utils.set_random_seed(settings.seed + 1)  # at 0, tf.data fails on a seed in a tensor
    with using_policy("float32"):
        reading_model = _built(config)
    if start:
        transfer_weights(start, reading_model)
    data.check(reading_model)
    smallest = min(data.batch_sizes(reading_model, devices.replicas).values())
    if smallest == devices.replicas and lone_images_are_slow():
        log.warning("batches of one image are very slow with oneDNN; set TF_ENABLE_ONEDNN_OPTS=0")
    validator = (
        PhotoValidator(reading_model, data.validation())
        if isinstance(reading_model, Detector)
        else Validator(reading_model, data.validation(), protocol)
    )
    trained = _training_model(config, reading_model, devices)
    if devices.is_chief and not resumed:
        folder.write_config(config)
    return Trainer(settings, trained, data, validator, folder, devices)


def _built(config: Config) -> Recognizer | Detector:
    return Detector(config.detector) if config.detector else Recognizer(config.model)


def _training_model(config: Config, weights_from: Network, devices: Devices) -> Network:
    settings = config.training
    precision = devices.precision(settings.precision)
    with devices.strategy.scope(), using_policy(precision):
        model = _built(config)
        model.set_weights(weights_from.get_weights())
        for layer in inner_layers(model):
            if isinstance(layer, BatchNorm):
                layer.synchronized = settings.sync_batch_norm
        optimizer = make_optimizer(settings.optimizer, precision)
        model.compile(optimizer, jit_compile=settings.jit_compile)
        model.optimizer.build(model.trainable_weights)
    how = f"{precision}, compiled by XLA" if model.compiles else precision
    log.info("%s parameters, %s, %s", f"{model.count_params():,}", how, devices.describe())
    return model
