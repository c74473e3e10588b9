"""Run one rule's script: `python launch.py SCRIPT LOG`, with the job as JSON on standard input.

The script's `main` receives the rule's inputs, outputs and settings as keyword arguments.

The rules do not use Snakemake's `script:`. That fails where Python's path has a space, lets the
packages around Snakemake into a pinned environment, and re-runs a rule whose script was touched.
"""

import atexit
import gc
import importlib.util
import json
import logging
import os
import resource
import runpy
import sys
import textwrap
import time
from pathlib import Path
from types import ModuleType
from typing import Any

SCRIPTS = Path(__file__).resolve().parent
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# The packages whose version can change a number or a figure.
RECORDED_PACKAGES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "seaborn", "bokeh")
LIVE = "netrenorm.records.progress"


def import_package(folder: Path, name: str) -> ModuleType:
    """Import a package from its folder, without making the folder's neighbours importable."""
    spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"{folder} does not hold the package {name}")
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]


class Messages(logging.Handler):
    """Shows what cannot wait for the run's last lines, and keeps the warnings for those."""

    def __init__(self, label: str, warns_at_once: bool) -> None:
        super().__init__()
        self.label, self.warns_at_once = label, warns_at_once
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        is_warning = record.levelno == logging.WARNING and record.name.startswith("netrenorm")
        if is_warning:
            self.warnings.append(" ".join(self.format(record).splitlines()))
        if record.exc_info:
            print(self.format(record), file=sys.stderr)
        elif record.name == LIVE or (is_warning and self.warns_at_once):
            text = "".join(c if c.isprintable() else " " for c in record.getMessage())
            line = textwrap.fill(f"  {self.label}: {text}", 390, subsequent_indent="    ")
            # A progress bar may stand on the line.
            sys.stderr.write("\r\033[K" * sys.stderr.isatty() + line + "\n")


def start_log(file: Path, messages: Messages) -> logging.Logger:
    for level in (logging.INFO, logging.WARNING, logging.ERROR):
        logging.addLevelName(level, logging.getLevelName(level).title())
    logging.basicConfig(
        format=f"%(levelname)s ({messages.label.replace('%', '%%')}): %(message)s",
        handlers=[logging.FileHandler(file, "w", "utf-8", errors="replace"), messages],
    )
    logging.captureWarnings(True)
    log = logging.getLogger("netrenorm")
    log.setLevel(logging.INFO)
    return log


def run_script(script: Path, job: dict[str, Any], warnings: list[str]) -> None:
    """Call the script's `main`, and record what each of its results was made from."""
    from netrenorm_planning.stamps import read_record, stamp_from, write_record

    stamp = stamp_from(job["recipe"], (read_record(one).get("stamp") for one in job["made_from"]))
    results = list(map(Path, job["makes"]))
    for result in results:
        # Snakemake has a copy, which it puts back if the step fails.
        result.unlink(missing_ok=True)
    files = {
        name: [Path(item) for item in value] if isinstance(value, list) else Path(value)
        for name, value in job["files"].items()
    }
    script_main = runpy.run_path(str(script))["main"]
    # Imports make very many objects, and no garbage.
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    script_main(**files, **job["settings"])

    loaded = (name for name in RECORDED_PACKAGES if name in sys.modules)
    versions = {name: sys.modules[name].__version__ for name in loaded}
    versions["python"] = sys.version.split()[0]
    for result in results:
        write_record(result, {"stamp": stamp, "versions": versions, "warnings": warnings})


def main(script: Path, log_file: Path, job: dict[str, Any]) -> int:
    # These are read when NumPy and Numba load, so they come before any import of the library.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(job["threads"])))
    planning = import_package(SCRIPTS.parent / "workflow/netrenorm_planning", "netrenorm_planning")
    import_package(planning.LIBRARY, "netrenorm")
    from netrenorm_planning.locking import join_run

    from netrenorm.errors import InputError

    join_run()
    # A download, which makes no result, warns of pauses that would otherwise look like a hang.
    messages = Messages(job["label"], warns_at_once=sys.stderr.isatty() or not job["makes"])
    log = start_log(log_file, messages)
    log.info("%s with %s", script.name, job["settings"])
    start = time.perf_counter()
    try:
        run_script(script, job, messages.warnings)
    except KeyboardInterrupt:
        return 130
    except InputError as error:
        log.error("%s", " ".join(str(error).splitlines()))
        return 1
    except ModuleNotFoundError as error:
        log.error("%s needs %s. Install netrenorm, or pass --sdm conda.", script.name, error.name)
        return 1
    except Exception as error:
        log.exception("%s failed with %r. Its log is %s.", script.name, error, log_file)
        return 1
    # Linux counts kilobytes, and macOS bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    seconds, declared = time.perf_counter() - start, job["declared_mb"]
    log.info("done in %.1f s, with at most %.0f MB of the %s declared", seconds, peak, declared)
    return 0


def leave() -> None:
    """Skip the interpreter's teardown, which can take longer than a small step's work."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    gc.disable()
    status = 1
    atexit.register(leave)  # before any package's own exit handler, so that it runs after them
    _, name, log_name = sys.argv
    status = main(SCRIPTS / f"{name}.py", Path(log_name), json.load(sys.stdin))
