"""The standard error of a fitted exponent, from the spread of the pairs' own contributions.

A moment fit is not a likelihood, so its curvature alone does not give its error. The two directions
of a pair count as one observation, since reciprocity ties them. Distinct pairs are taken as
independent.
"""

from typing import Any

import numpy as np
from scipy import sparse

from netrenorm.numerics.adjacency import listed_edges
from netrenorm.numerics.graph_fit.losses import Loss
from netrenorm.numerics.graph_fit.observed import Observed, row_numbers
from netrenorm.numerics.rates import Floats, chance, edge_rates
from netrenorm.numerics.samplers import sample
from netrenorm.numerics.threads import in_threads, spans

_MOST_VISITED_NODES = 1500
_PIECE = 1 << 16

# The rows of u and v, and γ.
Logs = tuple[Floats, float]


def standard_errors(observed: Observed, loss: Loss, fitted: Logs, effects: list[Logs]) -> Floats:
    """Each of `effects` is H⁻¹ of an exponent's unit vector: a pair's slope moves that exponent by
    the pair's ln r under it.
    """

    def moves(i: Any, j: Any, entries: Floats) -> Floats:
        offset, nearness = observed.logs((i, j))

        def combined(logs: Logs) -> Floats:
            total = logs[0][0][i] + logs[0][1][j]
            return total if nearness is None else total + logs[1] * nearness

        logs = combined(fitted) if offset is None else combined(fitted) + offset
        logs[observed.left_out(i, j)] = -np.inf
        with np.errstate(over="ignore", invalid="ignore"):
            slopes = loss.slopes(logs, entries)
        return np.array([slopes * combined(effect) for effect in effects])

    def squares(i: Any, j: Any, entries: Any) -> Floats:
        """`entries` holds the link from i to j, and as its imaginary part the link back."""
        total = moves(i, j, entries.real)
        return np.square(total + moves(j, i, entries.imag) if observed.directed else total)

    graph = observed.graph
    dyads = sparse.csr_array(graph + 1j * graph.T) if observed.directed else graph
    nodes, counts = _representatives(observed, fitted[0])
    everyone = len(nodes) == observed.nodes and observed.power is None
    among = dyads if everyone else dyads[nodes][:, nodes]

    def strip(rows: slice) -> Floats:
        i, j = np.ogrid[rows, rows.start : len(nodes)]
        entries = among[rows].toarray()[:, rows.start :]
        pairs = (j > i) * counts[i] * counts[j] * (everyone or entries == 0)
        return np.einsum("kij,ij->k", squares(nodes[i], nodes[j], entries), pairs)

    if observed.power is None:
        parts = in_threads(strip, spans(len(nodes), max(32, _PIECE // len(nodes))))
    else:
        i, j, counts = _drawn_absences(observed, fitted)
        parts = [np.einsum("ki,i->k", squares(i, j, np.zeros(len(i))), counts)]
    if not everyone:
        sources = row_numbers(dyads)

        def linked(span: slice) -> Floats:
            upper = span.start + np.flatnonzero(sources[span] < dyads.indices[span])
            return squares(sources[upper], dyads.indices[upper], dyads.data[upper]).sum(axis=1)

        parts += in_threads(linked, spans(dyads.nnz, _PIECE))
    return np.sqrt(np.sum(parts, axis=0))


def _drawn_absences(observed: Observed, fitted: Logs) -> tuple[Any, Any, Floats]:
    """Unlinked pairs i < j that stand for all, and for how many each stands.

    Among points the near pairs count most, which a draw of the model finds and a few nodes do not.
    """
    term = observed.term(fitted[0][0], fitted[0][1], fitted[1])
    drawn = sample([term], None, np.random.default_rng(0)).astype(bool)
    linked = observed.graph.astype(bool)
    pairs = listed_edges((drawn + drawn.T).tocsr() > linked + linked.T, False)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    rates = edge_rates([term, term.reversed()][: 1 + observed.directed], pairs)
    return pairs[:, 0], pairs[:, 1], 1 / chance(rates)


def _representatives(observed: Observed, logs: Floats) -> tuple[Any, Floats]:
    """Nodes whose unlinked pairs stand for all, and for how many nodes each stands.

    An error needs two digits, so without a matrix the fittest nodes and a thinning sample do.
    """
    if observed.visits_pairs or observed.nodes <= _MOST_VISITED_NODES:
        return np.arange(observed.nodes), np.ones(observed.nodes)
    order = np.argsort(-logs.max(axis=0), kind="stable")
    bounds = np.unique(np.geomspace(1, observed.nodes + 1, _MOST_VISITED_NODES).round()) - 1
    return order[((bounds[:-1] + bounds[1:]) // 2).astype(np.intp)], np.diff(bounds)
