"""What happens around a script's `main`: its arguments, its log, and the stamps of its results.

The launcher uses this in each step's environment, so only the standard library may be used.
"""

import gc
import logging
import resource
import runpy
import sys
import textwrap
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from netrenorm.errors import InputError
from netrenorm_planning import SCRIPTS
from netrenorm_planning.forking import Job
from netrenorm_planning.stamps import read_record, stamp_from, write_record

# The packages whose version can change a number or a figure.
RECORDED_PACKAGES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "seaborn", "bokeh")
LIVE = "netrenorm.records.progress"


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


@cache
def _main_of(script: str) -> Callable[..., Any]:
    main: Callable[..., Any] = runpy.run_path(str(SCRIPTS / f"{script}.py"))["main"]
    return main


@cache
def _versions() -> dict[str, str]:
    versions = {"python": sys.version.split()[0]}
    for name in RECORDED_PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def prepare(job: Job) -> None:
    """Do what is the same for each job of a script, which is mostly importing."""
    _versions()
    _main_of(job["script"])


def run_script(job: Job, warnings: list[str]) -> None:
    """Call `main` with the rule's files and settings, and record what each result was made from."""
    stamp = stamp_from(job["recipe"], (read_record(one).get("stamp") for one in job["made_from"]))
    results = list(map(Path, job["makes"]))
    for result in results:
        # Snakemake has a copy, which it puts back if the step fails.
        result.unlink(missing_ok=True)
    files = {
        name: [Path(item) for item in value] if isinstance(value, list) else Path(value)
        for name, value in job["files"].items()
    }
    prepare(job)
    # Imports make very many objects, and no garbage.
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    _main_of(job["script"])(**files, **job["settings"])
    for result in results:
        write_record(result, {"stamp": stamp, "versions": _versions(), "warnings": warnings})


def run(job: Job) -> int:
    """The exit status."""
    name, log_file = f"{Path(job['script']).name}.py", Path(job["log"])
    # A download, which makes no result, warns of pauses that would otherwise look like a hang.
    messages = Messages(job["label"], warns_at_once=sys.stderr.isatty() or not job["makes"])
    log = start_log(log_file, messages)
    log.info("%s with %s", name, job["settings"])
    start = time.perf_counter()
    try:
        run_script(job, messages.warnings)
    except InputError as error:
        log.error("%s", " ".join(str(error).splitlines()))
        return 1
    except ModuleNotFoundError as error:
        log.error("%s needs %s. Install netrenorm, or pass --sdm conda.", name, error.name)
        return 1
    except Exception as error:
        log.exception("%s failed with %r. Its log is %s.", name, error, log_file)
        return 1
    # Linux counts kilobytes, and macOS bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    seconds, declared = time.perf_counter() - start, job["declared_mb"]
    log.info("done in %.1f s, with at most %.0f MB of the %s declared", seconds, peak, declared)
    return 0
