import errno
import os
import signal
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from keras_str.errors import ConfigError, OutputError
from keras_str.system.files import check_output, replacing, write_text
from tests.helpers import ROOT

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files and signals")
DRAFTING = """
import sys
from keras_str.system.files import replacing
from keras_str.system.staging import exiting_on_signals
with exiting_on_signals(), replacing(sys.argv[1]) as draft:
    draft.write_text("slow")
    print(flush=True)
    sys.stdin.read()
"""


def drafting(path):
    """A process that has begun to write `path`, and ends it once its stdin closes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", DRAFTING, path], cwd=ROOT, **pipes)
    assert process.stdout.readline()
    return process


@posix
def test_a_link_is_followed_and_a_private_file_stays_private(tmp_path):
    (real := tmp_path / "real.csv").write_text("old")
    real.chmod(0o600)
    (link := tmp_path / "link.csv").symlink_to(real)
    write_text(link, "new")
    assert link.is_symlink() and real.read_text() == "new"
    assert stat.S_IMODE(real.stat().st_mode) == 0o600
    assert sorted(os.listdir(tmp_path)) == ["link.csv", "real.csv"]


@posix
def test_a_pipe_is_written_into(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    received = []
    listener = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    listener.start()
    check_output(pipe, b"ours")
    write_text(pipe, "new")
    listener.join(10)
    assert received == ["new"] and pipe.is_fifo()


@posix
def test_a_device_is_written_into(tmp_path):
    controller, terminal = os.openpty()
    write_text(name := os.ttyname(terminal), "new")
    assert os.read(controller, 10) == b"new" and Path(name).is_char_device()
    os.close(controller), os.close(terminal)


def test_what_cannot_be_written_is_named_with_its_cause(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("a shopping list")
    (locked := tmp_path / "locked.txt").write_text("ours")
    locked.chmod(0o444)
    for path, options, cause in (
        (notes, {"ours": b"ours"}, "exists, and is not an earlier output"),
        (notes, {"folder": True}, "exists, and is not a folder"),
        (tmp_path, {}, "exists, and is a folder"),
        (locked, {"ours": b"ours"}, "is read-only"),
        (notes / "inside.txt", {}, "cannot be written"),
    ):
        with pytest.raises((ConfigError, OutputError)) as caught:
            check_output(path, **options)
        assert str(caught.value).startswith(f"{path}: {cause}")
    check_output(tmp_path / "new/folders/a.txt")
    assert sorted(os.listdir(tmp_path)) == ["locked.txt", "notes.txt"]


def test_a_failed_write_keeps_the_old_file_and_names_it(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(OutputError, match="csv: cannot be written: full"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "full")
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["a.csv"]


def test_a_missing_input_is_not_blamed_on_the_output(tmp_path):
    with pytest.raises(FileNotFoundError), replacing(tmp_path / "out"):
        (tmp_path / "input").read_text()


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_removes_the_draft(name, tmp_path):
    with drafting(tmp_path / "a") as process:
        process.send_signal(signal.Signals[name])
        assert process.wait() == 128 + signal.Signals[name]
    assert not os.listdir(tmp_path)


def test_the_next_run_removes_a_killed_runs_draft_and_spares_a_live_one(tmp_path):
    with drafting(tmp_path / "live"):
        with drafting(tmp_path / "killed") as killed:
            killed.kill()
            killed.wait()
        assert len(os.listdir(tmp_path)) == 2
        write_text(tmp_path / "next", "")
    assert sorted(os.listdir(tmp_path)) == ["live", "next"]
