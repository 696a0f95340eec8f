import pytest


@pytest.fixture(autouse=True)
def _in_an_empty_folder(workdir):
    """Keeps the default storage and the matrix files out of the checkout."""
