"""What the Snakefile needs in order to plan a run: what has changed, and what a job will take.

It runs inside Snakemake's own process, so it imports neither the library nor NumPy. Only `step`
does, which is the scripts' side of it.
"""

import importlib.util
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
SCRIPTS = _ROOT / "scripts"
RESULTS = Path("results")


def import_own(package: str) -> None:
    """Import the package that came with this workflow, whether or not another is installed."""
    if package not in sys.modules:
        # A checkout keeps it under src/. A wheel keeps the workflow inside the library.
        folder = (_ROOT / "src" if (_ROOT / "src").is_dir() else _ROOT.parents[1]) / package
        spec = importlib.util.spec_from_file_location(package, folder / "__init__.py")
        assert spec is not None
        assert spec.loader is not None
        sys.modules[package] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[package])


import_own("netrenorm_config")
