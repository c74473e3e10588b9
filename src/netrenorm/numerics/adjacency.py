"""Adjacency matrices and edge lists: checking them, and making each from the other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Edges = NDArray[np.int32]

# Up to this many entries NumPy takes milliseconds, far less than loading Numba does.
MOST_UNCOMPILED_ENTRIES = 1 << 17
_MOST_NODES = 2**31 - 1


def as_graph(adjacency: Any) -> sparse.csr_array:
    """The adjacency matrix with sorted rows and one positive entry for each end of a link.

    Any positive entry is a link. The result may share memory with `adjacency`, which is unchanged.
    """
    graph = _as_csr(adjacency)
    least = _least_entry(graph.data)
    tidy, symmetric = _inspect(graph)
    if least == 0 or not tidy:
        graph.check_format(full_check=True)
        graph = sparse.csr_array(
            (graph.data > 0, graph.indices, graph.indptr), graph.shape, copy=True
        )
        graph.sum_duplicates()
        graph.eliminate_zeros()
        _, symmetric = _inspect(graph)
    if not symmetric:
        links = graph.astype(bool)
        i, j = (int(ends[0]) for ends in (links > links.T).nonzero())
        raise ValueError(
            f"the adjacency matrix must be symmetric, but it links {i} to {j} and not {j} to {i}: "
            "for a directed network, pass A + A.T"
        )
    return graph


def _as_csr(adjacency: Any) -> sparse.csr_array:
    if hasattr(adjacency, "is_directed"):
        raise ValueError(
            "expected an adjacency matrix: convert a NetworkX graph with from_networkx"
        )
    matrix = adjacency if sparse.issparse(adjacency) else np.asarray(adjacency)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the adjacency matrix must be square, but its shape is {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"the adjacency matrix must hold real numbers, not {matrix.dtype}")
    if sparse.issparse(matrix):
        return sparse.csr_array(matrix)
    _least_entry(matrix)
    linked = matrix != 0
    starts = np.concatenate([[0], np.cumsum(np.count_nonzero(linked, axis=1))])
    columns = np.broadcast_to(np.arange(len(matrix), dtype=np.int32), matrix.shape)[linked]
    return from_rows(starts, columns)


def _least_entry(entries: NDArray[Any]) -> float:
    least = entries.min(initial=1)
    if not least >= 0:
        raise ValueError(f"the adjacency matrix holds {least}: use 1 for a link and 0 for none")
    return float(least)


def _inspect(graph: sparse.csr_array) -> tuple[bool, bool]:
    """Whether the rows are sorted and without repeats, and if so whether they are symmetric."""
    if graph.nnz > MOST_UNCOMPILED_ENTRIES:
        from netrenorm.numerics.kernels.assembly import Rows, inspect_rows

        return inspect_rows(Rows.of(graph))
    nodes = graph.shape[0]
    i, j = np.repeat(np.arange(nodes), np.diff(graph.indptr)), graph.indices.astype(np.int64)
    keys = i * nodes + j
    tidy = (keys[1:] > keys[:-1]).all() and ((j >= 0) & (j < nodes)).all()
    return bool(tidy), np.array_equal(keys, np.sort(j * nodes + i))


def from_rows(starts: NDArray[np.integer], neighbours: NDArray[Any]) -> sparse.csr_array:
    nodes = len(starts) - 1
    if len(neighbours) <= _MOST_NODES:
        starts = starts.astype(np.int32)
    # Narrower entries would overflow, without a warning, in a user's A @ A.
    ones = np.ones(len(neighbours), dtype=np.int32)
    graph = sparse.csr_array((ones, neighbours.view(np.int32), starts), shape=(nodes, nodes))
    graph.has_canonical_format = True
    return graph


def from_edges(edges: ArrayLike, nodes: int) -> sparse.csr_array:
    """The graph with a link for each row (i, j) of `edges`, in either order. Repeats count once.

    >>> from_edges([(1, 0), (0, 1), (1, 1)], 3).toarray().tolist()
    [[0, 1, 0], [1, 1, 0], [0, 0, 0]]
    """
    pairs = np.asarray(edges)
    if not 0 <= nodes <= _MOST_NODES:
        raise ValueError(f"a graph can have from 0 to {_MOST_NODES:,} nodes, not {nodes}")
    if pairs.size == 0:
        return from_edge_lists([], nodes)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"edges must have a row (i, j) a link, but its shape is {pairs.shape}")
    if pairs.dtype.kind not in "iuf" or (
        pairs.dtype.kind == "f" and (pairs != pairs.round()).any()
    ):
        raise ValueError("edges must hold node numbers, which are whole")
    if pairs.min() < 0 or pairs.max() >= nodes:
        raise ValueError(
            f"edges must hold node numbers from 0 to {nodes - 1}, "
            f"but they run from {pairs.min()} to {pairs.max()}"
        )
    return from_edge_lists([pairs.astype(np.int32, copy=False)], nodes)


def from_edge_lists(
    pieces: Sequence[Edges], nodes: int, distinct: bool = False
) -> sparse.csr_array:
    """`from_edges` for several arrays of node numbers that are known to be in range.

    It is quicker if the links are known to be `distinct`.
    """
    if 2 * sum(map(len, pieces)) > MOST_UNCOMPILED_ENTRIES:
        from netrenorm.numerics.kernels.assembly import rows_from_edges

        return from_rows(*rows_from_edges(pieces, nodes, distinct))
    i, j = np.concatenate([np.empty((0, 2), dtype=np.int64), *pieces]).T
    keys = np.concatenate([i << 32 | j, j << 32 | i])
    keys.sort()
    new = np.ones(len(keys), dtype=bool)
    new[1:] = keys[1:] != keys[:-1]
    keys = keys[new]
    starts = np.concatenate([[0], np.cumsum(np.bincount(keys >> 32, minlength=nodes))])
    return from_rows(starts, keys.astype(np.int32))


def to_edges(adjacency: Any) -> Edges:
    """A row (i, j) for each link, with i ≤ j, sorted.

    >>> to_edges([[0, 1], [1, 1]]).tolist()
    [[0, 1], [1, 1]]
    """
    return upper_edges(as_graph(adjacency))


def upper_edges(graph: sparse.csr_array) -> Edges:
    rows = np.repeat(np.arange(graph.shape[0], dtype=np.int32), np.diff(graph.indptr))
    upper = rows <= graph.indices
    edges = np.empty((np.count_nonzero(upper), 2), dtype=np.int32)
    edges[:, 0], edges[:, 1] = rows[upper], graph.indices[upper]
    return edges


def count_links(adjacency: Any) -> int:
    """The number of links. A self-loop counts once."""
    graph = as_graph(adjacency)
    return int(graph.nnz + np.count_nonzero(graph.diagonal())) // 2
