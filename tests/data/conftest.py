import pytest


@pytest.fixture
def tmp_path(tmp_path):
    """Label files look for their photos two folders up, which must not reach other tests'."""
    (own := tmp_path / "own/data").mkdir(parents=True)
    return own
