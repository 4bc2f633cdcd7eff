"""Each folder under ``releases/`` in the test data holds what one release stored and offered."""

import os
from pathlib import Path

import pytest

from tests.support import shared_path

FIRST = "3a7493b"


def _commits():
    folders = Path(os.environ.get("EEGPORTAL_TEST_DATA", ""), "releases").glob("*/")
    return sorted({FIRST, *(folder.name for folder in folders)})


@pytest.fixture(scope="module", params=_commits())
def release(request):
    return shared_path(f"releases/{request.param}")
