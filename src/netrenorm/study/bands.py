"""Each property of an observed graph beside its expected value and 95% band in the ensemble."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.graphs import count_links
from netrenorm.statistics import LocalProperties, local_properties, packed_properties, summarize
from netrenorm.study.levels import Level

Floats = NDArray[np.float64]

LOCAL = ("degree", "knn", "clustering")
# With fewer values than this, the outermost ones do not reach the 2.5% and 97.5% points.
FEWEST_FOR_BAND = 40


def measure(nodes: int, piece: NDArray[np.uint8] | sparse.csr_array) -> tuple[LocalProperties, Any]:
    """The local properties and link counts of packed graphs, or of one graph: a row a graph."""
    if isinstance(piece, np.ndarray):
        return packed_properties(piece, nodes), np.bitwise_count(piece).sum(axis=1, dtype=np.int64)
    local = LocalProperties._make(values[np.newaxis] for values in local_properties(piece))
    return local, np.array([count_links(piece)])


def compare(level: Level, pieces: Iterable[tuple[int, Any]]) -> tuple[dict[str, Any], pd.DataFrame]:
    """The level's row of levels.csv, and its rows of nodes.csv."""
    parts, counts = zip(*(measure(*piece) for piece in pieces), strict=True)
    sampled = LocalProperties(*map(np.concatenate, zip(*parts, strict=True)))
    del parts
    observed = local_properties(level.graph)

    # What is linear in the links needs no sampling.
    nodes, links = len(level), level.model.expected_links()
    degrees = level.model.expected_degrees()
    exact = {
        "links": links,
        "density": links / (nodes * (nodes + 1) / 2),
        "degree": degrees.mean(),
        "reduced_degree": degrees.mean() / (nodes - 1),
    }

    row: dict[str, Any] = {"level": level.number, "nodes": nodes}
    overall = summarize(observed, count_links(level.graph))
    for name, values in summarize(sampled, np.concatenate(counts)).items():
        columns = _columns(name, overall[name], values[:, np.newaxis], exact.get(name))
        row |= {column: np.asarray(value).item() for column, value in columns.items()}
    row |= {"samples": len(sampled.degree), "grouping": level.grouping}

    table: dict[str, Any] = {"level": level.number, "block": np.arange(nodes), "name": level.names}
    table["fitness"] = level.model.fitness
    for name in LOCAL:
        known = degrees if name == "degree" else None
        table |= _columns(name, getattr(observed, name), getattr(sampled, name), known)
    return row, pd.DataFrame(table)


def _columns(name: str, observed: Any, sampled: NDArray[Any], exact: Any) -> dict[str, Any]:
    mean, low, high = mean_and_band(sampled)
    return {
        f"{name}_observed": observed,
        f"{name}_expected": mean if exact is None else exact,
        f"{name}_low": low,
        f"{name}_high": high,
    }


def mean_and_band(samples: NDArray[Any]) -> tuple[Floats, Floats, Floats]:
    """Each column's mean, and its 2.5% and 97.5% points rounded outwards, skipping NaN."""
    ordered = np.sort(samples.astype(np.float64), axis=0)  # NaN sorts last
    defined = np.count_nonzero(~np.isnan(ordered), axis=0)
    mean = np.nansum(ordered, axis=0) / np.where(defined > 0, defined, np.nan)
    last = np.maximum(defined - 1, 0)
    low, high = (
        np.where(defined >= FEWEST_FOR_BAND, ordered[rank, np.arange(len(rank))], np.nan)
        for rank in (last // 40, last - last // 40)
    )
    return mean, low, high
