"""Run one rule's script: `python launch.py SCRIPT LOG`, with the job as JSON on standard input.

The script's `main` receives the rule's inputs, outputs and settings as keyword arguments.

The rules do not use Snakemake's `script:`. That fails where Python's path has a space, lets the
packages around Snakemake into a pinned environment, and re-runs a rule whose script was touched.
"""

import importlib.util
import json
import logging
import os
import resource
import runpy
import sys
import time
from pathlib import Path
from typing import Any

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def import_library(folder: Path) -> None:
    """Import netrenorm from its folder, without making the folder's neighbours importable."""
    spec = importlib.util.spec_from_file_location("netrenorm", folder / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"{folder} does not hold the netrenorm library")
    sys.modules["netrenorm"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["netrenorm"])


def start_log(file: Path, label: str) -> logging.Logger:
    """Log everything to the file, and warnings and errors to the terminal as well."""
    for level in (logging.INFO, logging.WARNING, logging.ERROR):
        logging.addLevelName(level, logging.getLevelName(level).title())
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    logging.basicConfig(
        format=f"%(levelname)s ({label.replace('%', '%%')}): %(message)s",
        handlers=[logging.FileHandler(file, "w", encoding="utf-8"), terminal],
    )
    logging.captureWarnings(True)
    log = logging.getLogger("netrenorm")
    log.setLevel(logging.INFO)
    return log


def main(script: Path, log_file: Path, job: dict[str, Any]) -> int:
    # These are read when NumPy and Numba load, so they come before any import of the library.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(job["threads"])))
    log = start_log(log_file, job["label"])
    import_library(Path(job["library"]))
    from netrenorm.errors import InputError

    files = {
        name: [Path(item) for item in value] if isinstance(value, list) else Path(value)
        for name, value in job["files"].items()
    }
    log.info("%s with %s", script.name, job["settings"])
    start = time.perf_counter()
    try:
        runpy.run_path(str(script))["main"](**files, **job["settings"])
    except InputError as error:
        log.error("%s", " ".join(str(error).splitlines()))
        return 1
    except Exception as error:
        log.exception("%s failed with %r. Its log is %s.", script.name, error, log_file)
        return 1
    # Linux counts kilobytes, and macOS bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    log.info("done in %.1f s, with at most %.0f MB", time.perf_counter() - start, peak)
    return 0


if __name__ == "__main__":
    _, name, log_name = sys.argv
    sys.exit(main(Path(__file__).parent / f"{name}.py", Path(log_name), json.load(sys.stdin)))
