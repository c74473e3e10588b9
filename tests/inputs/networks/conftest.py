import logging

import pytest
from inputs.made_up_files import write

from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    """The network in these contents. The files' names say nothing of their format."""
    folder = tmp_path_factory.mktemp("served")

    def load(edges, nodes=None, distances=None, **choices):
        contents = {"first": edges, "second": nodes, "third": distances}
        files = [text and write(folder / name, text) for name, text in contents.items()]
        return read_network(*files, ReadOptions(**choices))[0]

    return load


@pytest.fixture
def said(caplog):
    caplog.set_level(logging.INFO, "netrenorm")
    return caplog
