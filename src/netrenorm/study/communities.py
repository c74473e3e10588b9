"""A dyadic factor from communities: κ for two nodes that share one, and 1 for all others."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.hierarchy import Dendrogram
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.adjacency import Edges, listed_edges
from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES, Dense
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.factors.grouped import Grouped
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.pair_sums import pair_sums
from netrenorm.records.network import Network
from netrenorm.study.cuts import grouping_cut

_MOST_LOG_FACTOR = 40


def community_labels(network: Network, communities: str | int, linkage: str) -> Labels:
    """Each node's community: its label in this column, or its branch among this many."""
    if isinstance(communities, str):
        labels = grouping_cut(network, communities, "The node table").labels
    elif network.distances is None or communities >= len(network):
        raise InputError(
            f"`communities: {communities}` in the config needs distances, and more nodes than "
            "that. Give a smaller number, or name a column."
        )
    else:
        labels = Dendrogram.from_distances(network.distances, linkage).cut(communities)
    if (count := int(labels.max()) + 1) > MOST_MATRIX_NODES:
        raise InputError(
            f"`communities: {communities}` in the config gives {count:,} communities, and at most "
            f"{MOST_MATRIX_NODES:,} are served. Name a coarser column, or drop that key."
        )
    return labels


def community_factor(labels: Labels, inside: float, outside: float = 1) -> Factor:
    table = np.full((int(labels.max()) + 1,) * 2, float(outside))
    np.fill_diagonal(table, inside)
    factor = Grouped.of(labels, table)
    return factor if factor.has_node_sums else Dense(np.asarray(factor))


def matching_factor(
    fitted: Callable[[float], MultiscaleModel],
    graph: sparse.csr_array,
    directed: bool,
    labels: Labels,
    start: float | None = None,
    missing: Edges | None = None,
) -> float:
    """The κ at which `fitted(κ)` divides its links between inside and outside as `graph` does.

    A search from an earlier κ as `start` needs only the probabilities, so any κ that gives them
    will do. Otherwise a κ that the graph does not settle is a ValueError.
    """
    from scipy.optimize import brentq

    def divided(pairs: Edges) -> np.ndarray:
        i, j = pairs[pairs[:, 0] != pairs[:, 1]].T
        return np.bincount(labels[i] != labels[j], minlength=2)

    within = int(np.square(np.bincount(labels)).sum())
    seen = np.array([within - len(labels), len(labels) ** 2 - within]) // (1 if directed else 2)
    seen -= 0 if missing is None else divided(missing)
    links = divided(listed_edges(graph, directed))
    for where, count, pairs in zip(("inside", "between"), links, seen, strict=True):
        if count in (0, pairs):
            raise ValueError(
                f"{'every' if count else 'no'} pair {where} communities is linked, so their factor "
                "is not finite"
            )
    shared = community_factor(labels, 1, 0)

    @cache
    def excess(log_factor: float) -> float:
        terms = fitted(float(np.exp(log_factor))).terms
        own = [replace(term, dyadic=term.factor.times(shared).dyadic) for term in terms]
        total, inside = (pair_sums(some, False, missing).links() for some in (terms, own))
        odds = max(inside, 1e-300) / max(total - inside, 1e-16 * total)
        return float(np.log(odds * links[1] / links[0]))

    # The odds are in proportion to κ on a sparse graph, and change more slowly on a dense one.
    near = float(np.log(start or 1))
    step = -1.1 * excess(near)
    while abs(excess(near)) > 1e-9 and excess(near) * excess(near + step) > 0:
        near, step = near + step, 2 * step
        if abs(near) > _MOST_LOG_FACTOR:
            raise ValueError("no finite factor gives the communities their share of the links")
    found = near if abs(excess(near)) <= 1e-9 else brentq(excess, near, near + step, xtol=1e-8)
    # A share that is reached only in the limit is met, to rounding, by any κ that is far enough.
    if start is None and abs(excess(found + np.copysign(1, found))) < 1e-6:
        raise ValueError(
            "the graph cannot identify the factor of `communities`, as many values give them "
            "their share of the links. Choose other communities, or drop that key"
        )
    return float(np.exp(found))
