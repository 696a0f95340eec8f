import pytest


@pytest.fixture(autouse=True)
def _in_an_empty_folder(workdir):
    """Keeps the default storage out of the checkout."""
