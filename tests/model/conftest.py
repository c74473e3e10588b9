import pytest

from netrenorm import statistics
from netrenorm.numerics import adjacency, rates, threads


@pytest.fixture(params=["small", "large"])
def either_path(request, monkeypatch):
    """Run a test twice: as it is, and with its small input sent the way of large ones."""
    if request.param == "large":
        monkeypatch.setattr(rates, "MOST_VISITED_NODES", 0)
        monkeypatch.setattr(rates, "_STRIP_ENTRIES", 1)
        monkeypatch.setattr(adjacency, "MOST_UNCOMPILED_ENTRIES", 0)
        monkeypatch.setattr(statistics, "_MOST_DENSE_NODES", 0)
        monkeypatch.setattr(threads, "_SMALLEST_SHARE", 64)
        monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
