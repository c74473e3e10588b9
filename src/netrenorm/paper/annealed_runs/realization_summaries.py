"""Measure many realizations of the annealed model, keeping a few numbers from each."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from netrenorm import annealed
from netrenorm.graphs import from_edges
from netrenorm.numerics import kanter
from netrenorm.numerics.kanter import Floats
from netrenorm.paper.annealed_runs.ensemble import STATISTICS, Ensemble
from netrenorm.paper.annealed_runs.flow import Flow, LevelLinks
from netrenorm.statistics import LocalProperties, local_properties, summarize

# Four bins for each tenfold drop in the share of nodes above, whatever α is.
_BINS, _BINS_A_DECADE = 40, 4
_DEGREES = 33
_MOST_MEASURED_AT_ONCE = 300_000
_SUMS = ("bin_nodes", "bin_log_fitness", "bin_degree")


def measure(flow: Flow, seed: int, realizations: Iterable[int]) -> Ensemble:
    model = (flow.alpha, flow.gamma, flow.delta)
    cosine = np.exp(kanter.log_cosine(flow.alpha))
    edges = flow.gamma * (10 ** (np.arange(_BINS) / _BINS_A_DECADE) / cosine) ** (1 / flow.alpha)
    nodes = np.array([flow.nodes_at(level) for level in flow.levels])
    grids = np.geomspace(1, nodes - 1, _DEGREES, axis=1).round().astype(np.int64)
    degrees, places = (part[:-1] for part in np.unique(grids[-flow.lowest], return_index=True))
    shared: dict[str, Any] = {
        "alpha": np.float64(flow.alpha),
        "level": np.array(flow.levels),
        "nodes": nodes,
        "expected_density": np.array([flow.expected_density(level) for level in flow.levels]),
        "fitness_edge": edges,
        "edge_kappa": annealed.reduced_degree(edges, *model),
        "degree": degrees,
        "degree_sf": annealed.reduced_degree_sf(degrees / (flow.nodes - 1), *model),
        "coupling": (flow.delta * flow.gamma**2) ** flow.alpha / cosine**2,
        "gamma": np.array([flow.gamma_at(level) for level in flow.levels]),
        "delta": np.float64(flow.delta),
        "level_degree": grids,
    }
    drawn = (level for one in realizations for level in flow.draw(seed, one))
    found: dict[int, list[dict[str, Any]]] = {level: [] for level in flow.levels}
    for (level, fitness, links), local in _with_properties(drawn):
        row = summarize(local, len(links)) | _correlations(local)
        row["reaching"] = _reaching(local.degree, grids[level - flow.lowest])
        if level >= 0:
            lowest_edge = np.log(edges[0]) + np.log(flow.gamma_at(level) / flow.gamma)
            row |= _binned(np.log(fitness), local.degree, lowest_edge, flow.alpha)
        found[level].append(row)

    def stacked(name: str, levels: Iterable[int]) -> Any:
        return np.stack([[row[name] for row in found[level]] for level in levels], axis=1)

    each = {name: stacked(name, flow.levels) for name in STATISTICS}
    each["level_reaching"] = stacked("reaching", flow.levels)
    each["reaching"] = each["level_reaching"][:, -flow.lowest, places]
    for name in _SUMS:
        each[f"level_{name}"] = stacked(name, range(flow.levels.stop))
        each[name] = each[f"level_{name}"][:, 0]
    return Ensemble(shared, each)


def _with_properties(levels: Iterable[LevelLinks]) -> Iterator[tuple[LevelLinks, LocalProperties]]:
    """Small levels are measured side by side as one graph, since a call costs more than they do."""
    batch: list[LevelLinks] = []
    size = 0
    for level in levels:
        batch.append(level)
        size += len(level.fitness) + len(level.edges)
        if size > _MOST_MEASURED_AT_ONCE:
            yield from _side_by_side(batch)
            batch, size = [], 0
    if batch:
        yield from _side_by_side(batch)


def _side_by_side(levels: Sequence[LevelLinks]) -> Iterator[tuple[LevelLinks, LocalProperties]]:
    starts = np.cumsum([0, *(len(level.fitness) for level in levels)]).tolist()
    edges = np.concatenate([one.edges + at for one, at in zip(levels, starts, strict=False)])
    local = local_properties(from_edges(edges, starts[-1]))
    for level, start, stop in zip(levels, starts, starts[1:], strict=False):
        own: list[Any] = [None if array is None else array[start:stop] for array in local]
        yield level, LocalProperties(*own)


def _binned(log_fitness: Floats, degree: Any, lowest_edge: float, alpha: float) -> dict[str, Any]:
    place = (log_fitness - lowest_edge) * (_BINS_A_DECADE * alpha / np.log(10))
    bins = (place + 1).clip(0, _BINS).astype(np.intp)
    sums = zip(_SUMS, (None, log_fitness, degree), strict=True)
    return {name: np.bincount(bins, values, _BINS + 1)[1:] for name, values in sums}


def _reaching(degree: Any, grid: Any) -> Any:
    return len(degree) - np.bincount(degree + 1, minlength=grid[-1] + 1).cumsum()[grid]


def _correlations(local: LocalProperties) -> dict[str, float]:
    """Pearson's r of ln k with ln knn and with clustering, over the nodes that have them, and
    Newman's r of the degrees at the two ends of a link."""
    linked = np.flatnonzero(local.degree > 0)
    k, knn, clustering = local.degree[linked], local.knn[linked], local.clustering[linked]
    log_k, paired = np.log(k), k > 1
    newman = np.nan
    if len(k) and k.min() < k.max():
        mean = (k * k).sum() / k.sum()
        newman = (k * (k - mean) * (knn - mean)).sum() / (k * (k - mean) ** 2).sum()
    return {
        "knn_correlation": _pearson(log_k, np.log(knn)),
        "clustering_correlation": _pearson(log_k[paired], clustering[paired]),
        "assortativity": newman,
    }


def _pearson(x: Floats, y: Floats) -> float:
    # np.corrcoef calls BLAS, whose last digits depend on the number of threads.
    if len(x) < 2 or x.min() == x.max() or y.min() == y.max():
        return np.nan
    x, y = x - x.sum() / len(x), y - y.sum() / len(y)
    return float((x * y).sum() / np.sqrt((x * x).sum() * (y * y).sum()))
