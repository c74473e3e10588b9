"""Measure many realizations of the annealed model, keeping a few numbers from each."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from netrenorm import annealed
from netrenorm.graphs import count_links
from netrenorm.numerics import kanter
from netrenorm.numerics.kanter import Floats
from netrenorm.paper.annealed_runs.ensemble import STATISTICS, Ensemble
from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.statistics import LocalProperties, local_properties, summarize


def measure(flow: Flow, seed: int, realizations: Iterable[int]) -> Ensemble:
    model = (flow.alpha, flow.gamma, flow.delta)
    cosine = np.exp(kanter.log_cosine(flow.alpha))
    # Four bins for each tenfold drop in the share of nodes above, whatever α is.
    edges = flow.gamma * (10 ** (np.arange(40) / 4) / cosine) ** (1 / flow.alpha)
    degrees = np.unique(np.geomspace(1, flow.nodes - 1, 33).round().astype(np.int64))[:-1]
    shared: dict[str, Any] = {
        "alpha": np.float64(flow.alpha),
        "level": np.array(flow.levels),
        "nodes": np.array([flow.nodes_at(level) for level in flow.levels]),
        "expected_density": np.array([flow.expected_density(level) for level in flow.levels]),
        "fitness_edge": edges,
        "edge_kappa": annealed.reduced_degree(edges, *model),
        "degree": degrees,
        "degree_sf": annealed.reduced_degree_sf(degrees / (flow.nodes - 1), *model),
        "coupling": (flow.delta * flow.gamma**2) ** flow.alpha / cosine**2,
    }
    rows = []
    for realization in realizations:
        row: dict[str, Any] = {}
        levels = {}
        for level, fitness, graph in flow.realize(seed, realization):
            local = local_properties(graph)
            levels[level] = summarize(local, count_links(graph)) | _correlations(local)
            if level == 0:
                row = _histograms(fitness, local.degree, edges, degrees)
        rows.append(row | {name: [levels[k][name] for k in flow.levels] for name in STATISTICS})
    return Ensemble(shared, {name: np.array([row[name] for row in rows]) for name in rows[0]})


def _histograms(fitness: Floats, degree: Any, edges: Floats, degrees: Any) -> dict[str, Any]:
    bins = np.searchsorted(edges, fitness, side="right")
    sums = {"bin_nodes": None, "bin_log_fitness": np.log(fitness), "bin_degree": degree}
    return {
        "reaching": len(degree) - np.searchsorted(np.sort(degree), degrees),
        **{name: np.bincount(bins, values, len(edges) + 1)[1:] for name, values in sums.items()},
    }


def _correlations(local: LocalProperties) -> dict[str, float]:
    """Pearson's r of ln k with ln knn and with clustering, over the nodes that have them."""
    linked, paired = local.degree > 0, local.degree > 1
    return {
        "knn_correlation": _pearson(np.log(local.degree[linked]), np.log(local.knn[linked])),
        "clustering_correlation": _pearson(np.log(local.degree[paired]), local.clustering[paired]),
    }


def _pearson(x: Floats, y: Floats) -> float:
    # np.corrcoef calls BLAS, whose last digits depend on the number of threads.
    if len(x) < 2 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return np.nan
    x, y = x - x.mean(), y - y.mean()
    return float((x * y).sum() / np.sqrt((x * x).sum() * (y * y).sum()))
