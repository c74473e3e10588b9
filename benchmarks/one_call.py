"""`netrenorm.analyze` on real networks, from their files to the answer."""

import os
import time
import warnings
from pathlib import Path
from typing import Any

import netrenorm
from benchmarks.bench import Bench

# The links' file, the keys, and the target in seconds.
_NETWORKS: dict[str, tuple[str, dict[str, Any], float]] = {
    "football": ("as_served/football.gml", {"groups": "value"}, 5),
    "BEA": ("bea_2017/edges.csv", {"directed": True, "weighted": True}, 20),
}


def one_call(bench: Bench) -> None:
    print("One call of analyze, after a first that compiles")
    if not (data := os.environ.get("NETRENORM_REFERENCE_DATA")):
        print("  left out: it needs the real inputs, in NETRENORM_REFERENCE_DATA")
        return
    for name, (file, keys, goal) in _NETWORKS.items():
        edges = Path(data, "networks", file)
        nodes = edges.with_name("nodes.csv") if edges.suffix == ".csv" else None
        with warnings.catch_warnings(action="ignore"):
            for _ in range(2):
                start, cpu = time.perf_counter(), time.process_time()
                netrenorm.analyze(edges, nodes, progress=False, **keys)
        seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
        found = f"{name}: {seconds:.1f} s, and {cpu:.1f} s of processor time"
        bench.target(found, f"under {goal} s", seconds < goal)
