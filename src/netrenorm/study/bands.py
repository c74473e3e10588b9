"""Each property of an observed graph beside its expected value and 95% band in the ensemble."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netrenorm.graphs import edge_weights, to_edges
from netrenorm.numerics.sides import pair_count
from netrenorm.numerics.terms import scale_for_links
from netrenorm.numerics.weight_fit import loop_marks
from netrenorm.study.levels import Level
from netrenorm.study.sample_properties import measure_level
from netrenorm.study.sample_tails import Tails
from netrenorm.study.scales import link_count
from netrenorm.study.survey import Sampled

Floats = NDArray[np.float64]

_MOST_CHECKED_WEIGHTS = 5000


def band_tables(
    levels: Iterable[Level], sampled: Iterable[Sampled], self_loops: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """levels.csv and nodes.csv."""
    rows, tables = zip(*map(partial(compare, self_loops=self_loops), levels, sampled), strict=True)
    return pd.DataFrame(rows), pd.concat(tables)


def compare(
    level: Level, sampled: Sampled, self_loops: bool = True
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The level's row of levels.csv, and its rows of nodes.csv."""
    observed, overall = measure_level(level, level.graph)
    exact, exact_overall = _exact(level)

    row: dict[str, Any] = {"level": level.number, "nodes": len(level)}
    for name, values in sampled.overall.items():
        (tails := Tails(1, len(values))).add(np.array(values)[:, np.newaxis])
        columns = _columns(name, overall[name], tails, exact_overall.get(name))
        row |= {column: np.asarray(value).item() for column, value in columns.items()}
    if level.weighted:
        row["weight_coverage"] = _coverage(level)
    row |= {"samples": sampled.count, "grouping": level.grouping}
    row["delta_refitted"] = _refitted_delta(level, self_loops)
    row |= {"mean_error": sampled.mean_error, "band_error": sampled.band_error}

    table: dict[str, Any] = {"level": level.number, "block": np.arange(len(level))}
    table |= {"name": level.names, "fitness": level.model.fitness}
    for name, tails in sampled.local.items():
        table |= _columns(name, getattr(observed, name)[0], tails, exact.get(name))
    if level.directed:
        table["in_fitness"] = level.model.in_fitness
    if level.sides is not None:
        table["side"] = level.sides.astype(int)
    return row, pd.DataFrame(table)


def _exact(level: Level) -> tuple[dict[str, Floats], dict[str, float]]:
    """What is linear in the links or the weights needs no sampling."""
    model, nodes = level.model, len(level)
    sides = {"out_": False, "in_": True} if level.directed else {"": False}
    local = {f"{side}degree": model.expected_degrees(incoming=way) for side, way in sides.items()}
    links = model.expected_links()
    pairs = nodes**2 if level.directed else nodes * (nodes + 1) / 2
    overall = {"links": links, "density": links / pairs}
    if not level.directed:
        degree = local["degree"].mean()
        overall |= {"degree": degree, "reduced_degree": degree / (nodes - 1)}
    if level.sides is not None:
        density = links / pair_count(nodes, False, level.sides)
        overall |= {"density": density, "reduced_degree": density}
    if level.weighted:
        for side, way in sides.items():
            local[f"{side}strength"] = model.expected_strengths(incoming=way)
        overall["strength"] = local["out_strength" if level.directed else "strength"].mean()
        assert model.marks is not None
        between = overall["strength"] * nodes / (1 if level.directed else 2)
        overall["weight"] = between + model.marks.mean * loop_marks(model.terms).sum()
    return local, overall


def _refitted_delta(level: Level, self_loops: bool) -> float:
    """As in delta_by_level.csv, by the link count."""
    terms, links = level.model.terms, link_count(level.graph, self_loops, level.directed)
    try:
        return sum(term.delta for term in terms) * scale_for_links(terms, links, self_loops)
    except ValueError:
        return np.nan


def _coverage(level: Level) -> float:
    """The share of the links between blocks whose weight lies in its 90% interval."""
    edges = to_edges(level.graph, directed=level.directed)
    between = np.flatnonzero(edges[:, 0] != edges[:, 1])
    if not len(between):
        return np.nan
    chosen = between[:: -(-len(between) // _MOST_CHECKED_WEIGHTS)]
    weights = edge_weights(level.graph, directed=level.directed)[chosen]
    low, high = level.model.weight_intervals(0.9, pairs=edges[chosen])
    return float(np.mean((low <= weights) & (weights <= high)))


def _columns(name: str, observed: Any, sampled: Tails, exact: Any) -> dict[str, Any]:
    low, high = sampled.band()
    return {
        f"{name}_observed": observed,
        f"{name}_expected": sampled.mean if exact is None else exact,
        f"{name}_low": low,
        f"{name}_high": high,
    }
