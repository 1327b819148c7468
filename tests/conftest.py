import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """The folder of real data files, which are not part of the project."""
    folder = os.environ.get("TAILCAST_TEST_DATA")
    if not folder:
        pytest.skip("TAILCAST_TEST_DATA does not name a folder of real data files")
    return Path(folder).resolve(strict=True)
