"""The one factor on a model's δ that fits it to a graph, with its standard error."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.adjacency import listed_edges
from netrenorm.numerics.rates import has_reciprocity
from netrenorm.numerics.terms import likeliest_scale, pair_rates, scale_for_links, scaled
from netrenorm.numerics.threads import spans

# The step in ln δ of the central differences. Their error, about its square, is far below
# anything that matters in a standard error.
_STEP = 0.01


class Scale(NamedTuple):
    factor: float
    log_error: float  # the standard error of its logarithm


def link_count(graph: sparse.csr_array, self_loops: bool, directed: bool = False) -> int:
    """The links of a graph that is already tidy, as those of `as_graph` are."""
    loops = int(np.count_nonzero(graph.diagonal()))
    return (graph.nnz - loops) // (1 if directed else 2) + loops * self_loops


def records_self_loops(graph: sparse.csr_array) -> bool:
    """Whether the data can show a self-loop at all. Trade data cannot.

    The likelihood would otherwise take each large node's missing self-loop as strong evidence,
    and δ would be off by orders of magnitude.
    """
    return bool(graph.diagonal().any())


def rescaled(model: MultiscaleModel, factor: float) -> MultiscaleModel:
    return MultiscaleModel.from_terms(scaled(model.terms, factor), model.marks)


def scale_by_links(model: MultiscaleModel, graph: sparse.csr_array, self_loops: bool) -> Scale:
    """Match the link count. A count that no factor gives is a ValueError."""
    links = link_count(graph, self_loops, model.directed)
    factor = scale_for_links(model.terms, links, self_loops)
    return Scale(factor, links_error(rescaled(model, factor), self_loops))


def links_error(model: MultiscaleModel, self_loops: bool) -> float:
    """The error of ln δ where it matches the link count: the count's spread over its slope."""

    def expected(factor: float) -> float:
        return rescaled(model, factor).expected_links(self_loops)

    # Doubling δ turns p into 2p − p², so the difference is the variance Σ p(1 − p).
    variance = expected(2) - expected(1)
    if has_reciprocity(model.terms):
        variance += _reciprocal_covariance(model)
    slope = (expected(np.exp(_STEP)) - expected(np.exp(-_STEP))) / (2 * _STEP)
    return float(np.sqrt(max(variance, 0)) / slope) if slope > 0 else np.inf


def _reciprocal_covariance(model: MultiscaleModel) -> float:
    """Σ cov(a_ij, a_ji) over ordered pairs: e^−(a+b+m) − e^−(a+b+2m), for a two-way rate m.

    Doubling the two-way terms alone takes just that from P(neither link).
    """

    def linked_pairs(one: MultiscaleModel) -> float:
        return one.expected_links(self_loops=False) * (2 - one.expected_reciprocity())

    terms = [t if t.in_fitness is not None else scaled([t], 2)[0] for t in model.terms]
    return linked_pairs(MultiscaleModel.from_terms(terms)) - linked_pairs(model)


def scale_by_likelihood(model: MultiscaleModel, graph: sparse.csr_array, self_loops: bool) -> Scale:
    """Maximize the likelihood of the links. With no finite maximum it is a ValueError."""
    factor = likeliest_scale(model.terms, graph, self_loops)
    return Scale(factor, likelihood_error(rescaled(model, factor), graph, self_loops))


def likelihood_error(model: MultiscaleModel, graph: sparse.csr_array, self_loops: bool) -> float:
    """The error of ln δ at the likelihood's maximum, from the curvature there."""
    if has_reciprocity(model.terms):
        below, top, above = (
            rescaled(model, np.exp(step)).log_likelihood(graph, self_loops)
            for step in (-_STEP, 0, _STEP)
        )
        curvature = (2 * top - below - above) / _STEP**2
    else:
        # For independent links the absent pairs drop out there, which leaves Σ r² e^−r / p².
        edges, curvature = listed_edges(graph, model.directed), 0.0
        for span in spans(len(edges), 1 << 18):
            i, j = edges[span].T
            rates = np.clip(pair_rates(model.terms, i, j)[(i != j) | self_loops], 1e-150, 1e3)
            curvature += float(((rates / np.expm1(-rates)) ** 2 * np.exp(-rates)).sum())
    return float(curvature**-0.5) if curvature > 0 else np.inf
