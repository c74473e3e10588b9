import os
from pathlib import Path

import pytest
from filelock import FileLock
from runs.project import Project

# Containers often set this, and each job in a new venv would then compile pandas from its source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker("workflow")


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A project after a bare run on two cores. It is built once, also among parallel workers."""
    parent = tmp_path_factory.getbasetemp()
    parent = parent.parent if "PYTEST_XDIST_WORKER" in os.environ else parent
    with FileLock(parent / "finished.lock"):
        if not (parent / "my project").exists():
            Project.create(parent).run()
    project = Project(parent / "my project")
    assert (project.results / "index.html").exists(), "the first run failed"
    return project


@pytest.fixture
def done(finished, tmp_path):
    """A finished project that the test may change."""
    return finished.copy(tmp_path)


@pytest.fixture
def fresh(tmp_path):
    return Project.create(tmp_path)
