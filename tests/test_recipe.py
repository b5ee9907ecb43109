"""The recipe's configs and its Makefile agree."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from keras_str.config.loading import load_config

ROOT = Path(__file__).parents[1]


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("stage", ["synthetic", "default", "mobile", "detector"])
def test_make_prepares_all_that_a_stage_reads(tmp_path, stage):
    command = ["make", "--dry-run", f"WORK={tmp_path}", "DATA=data", f"{tmp_path}/{stage}.trained"]
    plan = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    made = set(re.findall(rf"{re.escape(str(tmp_path))}/([\w-]+)", plan))
    training = load_config(ROOT / f"recipe/configs/{stage}.yaml").training
    paths = [training.val, *(source.path for source in training.train)]
    if training.init:
        paths.append(training.init)
    assert {Path(path).parts[0] for path in paths} <= made
