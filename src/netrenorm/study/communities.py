"""A dyadic factor from communities: κ for two nodes that share one, and 1 for all others."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.hierarchy import Dendrogram
from netrenorm.model import MultiscaleModel
from netrenorm.records.network import Network
from netrenorm.study.cuts import grouping_cut

# The factor is an N×N matrix, as distances are.
MOST_NODES = 10_000
_MOST_LOG_FACTOR = 40


def together(network: Network, communities: str | int, linkage: str) -> NDArray[np.bool_]:
    """Which pairs share a community: a label in this column, or one of this many branches."""
    if len(network) > MOST_NODES:
        raise InputError(
            f"`communities` in the config serves up to {MOST_NODES:,} nodes, but the network has "
            f"{len(network):,}. Drop that key."
        )
    if isinstance(communities, str):
        labels = grouping_cut(network, communities, "The node table").labels
    elif network.distances is None or communities >= len(network):
        raise InputError(
            f"`communities: {communities}` in the config needs distances, and more nodes than "
            "that. Give a smaller number, or name a column."
        )
    else:
        labels = Dendrogram.from_distances(network.distances, linkage).cut(communities)
    return np.equal.outer(labels, labels)


def matching_factor(
    fitted: Callable[[float], MultiscaleModel],
    graph: sparse.csr_array,
    shared: NDArray[np.bool_],
    start: float | None = None,
) -> float:
    """The κ at which `fitted(κ)` divides its links between inside and outside as `graph` does.

    A search from an earlier κ as `start` needs only the probabilities, so any κ that gives them
    will do. Otherwise a κ that the graph does not settle is a ValueError.
    """
    from scipy.optimize import brentq

    inside, outside = shared & ~np.eye(len(shared), dtype=bool), ~shared
    linked = graph.toarray() > 0
    for where, pairs in (("inside", inside), ("between", outside)):
        if (count := np.count_nonzero(linked[pairs])) in (0, np.count_nonzero(pairs)):
            raise ValueError(
                f"{'every' if count else 'no'} pair {where} communities is linked, so their factor "
                "is not finite"
            )

    def log_odds(links: np.ndarray) -> float:
        return float(np.log(links.sum(where=inside) / links.sum(where=outside)))

    observed = log_odds(linked)

    @cache
    def excess(log_factor: float) -> float:
        return log_odds(fitted(float(np.exp(log_factor))).probabilities()) - observed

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
