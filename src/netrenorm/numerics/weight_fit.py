"""Fit the marks to a graph's weights: u = Σ w / Σ r, and α by likelihood.

In units of u, a weight z from n = k + 1 events has a density in proportion to
√α exp(−αq/2) rᵏ/k!, with q = (z − n)²/z. So the likeliest α is 1 over the mean of E[q | z].
It is found to about 1e-5, relative.
"""

from contextlib import suppress
from dataclasses import replace
from math import exp, log

import numpy as np
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, listed_edges, listed_weights
from netrenorm.numerics.delta_solver import solve_for_delta
from netrenorm.numerics.event_counts import misfit_moments
from netrenorm.numerics.marks import Marks, require_finite
from netrenorm.numerics.missing import pair_mask, without_pairs
from netrenorm.numerics.rates import (
    Floats,
    Terms,
    edge_rates,
    from_log,
    has_reciprocity,
    is_directed,
    row_rates,
)
from netrenorm.numerics.threads import in_threads, spans
from netrenorm.numerics.unlinked_rate import log_unlinked_rate

_PIECE = 1 << 15
_LARGEST_SHAPE = 1e12


def loop_marks(terms: Terms) -> Floats:
    """The expected number of marks on each self-loop."""
    directed = is_directed(terms)
    return np.sum(
        [t.loop_rates() * (2 if directed and not t.one_way else 1) for t in terms], axis=0
    )


def _expected_marks(terms: Terms, self_loops: bool, missing: Edges | None) -> float:
    directed = is_directed(terms)
    if missing is None:
        between = row_rates(terms).sum() / (1 if directed else 2)
        return float(between + loop_marks(terms).sum() if self_loops else between)
    hidden = pair_mask(missing, len(terms[0].fitness), directed)
    # In a directed graph a two-way term leaves the marks that a one-way term of y = x would.
    ways = [replace(t, in_fitness=t.target_fitness) for t in terms] if directed else terms
    return float(from_log(np.array([log_unlinked_rate(t, hidden, self_loops) for t in ways])).sum())


def fit_marks(
    terms: Terms, graph: sparse.csr_array, self_loops: bool, missing: Edges | None = None
) -> Marks:
    directed = is_directed(terms)
    graph = without_pairs(graph, missing, directed)
    edges, weights = listed_edges(graph, directed), listed_weights(graph, directed)
    total = _expected_marks(terms, self_loops, missing)
    require_finite(total)
    apart = edges[:, 0] != edges[:, 1]
    weight = weights.sum() if self_loops else weights[apart].sum()
    rates = edge_rates(terms, edges)
    impossible = (rates == 0) & (apart | self_loops)
    if impossible.any():
        i, j = edges[impossible.argmax()]
        raise ValueError(
            f"the graph has a weight between nodes {i} and {j}, which the model never links: "
            "their fitness or dyadic factor is 0"
        )
    # Marks that come in twos, on the self-loops of a model with reciprocity, follow another law.
    if not self_loops or has_reciprocity(terms):
        rates, weights = rates[apart], weights[apart]
    if not len(weights):
        raise ValueError("the graph has no link to take weights from")
    mean = float(weight / total)
    return Marks(mean, _likeliest_shape(rates, weights / mean))


def _likeliest_shape(rates: Floats, z: Floats) -> float:
    start = -log(max(float(np.mean((z - 1 - rates) * (1 - (1 + rates) / z))), 1e-3))
    # Fits to ever more of the links leave one or two passes over all of them.
    for every in len(z) >> 11, len(z) >> 17:
        if every >= 4:
            with suppress(ValueError):
                start = log(_solve(rates[::every].copy(), z[::every].copy(), start))
    return _solve(rates, z, start)


def _solve(rates: Floats, z: Floats, start: float) -> float:
    def equation(log_shape: float) -> tuple[float, float]:
        if log_shape > log(_LARGEST_SHAPE):
            raise ValueError(
                "the weights are whole multiples of their mean mark, with no spread from which "
                "to tell the marks' shape: model the links alone"
            )
        shape = exp(log_shape)
        pieces = spans(len(z), _PIECE)
        parts = in_threads(lambda span: misfit_moments(rates[span], z[span], shape), pieces)
        mean, variance = np.sum(parts, axis=0).tolist()
        value = log(max(shape * mean / len(z), 1e-300))
        # The likelihood ripples at large α, so a long step could skip its peak.
        return value, max(1 - shape * variance / (2 * mean or 1), abs(value) / 3)

    return solve_for_delta(equation, start, last_step=1e-3)
