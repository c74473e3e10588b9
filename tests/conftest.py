import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real inputs, which the project may not redistribute."""
    folder = os.environ.get("NETRENORM_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs the real inputs: set NETRENORM_REFERENCE_DATA (see docs/development.md)")
    return Path(folder).resolve()


@pytest.fixture
def no_matrix(monkeypatch):
    """Coordinates of over 256 nodes are treated as those of over 10,000 are."""
    monkeypatch.setattr("netrenorm.numerics.factors.dense.MOST_MATRIX_NODES", 256)
