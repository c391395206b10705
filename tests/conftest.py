"""Fixtures, and settings that make Hypothesis draw the same examples in every run."""

import pytest
from hypothesis import settings

import richness
from tests.helpers.reference_data import reference_folder

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder that holds data/ (real surveys) and reference/ (other tools' results on them)."""
    folder = reference_folder()
    if folder is None:
        pytest.skip("RICHNESS_REFERENCE_DATA is not set")
    return folder


@pytest.fixture
def read(tmp_path):
    """``richness.read`` of a file with these contents."""

    def read(contents, **options):
        path = tmp_path / "table"
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return richness.read(path, **options)

    return read
