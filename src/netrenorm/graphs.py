"""Undirected binary graphs, as symmetric sparse arrays with self-loops on the diagonal."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.partition import block_index


def _checked(adjacency: Any) -> sparse.csr_array:
    graph = sparse.csr_array(sparse.csr_array(adjacency, copy=True) != 0, dtype=np.int32)
    if graph.ndim != 2 or graph.shape[0] != graph.shape[1] or (graph != graph.T).nnz:
        raise ValueError("the adjacency matrix must be square and symmetric")
    graph.sort_indices()
    return graph


def from_edges(edges: ArrayLike, nodes: int) -> sparse.csr_array:
    """The graph with a link for each row (i, j) of `edges`."""
    i, j = np.asarray(edges, dtype=np.int32).reshape(-1, 2).T
    graph = sparse.csr_array(
        (np.ones(2 * len(i), dtype=np.int32), (np.r_[i, j], np.r_[j, i])), shape=(nodes, nodes)
    )
    graph.data[:] = 1
    return graph


def to_edges(adjacency: Any) -> NDArray[np.int32]:
    """A row (i, j) for each link, with i ≤ j, sorted."""
    graph = _checked(adjacency).tocoo()
    return np.column_stack(graph.coords).astype(np.int32)[graph.row <= graph.col]


def count_links(adjacency: Any) -> int:
    """The number of links. A self-loop counts once."""
    return len(to_edges(adjacency))


def coarse_grain(adjacency: Any, labels: ArrayLike) -> sparse.csr_array:
    """Link two blocks if any of their members are linked."""
    graph = _checked(adjacency)
    index, blocks = block_index(labels, graph.shape[0])
    return from_edges(index[to_edges(graph)], len(blocks))
