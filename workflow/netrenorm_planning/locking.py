"""What Snakemake's own lock cannot know: whether the run that took it, or a step of it, lives.

The launcher uses this in each step's environment, so only the standard library may be used.
"""

import atexit
import ctypes
import fcntl
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_FOLDER = Path(".snakemake/netrenorm")
_PR_SET_PDEATHSIG = 1


def take_folder(unlock: Callable[[], None]) -> None:
    """Hold the folder until this process ends, and `unlock` it if the last run was killed."""
    run, steps = _open("lock"), _open("steps")
    try:
        fcntl.flock(run, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit("Another run is at work in this folder. Wait for it, or use --directory.")
    except OSError:
        return  # Some cluster file systems have no locks. Snakemake's lock then stands alone.

    try:
        fcntl.flock(steps, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print("Waiting for a step that outlived the last run.", file=sys.stderr)
        fcntl.flock(steps, fcntl.LOCK_EX)
    os.close(steps)

    if os.read(run, 1):
        unlock()
    os.write(run, b"running")
    atexit.register(os.ftruncate, run, 0)


def join_run() -> None:
    """End this step with the Snakemake that started it or, failing that, hold up the next run."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    with suppress(OSError):
        fcntl.flock(_open("steps"), fcntl.LOCK_SH)


def _open(name: str) -> int:
    _FOLDER.mkdir(parents=True, exist_ok=True)
    return os.open(_FOLDER / name, os.O_CREAT | os.O_RDWR, 0o666)
