"""Validated settings: what a model is, how it trains, and the YAML files that say so."""

from keras_str.config.loading import load_config
from keras_str.config.model import InputConfig, ModelConfig
from keras_str.config.training import Config, TrainingConfig

__all__ = ["Config", "InputConfig", "ModelConfig", "TrainingConfig", "load_config"]
