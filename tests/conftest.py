import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder that holds data/ (real surveys) and reference/ (other tools' results on them)."""
    if not (folder := os.environ.get("RICHNESS_REFERENCE_DATA")):
        pytest.skip("RICHNESS_REFERENCE_DATA is not set")
    path = Path(folder)
    return path.parent if path.name == "data" else path
