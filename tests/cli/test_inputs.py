"""Folders and long files as the inputs of `read`."""

import errno
import os
import sys

from tests.helpers import draw


def test_an_unreadable_folder_costs_only_its_own_images(cli, tmp_path, monkeypatch):
    for name in ("a", "locked", "z"):
        (tmp_path / name).mkdir()
        draw("Harbour").save(tmp_path / name / "1.png")

    def scandir(path, real=os.scandir):  # a mode would not stop root
        if os.path.basename(path) == "locked":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", scandir)
        result = cli("read", tmp_path)
    assert result.status == 1 and result.out.count("\tHarbour\t") == 2
    assert f"error: {tmp_path / 'locked'}: Permission denied" in result.err


def test_a_long_pdf_shows_progress_on_a_terminal_alone(cli, tmp_path, monkeypatch):
    page = draw("Harbour")
    page.save(scan := tmp_path / "a.pdf", save_all=True, append_images=[page] * 4, resolution=200)
    piped = cli("read", "--photo", scan)
    assert "Reading" not in piped.err
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = cli("read", "--photo", scan)
    assert "Reading" in shown.err and "5/5" in shown.err and shown.out == piped.out
