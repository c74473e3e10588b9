"""One run at a time in a folder, by a lock that a killed run does not leave behind."""

import atexit
import fcntl
import os
from pathlib import Path

_LOCK = Path(".snakemake/netrenorm/lock")


def hold_lock() -> bool:
    """Lock the folder until this process ends. Return False if another run holds it."""
    _LOCK.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        # Some cluster file systems have no locks. A folder can be made atomically on all of them.
        return _hold_marker()
    return True


def _hold_marker() -> bool:
    marker = _LOCK.with_name("running")
    try:
        marker.mkdir()
    except FileExistsError:
        return False
    atexit.register(marker.rmdir)
    return True
