"""Time netrenorm and its peers on the same inputs, and check that they agree.

The exit status is 1 if any answers disagree. A missed target is printed but is not a failure,
since timings depend on the machine.
"""

import argparse
import os
import platform
import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.cases import CASES
from netrenorm.numerics.threads import thread_count

_THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"default: all of {', '.join(CASES)}")
    parser.add_argument("--quick", action="store_true", help="small inputs, once each, no targets")
    parser.add_argument(
        "--peers",
        action="append",
        default=[],
        metavar="PYTHON",
        help="another interpreter in which to look for peers; may be repeated",
    )
    parser.add_argument(
        "--release", metavar="PYTHON", help="an interpreter that has an earlier release, to compare"
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder to work in")
    parser.add_argument("--threads", type=int, default=thread_count(), help="for every contender")
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"there is no case {unknown[0]}: choose from {', '.join(CASES)}")
    if options.threads < 1:
        parser.error("--threads must be at least 1")

    def interpreter(name: str) -> str:
        found = shutil.which(name) or parser.error(f"{name} is not a Python interpreter")
        # Resolving its link would lead out of the virtual environment.
        return str(Path(found).absolute())

    interpreters = [sys.executable, *map(interpreter, options.peers)]
    release = options.release and interpreter(options.release)

    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(options.threads)))
    print(f"Python {platform.python_version()}, {platform.machine()}, threads: {options.threads}")
    start = time.perf_counter()
    with tempfile.TemporaryDirectory(prefix="netrenorm-benchmarks-") as scratch:
        folder = (options.keep or Path(scratch)).absolute()
        folder.mkdir(parents=True, exist_ok=not options.keep)
        bench = Bench(folder, interpreters, options.quick, 1 if options.quick else 5, release)
        for name in options.cases or CASES:
            print(f"\n[{name}] ", end="")
            CASES[name](bench)
            sys.stdout.flush()
    print(f"\nDone in {time.perf_counter() - start:.0f} s.")
    for what in bench.disagreements:
        print(f"DISAGREES: {what}")
    return 1 if bench.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
