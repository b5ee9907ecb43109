import fcntl
import os

import pytest

import keras_str


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """`exported(name, file)` is a bundled model's export, converted once for all test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def export(name, file, prior=True):
        path = root / f"{name}-{prior}-{file}"
        path = path if path.suffix else path / "1"
        with open(root / f"{name}-{prior}-{file}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            return path if path.exists() else keras_str.export_model(name, path, prior=prior)

    return export
