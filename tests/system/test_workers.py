import os
import signal
import subprocess
import sys

import pytest

from keras_str.errors import TrainingError
from keras_str.system.workers import Workers


def test_calls_take_turns_unless_they_have_a_key():
    workers = Workers(os.getpid, 2)
    assert len({workers() for _ in range(4)} - {os.getpid()}) == 2
    assert len({workers(key=7) for _ in range(4)}) == 1


def test_an_error_reaches_the_caller_and_the_worker_goes_on():
    workers = Workers(int, 1)
    with pytest.raises(ValueError, match="'x'"):
        workers("x")
    assert workers("12") == 12


def test_a_worker_outlasts_sigterm_and_its_death_is_an_error():
    workers = Workers(os.getpid, 1)
    os.kill(pid := workers(), signal.SIGTERM)
    assert workers() == pid
    os.kill(pid, signal.SIGKILL)
    with pytest.raises(TrainingError, match="has died"):
        workers()


def test_a_script_needs_no_main_guard_and_its_workers_end_when_it_is_killed(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import os; from keras_str.system.workers import Workers\n"
        "workers = Workers(abs, 2); print(workers(-1), workers(-2), flush=True)\n"
        "os.kill(os.getpid(), 9)"
    )
    # The workers hold the script's stderr, so this returns only when they have ended.
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("1 2\n", "")
