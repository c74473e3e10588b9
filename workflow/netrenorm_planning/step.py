"""The scripts' side: `run` calls a script's `main`, keeps its log and records what it made.

A script imports this before the library, which is then the one beside the workflow, whether or not
another is installed: that is the code whose checksum is in the job's ticket.
"""

import gc
import json
import logging
import os
import resource
import sys
import time
from collections.abc import Callable
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from netrenorm_planning import RESULTS, import_own
from netrenorm_planning.job_records import checksum_of, stamp, write_record

from netrenorm_config.fingerprints import raw_checksum

# The packages whose version can change a number or a figure.
RECORDED_PACKAGES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "seaborn", "bokeh")


def _prepare_imports() -> None:
    if "NETRENORM_CONDA" in os.environ:
        # Snakemake appends its own environment's packages, which would stand in for unpinned ones.
        sys.path[:] = [folder for folder in sys.path if folder.startswith(sys.prefix)]
    import_own("netrenorm")
    gc.disable()  # Imports make very many objects, and no garbage.
    sys.excepthook = _explain


def _explain(kind: type[BaseException], error: BaseException, trace: Any) -> None:
    if isinstance(error, ModuleNotFoundError):
        print(
            f"A step needs {error.name}. Install netrenorm, or pass --sdm conda.", file=sys.stderr
        )
    elif kind is not KeyboardInterrupt:
        sys.__excepthook__(kind, error, trace)


if hasattr(sys.modules["__main__"], "snakemake") and "netrenorm" not in sys.modules:
    _prepare_imports()


def run(main: Callable[..., None], snakemake: Any) -> None:
    """Call `main` with the rule's named inputs and outputs as paths, and with its params."""
    from netrenorm.records.step_log import step_log

    os.environ["NUMBA_NUM_THREADS"] = str(snakemake.threads)
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    place = "/".join(value for name, value in snakemake.wildcards.items() if name != "chunk")
    is_download = not hasattr(snakemake.input, "ticket")
    with step_log(Path(snakemake.log[0]), place or snakemake.rule, is_download) as warnings:
        start, params = time.perf_counter(), json.loads(json.dumps(dict(snakemake.params.items())))
        logging.getLogger("netrenorm").info("%s with %s", snakemake.rule, params)
        named = dict(snakemake.input.items()) | dict(snakemake.output.items())
        named |= {role: source["path"] for role, source in params.get("sources", {}).items()}
        record = {} if is_download else _origins(Path(named.pop("ticket")), snakemake, params)
        results = [] if is_download else list(map(Path, snakemake.output))
        for result in (result for result in results if not result.is_dir()):
            result.unlink(missing_ok=True)  # Snakemake puts its copy back if the step fails.
        main(**{name: _paths(files) for name, files in named.items()}, **params)
        for result in results:
            write_record(result, record | {"warnings": warnings})
        # Linux counts kilobytes, and macOS bytes.
        unit = 2**20 if sys.platform == "darwin" else 2**10
        logging.getLogger("netrenorm").info(
            "done in %.1f s, with at most %.0f MB of the %s MB and %s minutes declared",
            time.perf_counter() - start,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit,
            snakemake.resources.mem_mb,
            snakemake.resources.runtime,
        )
    gc.freeze()  # The interpreter's teardown can take longer than a small step's work.


def _origins(ticket: Path, snakemake: Any, params: dict[str, Any]) -> dict[str, Any]:
    """All that the job is made from. It hashes its raw files, as a download is not there before."""
    raw = []
    for source in params.get("sources", {}).values():
        source["sha256"] = raw_checksum(Path(source["path"]), source["year"])
        raw.append([source["path"], source["year"], source["sha256"]])
    results = {file for file in snakemake.input if Path(file).is_relative_to(RESULTS)}
    own = {path for path, *_ in raw if not path.startswith("results/example/")}
    inputs = {file: stamp(file) for file in sorted(results - own)}
    record = {"rule": ticket.name, "recipe": ticket.parent.name, "raw": raw, "inputs": inputs}
    found = {name: one.version for name in RECORDED_PACKAGES for one in _first(name)}
    return record | {
        "stamp": checksum_of(record),
        "wildcards": dict(snakemake.wildcards.items()),
        "versions": {"python": sys.version.split()[0]} | found,
    }


def _first(package: str) -> list[Any]:
    return list(distributions(name=package))[:1]


def _paths(files: Any) -> Path | list[Path]:
    return Path(files) if isinstance(files, str) else list(map(Path, files))
