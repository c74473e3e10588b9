"""Run Snakemake for the `netrenorm` command, and see to what only an outside process can."""

import argparse
import fcntl
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from netrenorm.records.step_log import say
from netrenorm_config import ROOT

INTERRUPTED = 128 + signal.SIGINT


def run_workflow(options: list[str]) -> int:
    """The exit status. `options` are Snakemake's."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[])
    parser.add_argument("--directory", "-d", type=Path, default=Path())
    parser.add_argument("--dry-run", "--dryrun", "-n", "--help", "-h", action="store_true")
    try:
        known = parser.parse_known_args(options)[0]
    except argparse.ArgumentError:  # Snakemake will say what is wrong, or reads -np as it should.
        return _wait_for(options)
    for file in known.configfile:
        with suppress(OSError):
            try:
                Path(file).read_bytes().decode()
            except UnicodeDecodeError:
                sys.exit(f"{file} is not UTF-8. Save it with the encoding UTF-8.")
    if known.dry_run:
        return _wait_for(options)
    with holding(known.directory) as lock:
        return run_holding(lock, options)


@contextmanager
def holding(folder: Path) -> Iterator[int]:
    """A file that is locked while a run lives in this folder, and empty unless one was killed."""
    try:
        (state := folder / ".snakemake/netrenorm").mkdir(parents=True, exist_ok=True)
        lock = os.open(state / "command", os.O_CREAT | os.O_RDWR, 0o666)
    except OSError as error:
        sys.exit(f"Error: cannot write in {folder.absolute()} ({error.strerror}). Work elsewhere.")
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            sys.exit("Another run is at work in this folder. Wait for it, or work in another.")
        except OSError:  # Without locks, a live run cannot be told from a killed one.
            os.ftruncate(lock, 0)
        yield lock
    finally:
        os.close(lock)


def run_holding(lock: int, options: list[str]) -> int:
    if os.fstat(lock).st_size:
        _wait_for([*options, "--unlock"], lock, subprocess.DEVNULL)
    os.ftruncate(lock, 1)
    status = _wait_for(options, lock)
    if status != 128 + signal.SIGKILL:
        os.ftruncate(lock, 0)
    if status == INTERRUPTED:
        # An address may hold a password.
        is_secret = any("://" in word for word in options)
        again = "the same command" if is_secret else f"netrenorm run {shlex.join(options)}"
        say(f"Interrupted. What was finished is kept. To go on: {again}")
    return status


def _wait_for(options: list[str], lock: int | None = None, errors: int | None = None) -> int:
    """The terminal sends Ctrl-C to Snakemake itself. A request to end is passed on."""
    snakefile = str(ROOT / "workflow/Snakefile")
    signals: list[int] = []
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "snakemake", "--snakefile", snakefile, *options],
        env=os.environ | {"NETRENORM_COMMAND": "netrenorm run"},
        stderr=errors,
        pass_fds=[] if lock is None else [lock],
    ) as run:
        signal.signal(signal.SIGINT, lambda number, _: signals.append(number))
        signal.signal(signal.SIGTERM, lambda number, _: run.send_signal(number))
        status = run.wait()
    return INTERRUPTED if status and signals else status if status >= 0 else 128 - status
