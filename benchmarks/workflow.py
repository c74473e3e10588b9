"""The workflow's own time, as whole Snakemake runs in an empty folder."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import inputs
from benchmarks.bench import ROOT, Bench
from netrenorm.numerics.threads import thread_count


def _run(name: str, folder: Path, snakefile: Path, *targets: str) -> float:
    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(snakefile)]
    start = time.perf_counter()
    done = subprocess.run(
        [*command, "--cores", str(thread_count())], cwd=folder, capture_output=True, text=True
    )
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stderr)
    print(f"  {name:<34}{seconds:10.2f} s")
    return seconds


def default_run(bench: Bench) -> None:
    print("The default run, and a second one that has nothing to do")
    folder, bare = bench.folder / "default", bench.folder / "bare"
    folder.mkdir()
    bare.mkdir()
    (bare / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
    whole = _run("the default run", folder, ROOT / "Snakefile")
    rounds = range(min(bench.repeats, 3))
    idle = min(_run("nothing to do", folder, ROOT / "Snakefile") for _ in rounds)
    start_up = min(_run("a Snakefile of one empty rule", bare, bare / "Snakefile") for _ in rounds)
    bench.target(f"{whole:.0f} s", "about 180 s on two cores", whole <= 180)
    print(f"  => nothing to do takes {idle / start_up:.1f}× Snakemake's own start-up")


def large_network(bench: Bench) -> None:
    nodes = bench.size(10**6, 3000)
    print(f"A simulated network from CSV files to figures: {nodes:,} nodes, {10 * nodes:,} links")
    model = inputs.levy_model(nodes)
    folder = bench.folder / "network"
    (folder / "config").mkdir(parents=True)
    table = pd.DataFrame({"id": np.arange(nodes), "fitness": model.fitness})
    table.to_csv(folder / "nodes.csv", index=False)
    edges = pd.DataFrame(inputs.edges_without_loops(model), columns=["source", "target"])
    edges.to_csv(folder / "edges.csv", index=False)
    entry = {"nodes": "nodes.csv", "edges": "edges.csv", "self_loops": False, "simulated": True}
    (folder / "config/config.yaml").write_text(json.dumps({"networks": {"large": entry}}))

    _run("the whole run", folder, ROOT / "Snakefile", "large")
    fit = json.loads((folder / "results/large/calibration.json").read_text())
    errors = abs(np.log(fit["delta"] / model.delta)) / fit["log_delta_error"]
    bench.check("δ with the planted one, in standard errors", errors, 5)
    logs = "".join(log.read_text("utf-8") for log in folder.glob("logs/large/*.log"))
    peak = max(map(int, re.findall(r"with at most (\d+) MB", logs)))
    print(f"  => the largest job takes {peak:,} MB")
