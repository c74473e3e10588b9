"""Time one contender in a process of its own: `python -m benchmarks.worker JOB`.

This runs in the peers' interpreters too, so it needs only NumPy.
"""

import json
import re
import resource
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

# Repeating stops once it has taken this many seconds.
_PATIENCE = 15


class Task(NamedTuple):
    """Only `run` is timed. `answer` turns its result into numbers to compare."""

    run: Callable[[], Any]
    answer: Callable[[Any], Any] = np.asarray


def peak_bytes() -> int:
    # On Linux getrusage would report the parent's peak, if that was higher.
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) * 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def main(contender: str, arguments: dict[str, Any], repeats: int, output: str) -> None:
    module, name = contender.split(".")
    task = getattr(import_module(f"benchmarks.{module}"), name)(**arguments)
    times: list[tuple[float, float]] = []
    result, peak = None, 0
    while len(times) < repeats and sum(wall for wall, _ in times) < _PATIENCE:
        del result
        wall, cpu = time.perf_counter(), time.process_time()
        result = task.run()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
        peak = peak or peak_bytes()
    seconds, cpu_seconds = min(times)
    np.savez(output, seconds=seconds, cpu=cpu_seconds, peak=peak, answer=task.answer(result))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
