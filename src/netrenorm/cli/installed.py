"""The workflow that came with this package."""

import sys
from pathlib import Path


def workflow_folder() -> Path:
    """The folder that holds the Snakefile: inside the package, or beside src/ in a checkout."""
    package = Path(__file__).resolve().parents[1]
    root = package / "_workflow"
    return (root if root.is_dir() else package.parents[1]) / "workflow"


def use_planner() -> None:
    """Make `netrenorm_planning` importable, as the Snakefile does."""
    if str(workflow_folder()) not in sys.path:
        sys.path.append(str(workflow_folder()))
