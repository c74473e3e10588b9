"""Transitivity, beside what a model expects of the graph's own paths of two links.

Links are independent, so the path j – i – k closes with the chance p_jk, whatever else is linked.
That expectation holds for every member, and does not pass for clustering what degrees explain.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.terms import pair_rates
from netrenorm.statistics import local_properties
from netrenorm.study.shared_neighbours import path_ends

# A small or dense graph has all its paths counted, and any other a sample of them.
_TABULATED_PAIRS = 1 << 14, 1 << 20
_FEWEST_PATHS, _MOST_PATHS = 1 << 11, 1 << 17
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
    if not (paths := float((degrees * (degrees - 1) / 2).sum())):
        return Closure(0.0, 0.0, 1.0)

    def chances(j: Labels, k: Labels) -> Floats:
        rates = pair_rates(model.terms, j, k)
        if one_way := [term for term in model.terms if term.one_way]:
            rates = rates + pair_rates(one_way, k, j)
        if fitted:
            # The path itself takes up one of the links from which each end's fitness was fitted.
            rates = np.minimum(rates, 1e6) * (1 - 1 / degrees[j]) * (1 - 1 / degrees[k])
        return -np.expm1(-rates)

    if len(degrees) ** 2 <= np.clip(8 * graph.nnz, *_TABULATED_PAIRS):
        # The products are whole numbers under 2²⁴, so exact in whatever order BLAS adds.
        linked = (graph.toarray() > 0).astype(np.float32)
        common = np.triu(linked @ linked, 1).astype(float)
        pairs = np.nonzero(common)
        closed, expected = (common * linked).sum(), (common[pairs] * chances(*pairs)).sum()
        return Closure(closed / paths, expected / paths, 3 / paths)
    j, k = _sampled_ends(graph, degrees, rng)
    if graph.nnz > _MOST_COUNTED_ENTRIES:
        share, step = np.count_nonzero(graph[j, k]) / len(j), max(1 / len(j), 3 / paths)
    else:
        share, step = local_properties(graph).triangles.sum() / paths, 3 / paths
    return Closure(share, float(chances(j, k).mean()), step)


def side_closure(
    graph: sparse.csr_array,
    model: MultiscaleModel,
    fitted: bool,
    first_side: int,
    rng: np.random.Generator,
) -> Closure:
    """The same for two sides, where it takes three links to make a path that can close."""
    ends, degrees = path_ends(graph, first_side, rng), np.diff(graph.indptr)
    if not ends.paths:
        return Closure(0.0, 0.0, 1.0)
    rates = pair_rates(model.terms, ends.first, ends.second)
    if fitted:
        rates = np.minimum(rates, 1e6) * (1 - 1 / degrees[ends.first])
        rates *= 1 - 1 / degrees[ends.second]
    expected = float(np.sum(ends.share * -np.expm1(-rates)))
    return Closure(float(ends.share[ends.linked].sum()), expected, 4 / ends.paths)


def _sampled_ends(
    graph: sparse.csr_array, degrees: Labels, rng: np.random.Generator
) -> tuple[Labels, Labels]:
    """The two ends of paths that are all equally likely to be picked."""
    count = int(np.clip(graph.nnz // 8, _FEWEST_PATHS, _MOST_PATHS))
    running = np.cumsum(degrees * (degrees - 1) / 2)
    # Evenly spaced picks give each node its share of the sample.
    picks = (np.arange(count) + rng.random()) * (running[-1] / count)
    middle = np.searchsorted(running, np.minimum(picks, running[-1] - 0.5), "right")
    choices, starts = degrees[middle], graph.indptr[middle]
    first = (rng.random(count) * choices).astype(np.int64)
    second = (first + 1 + (rng.random(count) * (choices - 1)).astype(np.int64)) % choices
    return graph.indices[starts + first], graph.indices[starts + second]
