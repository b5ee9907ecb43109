import json
import subprocess
from pathlib import Path

import pytest

from tests.compatibility import interface
from tests.helpers import ROOT

RELEASES = {
    path.stem.removeprefix("interface-"): json.loads(path.read_bytes())
    for path in Path(__file__).parent.glob("interface-*.json")
}


def assert_kept(released, now, where=""):
    """What is new may not be required."""
    if not isinstance(released, dict):
        assert now == released, where
        return
    for key, entry in released.items():
        assert key in now, f"{where}/{key} is gone"
        assert_kept(entry, now[key], f"{where}/{key}")
    for key in now.keys() - released.keys():
        assert not (isinstance(now[key], list) and "required" in now[key]), f"{where}/{key}"


@pytest.mark.parametrize("part", interface.PARTS, ids=lambda part: part.__name__)
def test_everything_that_was_released_is_still_there(part):
    now = json.loads(json.dumps(part()))
    assert RELEASES
    for record in RELEASES.values():
        assert_kept(record[part.__name__], now)


@pytest.mark.parametrize(
    ("commit", "name"), [(c, name) for c, record in RELEASES.items() for name in record["readings"]]
)
def test_a_released_bundled_file_reads_as_it_did(commit, name, tmp_path):
    command = ["git", "show", f"{commit}:keras_str/pretrained/{name}"]
    stored = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if stored.returncode:
        pytest.skip(f"needs a git checkout that has the commit {commit}")
    (tmp_path / name).write_bytes(stored.stdout)
    # Another CPU rounds some 8-bit activations the other way.
    tolerance = 0.05 if name.endswith(".tflite") else 1e-3
    assert interface.readings(tmp_path / name) == [
        [text, pytest.approx(confidence, abs=tolerance)]
        for text, confidence in RELEASES[commit]["readings"][name]
    ]
