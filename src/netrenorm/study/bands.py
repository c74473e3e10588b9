"""Each property of an observed graph beside its expected value and 95% band in the ensemble."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.ensemble import Packed, packed_pairs
from netrenorm.graphs import edge_weights, to_edges
from netrenorm.numerics.sides import can_link, pair_count, side_sizes
from netrenorm.numerics.weight_fit import loop_marks
from netrenorm.records.progress import progress
from netrenorm.study.draws import FEWEST_FOR_BAND
from netrenorm.study.levels import Level
from netrenorm.study.sample_properties import Measured, measure
from netrenorm.study.shared_neighbours import closed_share, path_ends

Floats = NDArray[np.float64]

_LOCAL = ["degree", "knn", "clustering", "out_degree", "in_degree"]
_LOCAL += ["strength", "out_strength", "in_strength"]
_MOST_CHECKED_WEIGHTS = 5000


def band_tables(
    levels: Iterable[Level],
    graphs_of: Callable[[Level], Iterable[Packed | sparse.csr_array]],
    refits: pd.DataFrame,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """levels.csv and nodes.csv. `refits` is delta_by_level.csv."""
    refitted = refits.query("method == 'links'")["delta"].to_numpy()
    each = progress(levels, "Measuring the levels", len(refitted))
    rows, tables = zip(*(compare(level, graphs_of(level)) for level in each), strict=True)
    return pd.DataFrame(rows).assign(delta_refitted=refitted), pd.concat(tables)


def compare(
    level: Level, pieces: Iterable[Packed | sparse.csr_array]
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The level's row of levels.csv, and its rows of nodes.csv."""
    sampled, sampled_overall = _measured(level, pieces)
    observed, overall = _measured(level, [level.graph])
    exact, exact_overall = _exact(level)

    row: dict[str, Any] = {"level": level.number, "nodes": len(level)}
    for name, values in sampled_overall.items():
        columns = _columns(name, overall[name], values[:, np.newaxis], exact_overall.get(name))
        row |= {column: np.asarray(value).item() for column, value in columns.items()}
    if level.weighted:
        row["weight_coverage"] = _coverage(level)
    row |= {"samples": len(sampled.degree), "grouping": level.grouping}

    table: dict[str, Any] = {"level": level.number, "block": np.arange(len(level))}
    table |= {"name": level.names, "fitness": level.model.fitness}
    for name in _LOCAL:
        idle = name == "clustering" and level.sides is not None
        if not idle and (values := getattr(sampled, name)) is not None:
            table |= _columns(name, getattr(observed, name)[0], values, exact.get(name))
    if level.directed:
        table["in_fitness"] = level.model.in_fitness
    if level.sides is not None:
        table["side"] = level.sides.astype(int)
    return row, pd.DataFrame(table)


def _measured(level: Level, pieces: Iterable[Packed | sparse.csr_array]) -> Measured:
    """With two sides, density is over the pairs that can link, and there are no triangles."""
    if (sides := level.sides) is None:
        return measure(pieces, level.directed, level.weighted)
    shape, shares, rng = side_sizes(sides), list[float](), np.random.default_rng(0)

    def noting_shares() -> Iterator[Packed | sparse.csr_array]:
        for piece in pieces:
            if isinstance(piece, Packed):
                kept = np.flatnonzero(can_link(sides, *packed_pairs(len(sides), False)))
                rows = (np.unpackbits(bits)[kept].reshape(shape) for bits in piece.bits)
                shares.extend(map(closed_share, rows))
            else:
                ends = path_ends(piece, shape[0], rng)
                shares.append(ends.share[ends.linked].sum() if ends.paths else np.nan)
            yield piece

    local, overall = measure(noting_shares(), False, level.weighted)
    overall = {name: values for name, values in overall.items() if "clustering" not in name}
    density = overall["links"] / pair_count(len(sides), False, sides)
    overall |= {"density": density, "reduced_degree": density}
    return local, overall | {"shared_neighbours": np.array(shares)}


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


def _columns(name: str, observed: Any, sampled: NDArray[Any], exact: Any) -> dict[str, Any]:
    mean, low, high = mean_and_band(sampled)
    return {
        f"{name}_observed": observed,
        f"{name}_expected": mean if exact is None else exact,
        f"{name}_low": low,
        f"{name}_high": high,
    }


def mean_and_band(samples: NDArray[Any]) -> tuple[Floats, Floats, Floats]:
    """Each column's mean, and its 2.5% and 97.5% points rounded outwards, skipping NaN.

    With too few values the outermost ones do not reach those points, and there is no band.
    """
    ordered = np.sort(samples.astype(np.float64), axis=0)  # NaN sorts last
    defined = np.count_nonzero(~np.isnan(ordered), axis=0)
    mean = np.nansum(ordered, axis=0) / np.where(defined > 0, defined, np.nan)
    last = np.maximum(defined - 1, 0)
    low, high = (
        np.where(defined >= FEWEST_FOR_BAND, ordered[rank, np.arange(len(rank))], np.nan)
        for rank in (last // 40, last - last // 40)
    )
    return mean, low, high
