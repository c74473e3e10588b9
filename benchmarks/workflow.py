"""Whole Snakemake runs in an empty folder, beside those of an earlier release if one is given."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil

from benchmarks import inputs
from benchmarks.bench import ROOT, Bench
from netrenorm.numerics.threads import thread_count

_FIND_SNAKEFILE = "from netrenorm.cli import workflow_folder as f; print(f() / 'Snakefile')"
# What no release draws at random, and what its convention for self-loops does not touch.
_EXACT = ["nodes", "links_observed", "links_expected", "knn_observed", "clustering_observed"]
_BANDED = ["degree_low", "knn_low", "clustering_low"]


class Run(NamedTuple):
    seconds: float
    peak: int  # bytes, of all its processes together
    results: Path
    stored: int  # bytes


def _run(name: str, folder: Path, python: str, snakefile: Path, *targets: str) -> Run:
    command = [python, "-m", "snakemake", *targets, "--snakefile", str(snakefile)]
    start, peak = time.perf_counter(), 0
    with (folder / "run.log").open("w") as log:
        run = psutil.Popen(
            [*command, "--cores", str(thread_count())], cwd=folder, stdout=log, stderr=log
        )
        while run.poll() is None:
            with suppress(psutil.Error):
                tree = [run, *run.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in tree))
                run.wait(0.25)
    seconds = time.perf_counter() - start
    if run.wait():
        sys.exit((folder / "run.log").read_text("utf-8")[-5000:])
    stored = sum(file.stat().st_size for file in folder.glob("results/**/*") if file.is_file())
    sizes = f"{peak / 1e6:10.0f} MB peak{stored / 1e6:10.1f} MB on disk"
    print(f"  {name:<34}{seconds:10.2f} s{sizes}", flush=True)
    return Run(seconds, peak, folder / "results", stored)


def _project(folder: Path, config: dict[str, Any]) -> Path:
    (folder / "config").mkdir(parents=True)
    (folder / "config/config.yaml").write_text(json.dumps(config))
    return folder


def _ours(bench: Bench, name: str, config: dict[str, Any], *targets: str) -> Run:
    folder = _project(bench.folder / name, config)
    return _run("netrenorm", folder, sys.executable, ROOT / "workflow/Snakefile", *targets)


def _released(bench: Bench, name: str, config: dict[str, Any], *targets: str) -> Run:
    assert bench.release is not None
    found = subprocess.check_output([bench.release, "-c", _FIND_SNAKEFILE], text=True)
    folder = _project(bench.folder / f"{name}, released", config)
    return _run("the release", folder, bench.release, Path(found.strip()), *targets)


def _beside_release(
    bench: Bench,
    ours: Run,
    config: dict[str, Any],
    targets: list[str],
    goal: float,
    room: float = 0,
) -> Run | None:
    """`goal` is for the ratio of the times, and `room` for the results: 0 is the release's."""
    if bench.release is None:
        return None
    theirs = _released(bench, ours.results.parent.name, config, *targets)
    files = [file.relative_to(theirs.results) for file in theirs.results.rglob("*.*")]
    bench.check(
        "files that are no longer made", sum(not (ours.results / f).exists() for f in files), 0
    )

    def numbers(results: Path) -> np.ndarray:
        found = []
        for file in (file for file in files if file.name == "levels.csv"):
            fit = json.loads((results / file).with_name("calibration.json").read_text("utf-8"))
            found += [fit["delta"], *pd.read_csv(results / file)[_EXACT].fillna(0).to_numpy().flat]
        return np.array(found)

    bench.compare(numbers(ours.results), numbers(theirs.results), "δ and the levels", 1e-8)
    ratio = ours.seconds / theirs.seconds
    bench.target(f"{ratio:.2f}× the release's time", f"at most {goal:.2f}×", ratio <= goal)
    room = room or theirs.stored
    bench.target(f"{ours.stored / 1e6:.1f} MB on disk", f"{room / 1e6:.1f} MB", ours.stored <= room)
    for name in ("levels.csv", "nodes.csv"):
        pairs = [[run.results / f for run in (theirs, ours)] for f in files if f.name == name]
        bands = [
            [pd.read_csv(one, usecols=_BANDED).notna().to_numpy() for one in pair] for pair in pairs
        ]
        lost = sum((old & ~new).sum() for old, new in bands) / max(
            sum(old.sum() for old, _ in bands), 1
        )
        bench.check(f"the share of the bands in {name} that are gone", lost, 0.002)
    shutil.rmtree(theirs.results)
    return theirs


def _compile_kernels(bench: Bench) -> None:
    """A small run by each side, so that no timed run compiles."""
    if not bench.quick and not (bench.folder / "warm-up").exists():
        print("  An untimed run first, to compile the kernels:")
        config = _simulated(bench, 20_000)[0] | {"samples": 2, "reconstructions": 1}
        for side in [_ours, *[_released] * (bench.release is not None)]:
            side(bench, "warm-up", config, "large")


