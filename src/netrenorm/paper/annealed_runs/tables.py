"""The numbers behind the figures that show one realization of the annealed model.

The column `series` tells the simulated points from the theory's curve and a reference slope.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netrenorm import annealed, stable
from netrenorm.numerics import kanter
from netrenorm.numerics.kanter import Floats
from netrenorm.paper.annealed_runs.flow import Flow, FlowLevel
from netrenorm.statistics import node_statistics

_CURVE_POINTS = 120
_SCATTER_POINTS = 2000


def figure_tables(flow: Flow, levels: Sequence[FlowLevel]) -> dict[str, pd.DataFrame]:
    """Each figure's table, by the figure's name. `levels` is in ascending order."""
    nodes = {
        level: node_statistics(graph).assign(fitness=fitness) for level, fitness, graph in levels
    }
    tables = {
        "fitness_distribution": _fitness_distribution(flow, nodes),
        "degree_vs_fitness": _degree_vs_fitness(flow, nodes),
        "degree_distribution": _degree_distribution(flow, nodes),
        "assortativity_and_clustering": _assortativity_and_clustering(nodes),
        "cutoff_factors": _cutoff_factors(flow, list(nodes)),
    }
    joined = {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}
    for table in joined.values():
        table.insert(0, "alpha", flow.alpha)
    return joined


def _fitness_distribution(flow: Flow, nodes: dict[int, pd.DataFrame]) -> list[pd.DataFrame]:
    x = _fitness_grid(nodes)
    parts = []
    for level, table in nodes.items():
        fitness, share = _share_at_least(table["fitness"])
        theory = stable.sf(x, flow.alpha, flow.gamma_at(level))
        parts.append(_rows(level, "simulated", fitness=fitness, share=share))
        parts.append(_rows(level, "theory", fitness=x, share=theory))
    ends = x[[_CURVE_POINTS // 4, _CURVE_POINTS * 2 // 3]]
    return _with_guide(parts, "fitness", "share", ends, -flow.alpha, gap=1 / 2)


def _degree_vs_fitness(flow: Flow, nodes: dict[int, pd.DataFrame]) -> list[pd.DataFrame]:
    x = _fitness_grid(nodes)
    parts = []
    for level, table in nodes.items():
        shown = _thinned(table[table["degree"] > 0], "fitness")
        kappa = shown["degree"] / (len(table) - 1)
        theory = annealed.reduced_degree(x, flow.alpha, flow.gamma_at(level), flow.delta)
        parts.append(_rows(level, "simulated", fitness=shown["fitness"], reduced_degree=kappa))
        parts.append(_rows(level, "theory", fitness=x, reduced_degree=theory))
    ends = x[[_CURVE_POINTS * 2 // 5, _CURVE_POINTS * 4 // 5]]
    return _with_guide(parts, "fitness", "reduced_degree", ends, flow.alpha, gap=1 / 2)


def _degree_distribution(flow: Flow, nodes: dict[int, pd.DataFrame]) -> list[pd.DataFrame]:
    grid = _kappa_grid(0.5 / flow.nodes_at(min(nodes)))
    parts = []
    for level, table in nodes.items():
        kappa, share = _share_at_least(table["degree"] / (len(table) - 1))
        theory = annealed.reduced_degree_sf(grid, flow.alpha, flow.gamma_at(level), flow.delta)
        linked = kappa > 0
        parts.append(_rows(level, "simulated", reduced_degree=kappa[linked], share=share[linked]))
        parts.append(_rows(level, "theory", reduced_degree=grid, share=theory))
    ends = grid[[_CURVE_POINTS // 4, _CURVE_POINTS * 4 // 5]]
    return _with_guide(parts, "reduced_degree", "share", ends, -1, gap=1 / 2)


def _assortativity_and_clustering(nodes: dict[int, pd.DataFrame]) -> list[pd.DataFrame]:
    parts = []
    for level, table in nodes.items():
        points = table.loc[table["degree"] > 0, ["degree", "knn", "clustering"]].drop_duplicates()
        parts.append(_rows(level, "simulated", **_thinned(points, "degree")))
    return parts


def _cutoff_factors(flow: Flow, levels: list[int]) -> list[pd.DataFrame]:
    # The lower cut-off lies a decade or so under the density.
    grid = _kappa_grid(flow.expected_density(levels[0]) / 300)
    parts = []
    for level in levels:
        steep = _around_lower_cutoff(flow, level)
        kappa = np.union1d(grid, steep[(steep > grid[0]) & (steep < grid[-1])])
        lower, tail = annealed.cutoff_factors(kappa, flow.alpha, flow.gamma_at(level), flow.delta)
        parts.append(_rows(level, "theory", reduced_degree=kappa, A=lower, B=tail))
    return _with_guide(parts, "reduced_degree", "B", np.array([grid[0], 0.5]), -2, gap=1 / 10)


def _with_guide(
    parts: list[pd.DataFrame], x: str, y: str, ends: Floats, slope: float, gap: float
) -> list[pd.DataFrame]:
    """Add a power law from end to end, at `gap` times the height of the lowest thing above it."""
    table = pd.concat(parts)
    table = table[table[x].between(*ends) & (table[y] > 0)]
    height = gap * (table[y] / (table[x] / ends[0]) ** slope).min()
    line = {x: ends, y: height * (ends / ends[0]) ** slope}
    return [*parts, _rows(parts[-1]["level"].iloc[0], "reference", **line)]


def _rows(level: int, series: str, **columns: Any) -> pd.DataFrame:
    return pd.DataFrame({"level": level, "series": series, **columns})


def _fitness_grid(nodes: dict[int, pd.DataFrame]) -> Floats:
    fitness = pd.concat(table["fitness"] for table in nodes.values())
    return np.geomspace(fitness.min(), fitness.max(), _CURVE_POINTS)


def _kappa_grid(lowest: float) -> Floats:
    """Even in ln κ, then in ln(1−κ), where the upper cut-off is."""
    return np.r_[np.geomspace(lowest, 0.5, _CURVE_POINTS), 1 - np.geomspace(0.45, 1e-4, 30)]


def _around_lower_cutoff(flow: Flow, level: int) -> Floats:
    """κ across the mode of the fitness. As α nears 1, A has a peak there that a grid would miss."""
    alpha, gamma = flow.alpha, flow.gamma_at(level)
    log_u = kanter.log_smallness(alpha, np.log(np.geomspace(1e-4, 20, 60)))
    fitness = gamma * np.exp(-(log_u + kanter.log_cosine(alpha)) / alpha)
    return annealed.reduced_degree(fitness, alpha, gamma, flow.delta)


def _share_at_least(values: pd.Series) -> tuple[Floats, Floats]:
    """Points of the empirical distribution, about evenly spaced in the logarithm of the share."""
    ordered = np.sort(values)
    shown = np.unique(ordered[::-1][_ranks(len(ordered), 60)])
    return shown, 1 - np.searchsorted(ordered, shown) / len(ordered)


def _thinned(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """All of a small table. Of a large one, the top rows and ever fewer of the rest."""
    table = table.sort_values(column, ascending=False, kind="stable")
    return table.iloc[_ranks(len(table), _SCATTER_POINTS)]


def _ranks(count: int, limit: int) -> NDArray[np.intp]:
    if count <= limit:
        return np.arange(count)
    return np.unique(np.geomspace(1, count, limit).round().astype(np.intp)) - 1
