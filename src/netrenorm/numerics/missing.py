"""Pairs that were not observed: neither a link nor an absence.

They are rows (i, j), sorted and without repeats, with i ≤ j unless they are directed.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import (
    Edges,
    checked_edges,
    from_edge_lists,
    listed_edges,
    pair_keys,
)


def checked_pairs(pairs: ArrayLike, nodes: int, name: str) -> Edges:
    try:
        return checked_edges(pairs, nodes)
    except ValueError as error:
        raise ValueError(str(error).replace("edges", name).replace("a link", "a pair")) from None


def checked_missing(pairs: ArrayLike | None, nodes: int, directed: bool) -> Edges | None:
    """None stands for no pair.

    >>> checked_missing([(2, 0), (0, 2), (0, 1)], 3, directed=False).tolist()
    [[0, 1], [0, 2]]
    """
    if pairs is None or not len(rows := checked_pairs(pairs, nodes, "missing")):
        return None
    return listed_edges(pair_mask(rows if directed else np.sort(rows), nodes, True), True)


def both_ways(missing: Edges | None, nodes: int) -> Edges | None:
    """Directed pairs, together with their reverses."""
    return None if missing is None else listed_edges(pair_mask(missing, nodes, False), True)


def pair_mask(missing: Edges, nodes: int, directed: bool) -> sparse.csr_array:
    """The graph that links them."""
    return from_edge_lists([missing], nodes, directed=directed)


def is_missing(missing: Edges, i: Any, j: Any, directed: bool) -> NDArray[np.bool_]:
    """For pairs given as arrays that broadcast."""
    if not directed:
        i, j = np.minimum(i, j), np.maximum(i, j)
    keys, hidden = i.astype(np.int64) << 32 | j, pair_keys(missing)
    return hidden.take(np.searchsorted(hidden, keys), mode="clip") == keys


def without_pairs(
    graph: sparse.csr_array, missing: Edges | None, directed: bool
) -> sparse.csr_array:
    """The graph with no entry on these pairs, whatever it held there."""
    if missing is None:
        return graph
    rows = np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))
    kept = ~is_missing(missing, rows, graph.indices, directed)
    starts = np.append(0, np.cumsum(kept))[graph.indptr].astype(graph.indptr.dtype)
    return sparse.csr_array((graph.data[kept], graph.indices[kept], starts), graph.shape)
