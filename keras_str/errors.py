"""Errors that a user can cause and mend. The CLI prints these without a traceback."""


def how_to_install(extra: str) -> str:
    return f'in a clone of keras-str, run: pip install ".[{extra}]"'


class KerasStrError(Exception):
    """Base of every error that names a cause the user can act on."""


class ConfigError(KerasStrError, ValueError):
    """A config, option or combination of stages is wrong."""


class DataError(KerasStrError, ValueError):
    """A data set, label file or word list cannot be used."""


class NoLabelsError(DataError):
    """A folder holds nothing that labels its images."""


class ImageError(KerasStrError, ValueError):
    """An image cannot be decoded."""


class MissingImageError(ImageError):
    """An image file does not exist."""


class ModelError(KerasStrError, ValueError):
    """A model file or checkpoint cannot be opened."""


class ExportError(KerasStrError):
    """An export failed, or disagrees with the model that it came from."""


class OutputError(KerasStrError, OSError):
    """A file or folder cannot be written."""


class TrainingError(KerasStrError):
    """A run cannot start or go on."""


class Interrupted(TrainingError):
    """A run was asked to stop, and saved itself first."""
