import socket
from types import SimpleNamespace

import pytest
from inputs.download.server import Server

from netrenorm.inputs.download import remote


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds that a download would have waited."""
    waited = []
    monkeypatch.setattr(remote, "time", SimpleNamespace(sleep=waited.append))
    monkeypatch.setenv("no_proxy", "*")
    return waited


@pytest.fixture
def server():
    with Server() as running:
        yield running


@pytest.fixture
def dead_address():
    """A port that is ours, so that nobody else can answer on it, and that refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
