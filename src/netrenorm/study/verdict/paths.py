"""Transitivity, beside what a model expects of the graph's own paths of two links.

Links are independent, so the path j – i – k closes with the chance p_jk, whatever else is linked.
That expectation holds for every member, and does not pass for clustering what degrees explain.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.terms import pair_rates
from netrenorm.statistics import local_properties

_FEWEST_PATHS, _MOST_PATHS = 1 << 11, 1 << 18
# Past this, counting every triangle would be most of the cost of a draw.
_MOST_COUNTED_ENTRIES = 1 << 21


class Closure(NamedTuple):
    observed: float
    expected: float
    step: float  # what one more triangle would add


def closure(
    graph: sparse.csr_array, model: MultiscaleModel, fitted: bool, rng: np.random.Generator
) -> Closure:
    """Direction is ignored. `fitted` says that the fitness was fitted to this graph's degrees."""
    if model.directed:
        graph = graph + graph.T
    degrees = np.diff(graph.indptr).astype(np.int64)
    ends = np.cumsum(degrees * (degrees - 1) / 2)
    if not (paths := ends[-1]):
        return Closure(0.0, 0.0, 1.0)
    count = int(np.clip(graph.nnz // 8, _FEWEST_PATHS, _MOST_PATHS))
    # Evenly spaced picks give each node its share of the sample.
    middle = np.searchsorted(ends, (np.arange(count) + rng.random()) * (paths / count), "right")
    middle = np.minimum(middle, np.searchsorted(ends, paths))
    choices, starts = degrees[middle], graph.indptr[middle]
    first = (rng.random(count) * choices).astype(np.int64)
    second = (first + 1 + (rng.random(count) * (choices - 1)).astype(np.int64)) % choices
    j, k = graph.indices[starts + first], graph.indices[starts + second]

    rates = pair_rates(model.terms, j, k)
    if one_way := [term for term in model.terms if term.in_fitness is not None]:
        rates = rates + pair_rates(one_way, k, j)
    if fitted:
        # The path itself takes up one of the links from which each end's fitness was fitted.
        left = (1 - 1 / degrees[j]) * (1 - 1 / degrees[k])
        rates = np.minimum(rates, 1e6) * left
    expected = float(-np.expm1(-rates).mean())
    if graph.nnz > _MOST_COUNTED_ENTRIES:
        return Closure(np.count_nonzero(graph[j, k]) / count, expected, max(1 / count, 3 / paths))
    return Closure(local_properties(graph).triangles.sum() / paths, expected, 3 / paths)
