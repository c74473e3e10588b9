"""Reconstruction from simulated totals, with ten links a node."""

from typing import Any

import numpy as np
import pandas as pd

import netrenorm
from benchmarks import inputs
from benchmarks.bench import Bench
from benchmarks.worker import Task
from netrenorm.records.network import Network
from netrenorm.study.reconstruction.coarse_entry import reconstruct_groups


def fit_and_sample(totals: str, links: int) -> Task:
    """Meet the totals, fit δ and draw one weighted graph, as an entry does."""

    def sample(sent: Any, received: Any, count: int) -> Any:
        ids, whole = np.arange(len(sent)).astype(str), np.zeros((1, 2), np.int32)
        nodes = Network(ids, ids, sent, whole[:0], directed=True, in_fitness=received)
        given: dict[str, Any] = {"flows": sent.sum(keepdims=True), "links": count}
        return reconstruct_groups(nodes, None, whole, 0, totals, **given).sample(0)

    sample(np.ones(2000), np.ones(2000), 4000)
    sent, received = np.load(totals)
    return Task(lambda: sample(sent, received, links), lambda graph: graph.nnz)


def whole_call(totals: str, links: int) -> Task:
    """With the reading, the table by density, and the list of the likeliest million pairs."""
    nodes = pd.DataFrame(np.load(totals).T, columns=["out", "in"]).rename_axis("id").reset_index()
    keys: dict[str, Any] = {"fitness": ["out", "in"], "links": links, "progress": False}
    return Task(lambda: len(netrenorm.analyze(nodes=nodes, **keys).likely_links(10)))


def totals(bench: Bench) -> None:
    """The peer visits every pair, so it would take a hundred times as long at 10⁵ nodes."""
    for nodes in (smaller := bench.size(10**4, 2000), bench.size(10**6, 20_000)):
        print(f"From totals, fit and one sample: {nodes:,} nodes, {10 * nodes:,} links")
        model = inputs.pareto_model(nodes, directed=True)
        sides = np.array([model.fitness, model.in_fitness])
        file = bench.save(f"totals_{nodes}", sides / sides.sum(axis=1, keepdims=True) * nodes)
        given: dict[str, Any] = {"totals": file, "links": 10 * nodes}
        ours = bench.measure("netrenorm", "from_totals.fit_and_sample", repeats=1, **given)
        peers = []
        if nodes == smaller:
            peers = bench.peer("graph-ensembles", "peers.graph_ensembles_both", repeats=1, **given)
        for found in (ours, *peers):
            deviation = abs(float(found.answer) - 10 * nodes) / (10 * nodes) ** 0.5
            bench.check(f"{found.name}: links, in standard errors", deviation, 5)
        bench.speedup(ours, peers, 50)
    bench.measure("netrenorm.analyze", "from_totals.whole_call", repeats=1, **given)