def default_run(bench: Bench) -> None:
    print("The default run, and a second one that has nothing to do")
    _compile_kernels(bench)
    ours = _ours(bench, "default", {})
    folder, bare = ours.results.parent, _project(bench.folder / "bare", {})
    (bare / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
    rounds = range(min(bench.repeats, 3))
    idle, start_up = (
        min(_run(name, where, sys.executable, snakefile).seconds for _ in rounds)
        for name, where, snakefile in (
            ("nothing to do", folder, ROOT / "workflow/Snakefile"),
            ("a Snakefile of one empty rule", bare, bare / "Snakefile"),
        )
    )
    print(f"  => nothing to do takes {idle / start_up:.1f}× Snakemake's own start-up")
    _beside_release(bench, ours, {}, [], 1.4)


def years(bench: Bench) -> None:
    print("The 21 years of BACI totals, from the raw files to the page")
    if not (data := os.environ.get("NETRENORM_REFERENCE_DATA")):
        print("  left out: it needs the real inputs, in NETRENORM_REFERENCE_DATA")
        return
    files = {
        "trade": "trade/baci_totals_2000_2020.zip",
        "gdp": "gdp/wdi_2024-10.zip",
        "distances": "distances/dist_cepii.zip",
    }
    entry: dict[str, Any] = {key: str(Path(data, file).resolve()) for key, file in files.items()}
    config = {"datasets": {"baci": entry | {"years": [*range(bench.size(2000, 2019), 2021)]}}}
    _compile_kernels(bench)
    _beside_release(bench, _ours(bench, "years", config, "baci"), config, ["baci"], 1.15)


def _simulated(bench: Bench, nodes: int) -> tuple[dict[str, Any], float]:
    """The config of a network with ten links a node, as CSV files, and its planted δ."""
    model = inputs.levy_model(nodes)
    files = {key: bench.folder / f"{key}_{nodes}.csv" for key in ("nodes", "edges")}
    table = pd.DataFrame({"id": np.arange(nodes), "fitness": model.fitness})
    table.to_csv(files["nodes"], index=False)
    edges = pd.DataFrame(inputs.edges_without_loops(model), columns=["source", "target"])
    edges.to_csv(files["edges"], index=False)
    entry = {key: str(file) for key, file in files.items()}
    return {"networks": {"large": {**entry, "self_loops": False, "simulated": True}}}, model.delta


def large_network(bench: Bench) -> None:
    print("Simulated networks with ten links a node, from CSV files to the page")
    _compile_kernels(bench)
    small, middle, large = (bench.size(nodes, nodes // 100) for nodes in (10**5, 200_000, 10**6))
    runs = {}
    for nodes in (small, middle, large):
        print(f"  {nodes:,} nodes:")
        config, planted = _simulated(bench, nodes)
        runs[nodes] = run = _ours(bench, f"network of {nodes}", config, "large")
        fit = json.loads((run.results / "large/calibration.json").read_text("utf-8"))
        errors = abs(np.log(fit["delta"] / planted)) / fit["log_delta_error"]
        bench.check("δ with the planted one, in standard errors", errors, 5)
        if nodes != small:
            _beside_release(
                bench,
                run,
                config,
                ["large"],
                *((1 / 2, 2e8) if nodes == middle else (1 / 1.5, 1e9)),
            )
            bench.target(f"{run.peak / 1e9:.2f} GB", "under 3 GB", run.peak < 3e9)
        shutil.rmtree(run.results)
    for what, goal, ratio in (
        ("time", 13, runs[large].seconds / runs[small].seconds),
        ("memory", 10, runs[large].peak / runs[small].peak),
    ):
        bench.target(f"10× the network takes {ratio:.1f}× the {what}", f"{goal}×", ratio <= goal)


def rhode_island(bench: Bench) -> None:
    print("Commuting in Rhode Island with fitted degrees, from its two files to the page")
    if bench.quick or not (data := os.environ.get("NETRENORM_REFERENCE_DATA")):
        print("  left out: it needs the real inputs, in NETRENORM_REFERENCE_DATA, and no --quick")
        return
    folder = Path(data, "networks/lodes_ri_2019").resolve()
    entry = {
        "edges": str(folder / "ri_od_main_JT00_2019.csv.gz"),
        "nodes": str(folder / "ri_xwalk.csv.gz"),
        "columns": {"source": "h_geocode", "target": "w_geocode", "id": "tabblk2010"},
        "directed": True,
        "unlinked": "drop",
        "groups": ["bgrp", "trct", "ctycsub", "cty"],
        "coordinates": ["blklondd", "blklatdd"],
    }
    _compile_kernels(bench)
    config = {"networks": {"ri": entry}}
    theirs = _beside_release(bench, _ours(bench, "plain", config, "ri"), config, ["ri"], 0.4, 1e8)
    print("  With distances, and γ fitted:")
    apart = entry | {"distances": "coordinates", "distance_exponent": "fit"}
    ours = _ours(bench, "distances", {"networks": {"ri": apart}}, "ri")
    fit = json.loads((ours.results / "ri/calibration.json").read_text("utf-8"))
    bench.compare(fit["distance_exponent"], 0.9626, "γ with that from all pairs", 1e-4)
    bench.target(f"{ours.peak / 1e9:.2f} GB", "under 2 GB", ours.peak < 2e9)
    if theirs is not None:
        ratio = ours.seconds / theirs.seconds
        bench.target(f"{ratio:.2f}× the release's time without distances", "1.5×", ratio <= 1.5)
