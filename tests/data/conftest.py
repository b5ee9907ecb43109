import pytest


@pytest.fixture
def tmp_path(tmp_path):
    """Label files look for their photos in neighbouring folders, which must not be other tests'."""
    (own := tmp_path / "own").mkdir()
    return own
