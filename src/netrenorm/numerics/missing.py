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
    graph = graph if graph.has_sorted_indices else graph.sorted_indices()
    # The pairs are usually the fewer, and often not there at all.
    rows = np.repeat(np.arange(graph.shape[0], dtype=np.int64) << 32, np.diff(graph.indptr))
    keys = np.append(np.bitwise_or(rows, graph.indices, out=rows), np.iinfo(np.int64).max)
    wanted = pair_keys(missing)
    if not len(found := missing[keys[np.searchsorted(keys, wanted)] == wanted]):
        return graph
    found = found if directed else np.concatenate([found, found[found[:, 0] != found[:, 1], ::-1]])
    return without_entries(graph, np.searchsorted(keys, np.sort(pair_keys(found))))


def without_entries(graph: sparse.csr_array, places: NDArray[np.intp]) -> sparse.csr_array:
    """`places` are those in `graph.data`, in rising order."""
    starts = graph.indptr - np.searchsorted(places, graph.indptr).astype(graph.indptr.dtype)
    entries = np.delete(graph.data, places), np.delete(graph.indices, places), starts
    return sparse.csr_array(entries, graph.shape)
