"""Each rule's declared memory and time beside its use, on simulated networks of two sizes.

    python -m benchmarks.memory [--shrink FACTOR] [--cores N] [CASE ...]

It fails if a job takes more than it declares. The declarations are in the rules, and in
workflow/netrenorm_planning/sizes.py for distances and samples.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

ROOT = Path(__file__).resolve().parents[1]
_DONE = r"done in (\S+) s, with at most (\d+) MB of the (\d+) MB and (\d+) minutes"
_PLACES: dict[str, Any] = {"coordinates": ["lon", "lat"]}
# With distances each draw takes N² steps, and more of them would add time but no memory.
_FEW_DRAWS: dict[str, Any] = {"samples": 10, "draws": 19, "reconstructions": 2}


class Case(NamedTuple):
    sizes: tuple[int, int]  # nodes
    degree: float
    keys: dict[str, Any]


CASES = {
    "links": Case((20_000, 200_000), 20, {}),
    "packed": Case((5_000, 20_000), 200, {"edges": "edges.csv.gz"}),
    "nodes": Case((100_000, 500_000), 1, _PLACES),
    "samples": Case((2_000, 10_000), 20, {"samples": 2000}),
    "flows": Case((20_000, 100_000), 20, {"directed": True, "weighted": True, "fit": "degrees"}),
    "coordinates": Case((10_000, 30_000), 20, {"distances": "coordinates"} | _PLACES | _FEW_DRAWS),
    "mixing": Case((3_000, 20_000), 20, {"mixing": "learned", "hierarchy": "learned"}),
    "distances": Case((1_000, 4_000), 20, {"distances": "distances.csv"} | _FEW_DRAWS),
    "groups": Case((10_000, 100_000), 20, {"edges": "groups.csv", "edges_between": "group"}),
}


def write_project(folder: Path, nodes: int, case: Case) -> None:
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"id": range(nodes), "fitness": rng.lognormal(0, 1, nodes).round(3)})
    table[["lon", "lat"]] = rng.uniform(-60, 60, (nodes, 2)).round(3)
    entry = {"edges": "edges.csv", "nodes": "nodes.csv", "simulated": True, **case.keys}

    shares = table["fitness"] / table["fitness"].sum()
    ends = rng.choice(nodes, (int(nodes * case.degree / 2), 2), p=shares)
    if "edges_between" in entry:
        table["group"] = table["id"] // 10
        ends //= 10
    edges = pd.DataFrame(ends, columns=["source", "target"]).drop_duplicates()
    if entry.get("weighted"):
        edges["weight"] = rng.integers(1, 100, len(edges))
    edges.to_csv(folder / str(entry["edges"]), index=False)
    table.to_csv(folder / "nodes.csv", index=False)
    if entry.get("distances") == "distances.csv":
        places = table[["lon", "lat"]]
        pd.DataFrame(cdist(places, places) + 1).round(1).to_csv(folder / "distances.csv")
    (folder / "config").mkdir()
    (folder / "config/config.yaml").write_text(json.dumps({"networks": {"mine": entry}}))


def jobs_of(folder: Path, cores: int, *targets: str) -> Iterator[tuple[str, int, float, float]]:
    """Run the workflow. Yield each job's name, its peak MB, and the shares that it used."""
    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(ROOT / "Snakefile")]
    done = subprocess.run(
        [*command, "--cores", str(cores)], cwd=folder, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    for log in sorted((folder / "logs").rglob("*.log")):
        [found] = re.findall(_DONE, log.read_text("utf-8"))
        seconds, peak, megabytes, minutes = map(float, found)
        name = str(log.relative_to(folder / "logs").with_suffix(""))
        yield name, int(peak), peak / megabytes, seconds / 60 / minutes


def check(name: str, nodes: int | None, cores: int) -> bool:
    """Print one run's jobs. With no `nodes` it is the default run."""
    print(f"{name}, {nodes:,} nodes" if nodes else name, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        if nodes:
            write_project(Path(folder), nodes, CASES[name])
        jobs = list(jobs_of(Path(folder), cores, "mine" if nodes else "all"))
    for job, peak, memory, time in jobs:
        shares = f"{memory:4.0%} of its memory, {time:4.0%} of its time"
        print(f"  {job:<44}{peak:7,} MB, {shares}" + "  TOO LOW" * (max(memory, time) > 1))
    return all(max(job[2:]) <= 1 for job in jobs)


def main() -> None:
    names = ["default", *CASES]
    parser = argparse.ArgumentParser(description="Check each rule's declared memory and time.")
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(names)}; by default all")
    parser.add_argument("--shrink", type=float, default=1, help="divide the sizes by this")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(names):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    held = [
        check(name, nodes and int(nodes / options.shrink), options.cores)
        for name in options.cases or names
        for nodes in (CASES[name].sizes if name in CASES else [None])
    ]
    sys.exit(0 if all(held) else "Some rules take more than they declare.")


if __name__ == "__main__":
    main()
