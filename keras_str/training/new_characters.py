"""What a run does about characters that its model lacks."""

import logging
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from keras_str.config import Config
from keras_str.config.loading import load_run_config
from keras_str.system.files import StrPath
from keras_str.text.charset import Charset

GENTLE, BOLD = "finetune", "new-script"
# The share of the labels' characters that must be new for the first to turn into the second.
NEW_SCRIPT = 0.2
log = logging.getLogger(__name__)


def bolder_config(
    preset: StrPath, overrides: Mapping[str, Any], resumed: Path | None
) -> Config | None:
    """What `preset` turns into for a new script, if anything."""
    return load_run_config(BOLD, overrides, resumed) if str(preset).lower() == GENTLE else None


def is_new_script(config: Config, counts: Counter[str]) -> bool:
    share = sum(counts[char] for char in _additions(config, counts)) / max(counts.total(), 1)
    if share > NEW_SCRIPT:
        log.info("%.0f%% of the text is new to the model, so %s applies", 100 * share, BOLD)
    return share > NEW_SCRIPT


def with_characters(config: Config, counts: Counter[str]) -> Config:
    if not (new := _additions(config, counts)):
        return config
    log.info("adding %d characters to the charset: %.200s", len(new), new)
    model = config.model.model_copy(update={"charset": config.model.charset + new})
    return config.model_copy(update={"model": model})


def _additions(config: Config, counts: Counter[str]) -> str:
    return Charset(config.model.charset).additions("".join(sorted(counts)))
