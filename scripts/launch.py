"""Run one rule's script: `python launch.py SCRIPT LOG`, with the job as JSON on standard input.

`python launch.py --serve NUMBER` is the process from which a local run forks its small steps.

The rules do not use Snakemake's `script:`. That fails where Python's path has a space, lets the
packages around Snakemake into a pinned environment, and re-runs a rule whose script was touched.
"""

import atexit
import gc
import importlib.util
import json
import os
import sys
from pathlib import Path
from types import ModuleType

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def import_package(folder: Path, name: str) -> ModuleType:
    """Import a package from its folder, without making the folder's neighbours importable."""
    spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"{folder} does not hold the package {name}")
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]


def use_threads(threads: int) -> None:
    """NumPy and Numba read these as they load, so a fork cannot have other than its server's."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(threads)))


def run_step(script: str, log: str) -> int:
    from netrenorm_planning.forking import hand_over
    from netrenorm_planning.locking import join_run

    job = json.load(sys.stdin) | {"script": script, "log": log}
    use_threads(job["threads"])
    join_run()
    if job["threads"] == 1 and (handed := hand_over(job)) is not None:
        return handed
    from netrenorm_planning.step import run

    return run(job)


def run_forks(number: int) -> int:
    use_threads(1)
    from netrenorm_planning.forking import serve
    from netrenorm_planning.locking import join_run
    from netrenorm_planning.step import prepare, run

    job, finish = serve(number, prepare)
    last_acts.append(lambda: finish(status))
    join_run()
    return run(job)


def leave() -> None:
    """Skip the interpreter's teardown, which can take longer than a small step's work."""
    for act in last_acts:
        act()
    os._exit(status)


if __name__ == "__main__":
    gc.disable()
    status, last_acts = 1, [sys.stdout.flush, sys.stderr.flush]
    atexit.register(leave)  # before any package's own exit handler, so that it runs after them
    root = Path(__file__).resolve().parents[1]
    planning = import_package(root / "workflow/netrenorm_planning", "netrenorm_planning")
    import_package(planning.LIBRARY, "netrenorm")
    _, first, second = sys.argv
    try:
        status = run_forks(int(second)) if first == "--serve" else run_step(first, second)
    except KeyboardInterrupt:
        status = 130
