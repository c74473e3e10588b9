"""Adjacency matrices and edge lists: checking them, and making each from the other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics.alignment import by_rows

Edges = NDArray[np.int32]
Weights = NDArray[np.float64]

# Up to this many entries NumPy takes milliseconds, far less than loading Numba does.
MOST_UNCOMPILED_ENTRIES = 1 << 17
_MOST_NODES = 2**31 - 1
# Two triangles computed by different roundings may differ by this much.
ASYMMETRY = 1e-12


def as_graph(adjacency: Any, *, directed: bool = False, weighted: bool = False) -> sparse.csr_array:
    """The adjacency matrix with sorted rows and one positive entry for each end of a link.

    Any positive entry is a link, and its weight if `weighted`. If `directed`, row i holds the
    links from i. The result may share memory with `adjacency`, which is unchanged.
    """
    graph = _as_csr(adjacency, weighted)
    least = _least_weight(graph.data) if weighted else _least_entry(graph.data)
    tidy, symmetric = _inspect(graph, directed)
    if least == 0 or not tidy:
        graph.check_format(full_check=True)
        entries = graph.data if weighted else graph.data > 0
        graph = sparse.csr_array((entries, graph.indices, graph.indptr), graph.shape, copy=True)
        graph.sum_duplicates()
        graph.eliminate_zeros()
        _, symmetric = _inspect(graph, directed)
    if not (directed or symmetric):
        links = graph.astype(bool)
        i, j = (int(ends[0]) for ends in (links > links.T).nonzero())
        raise ValueError(
            f"the adjacency matrix must be symmetric, but it links {i} to {j} and not {j} to {i}: "
            "pass A + A.T, or keep the direction with directed=True (in a model, with in_fitness)"
        )
    if weighted and not directed:
        _require_symmetric_weights(graph)
    return graph


def _as_csr(adjacency: Any, weighted: bool) -> sparse.csr_array:
    if hasattr(adjacency, "is_directed"):
        raise ValueError(
            "expected an adjacency matrix: convert a NetworkX graph with from_networkx"
        )
    if weighted and np.ma.is_masked(adjacency):
        raise ValueError("some weights are missing (masked): fill them in, with 0 for no link")
    adjacency = by_rows(adjacency, "the graph")
    matrix = adjacency if sparse.issparse(adjacency) else np.asarray(adjacency)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the adjacency matrix must be square, but its shape is {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"the adjacency matrix must hold real numbers, not {matrix.dtype}")
    if sparse.issparse(matrix):
        return sparse.csr_array(matrix.astype(np.float64, copy=False) if weighted else matrix)
    if not weighted:
        _least_entry(matrix)
    linked = matrix != 0
    starts = np.concatenate([[0], np.cumsum(np.count_nonzero(linked, axis=1))])
    columns = np.broadcast_to(np.arange(len(matrix), dtype=np.int32), matrix.shape)[linked]
    return from_rows(starts, columns, matrix[linked].astype(np.float64) if weighted else None)


def _least_weight(weights: NDArray[Any]) -> float:
    least, most = weights.min(initial=1), weights.max(initial=1)
    if np.isnan(least):
        raise ValueError("a weight is missing (NaN): fill it in, or use 0 for no link")
    if least < 0 or most == np.inf:
        raise ValueError(
            f"weights must be finite and not negative, but one is {least if least < 0 else most}"
        )
    return float(least)


def _require_symmetric_weights(graph: sparse.csr_array) -> None:
    mirror = graph.T.tocsr().data
    apart = graph.data < mirror * (1 - ASYMMETRY)
    if apart.any():
        k = apart.argmax()
        i, j = _sources(graph)[k], graph.indices[k]
        raise ValueError(
            f"the weights must be symmetric, but entry ({i}, {j}) is {graph.data[k]} and "
            f"({j}, {i}) is {mirror[k]}: pass W + W.T, or keep the direction with directed=True "
            "(in a model, with in_fitness)"
        )


def _least_entry(entries: NDArray[Any]) -> float:
    least = entries.min(initial=1)
    if not least >= 0:
        raise ValueError(f"the adjacency matrix holds {least}: use 1 for a link and 0 for none")
    return float(least)


def _inspect(graph: sparse.csr_array, directed: bool) -> tuple[bool, bool]:
    """Whether the rows are sorted and without repeats, and if so whether they are symmetric."""
    if directed:
        within = (
            graph.indices.min(initial=0) >= 0 and graph.indices.max(initial=-1) < graph.shape[0]
        )
        return bool(within and graph.has_canonical_format), False
    if graph.nnz > MOST_UNCOMPILED_ENTRIES:
        from netrenorm.numerics.kernels.sparse_rows import NeighbourRows, inspect_rows

        return inspect_rows(NeighbourRows.of(graph))
    nodes = graph.shape[0]
    i, j = np.repeat(np.arange(nodes), np.diff(graph.indptr)), graph.indices.astype(np.int64)
    keys = i * nodes + j
    tidy = (keys[1:] > keys[:-1]).all() and ((j >= 0) & (j < nodes)).all()
    return bool(tidy), np.array_equal(keys, np.sort(j * nodes + i))


def from_rows(
    starts: NDArray[np.integer], neighbours: NDArray[Any], weights: Weights | None = None
) -> sparse.csr_array:
    nodes = len(starts) - 1
    if len(neighbours) <= _MOST_NODES:
        starts = starts.astype(np.int32)
    # Narrower entries would overflow, without a warning, in a user's A @ A.
    entries = np.ones(len(neighbours), dtype=np.int32) if weights is None else weights
    graph = sparse.csr_array((entries, neighbours.view(np.int32), starts), shape=(nodes, nodes))
    graph.has_canonical_format = True
    return graph


def from_edges(
    edges: ArrayLike, nodes: int, *, directed: bool = False, weights: ArrayLike | None = None
) -> sparse.csr_array:
    """The graph with a link for each row (i, j) of `edges`, in either order unless `directed`.

    Repeats count once, and their `weights` add up. A weight of 0 is no link.

    >>> from_edges([(1, 0), (0, 1), (1, 1)], 3).toarray().tolist()
    [[0, 1, 0], [1, 1, 0], [0, 0, 0]]
    """
    pairs = checked_edges(edges, nodes)
    if weights is None:
        return from_edge_lists([pairs], nodes, directed=directed)
    amounts = np.asarray(weights, dtype=np.float64)
    if amounts.shape != (len(pairs),):
        raise ValueError(
            f"weights must hold a number for each of the {len(pairs)} rows of edges, "
            f"but its shape is {amounts.shape}"
        )
    if _least_weight(amounts) == 0:
        pairs, amounts = pairs[amounts > 0], amounts[amounts > 0]
    return from_weighted_edges(pairs, amounts, nodes, directed)


def checked_edges(edges: ArrayLike, nodes: int) -> Edges:
    pairs = np.asarray(edges)
    if not 0 <= nodes <= _MOST_NODES:
        raise ValueError(f"a graph can have from 0 to {_MOST_NODES:,} nodes, not {nodes}")
    if pairs.size == 0:
        pairs = np.empty((0, 2), dtype=np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"edges must have a row (i, j) a link, but its shape is {pairs.shape}")
    if pairs.dtype.kind not in "iuf" or (
        pairs.dtype.kind == "f" and (pairs != pairs.round()).any()
    ):
        raise ValueError("edges must hold node numbers, which are whole")
    if pairs.size and (pairs.min() < 0 or pairs.max() >= nodes):
        raise ValueError(
            f"edges must hold node numbers from 0 to {nodes - 1}, "
            f"but they run from {pairs.min()} to {pairs.max()}"
        )
    return pairs.astype(np.int32, copy=False)


def from_edge_lists(
    pieces: Sequence[Edges],
    nodes: int,
    distinct: bool = False,
    directed: bool = False,
    half: bool = False,
) -> sparse.csr_array:
    """`from_edges` for several arrays of node numbers that are known to be in range.

    It is quicker if the links are known to be `distinct`, or if `half` asks for no more of an
    undirected graph than its upper triangle.
    """
    if not directed and 2 * sum(map(len, pieces)) > MOST_UNCOMPILED_ENTRIES:
        from netrenorm.numerics.kernels.sparse_rows import rows_from_edges

        return from_rows(*rows_from_edges(pieces, nodes, distinct, half))
    if half and not directed:
        return from_edge_lists([np.sort(piece, axis=1) for piece in pieces], nodes, distinct, True)
    ends = [*pieces] if directed else [*pieces, *(piece[:, ::-1] for piece in pieces)]
    keys = np.concatenate([np.empty(0, dtype=np.int64), *map(pair_keys, ends)])
    keys.sort()
    if not (directed and distinct):
        new = np.ones(len(keys), dtype=bool)
        new[1:] = keys[1:] != keys[:-1]
        keys = keys[new]
    starts = np.concatenate([[0], np.cumsum(np.bincount(keys >> 32, minlength=nodes))])
    return from_rows(starts, keys.astype(np.int32))


def pair_keys(edges: Edges) -> NDArray[np.int64]:
    """One number for each row (i, j), which sorts as the rows do."""
    return edges[:, 0].astype(np.int64) << 32 | edges[:, 1]


def from_weighted_edges(
    edges: Edges, weights: Weights, nodes: int, directed: bool, half: bool = False
) -> sparse.csr_array:
    """`from_edge_lists` for one array, with positive weights."""
    i, j = edges.T
    ends = (i, j) if directed else (np.minimum(i, j), np.maximum(i, j))
    graph = sparse.coo_array((weights, ends), shape=(nodes, nodes)).tocsr()
    # Adding in one triangle and then mirroring leaves no rounding between the two.
    return graph if directed or half else graph.maximum(graph.T)


def to_edges(adjacency: Any, *, directed: bool = False) -> Edges:
    """A row (i, j) for each link, sorted: from i to j if `directed`, and otherwise with i ≤ j.

    >>> to_edges([[0, 1], [1, 1]]).tolist()
    [[0, 1], [1, 1]]
    """
    return listed_edges(as_graph(adjacency, directed=directed), directed)


def edge_weights(adjacency: Any, *, directed: bool = False) -> Weights:
    """The weight of each row of `to_edges`.

    >>> edge_weights([[0, 5], [5, 2]]).tolist()
    [5.0, 2.0]
    """
    return listed_weights(as_graph(adjacency, directed=directed, weighted=True), directed)


def _sources(graph: sparse.csr_array) -> NDArray[np.int32]:
    return np.repeat(np.arange(graph.shape[0], dtype=np.int32), np.diff(graph.indptr))


def listed_edges(graph: sparse.csr_array, directed: bool) -> Edges:
    """`to_edges` of a graph that `as_graph` gave."""
    rows, columns = _sources(graph), graph.indices
    if not directed:
        upper = rows <= columns
        rows, columns = rows[upper], columns[upper]
    edges = np.empty((len(rows), 2), dtype=np.int32)
    edges[:, 0], edges[:, 1] = rows, columns
    return edges


def listed_weights(graph: sparse.csr_array, directed: bool) -> Weights:
    """`edge_weights` of a graph that `as_graph` gave."""
    return graph.data.copy() if directed else graph.data[_sources(graph) <= graph.indices]


def links_of(graph: sparse.csr_array) -> sparse.csr_array:
    """A graph that `as_graph` gave, with 1 for every link."""
    return from_rows(graph.indptr, graph.indices.astype(np.int32, copy=False))


def count_links(adjacency: Any, *, directed: bool = False) -> int:
    """The number of links, or of linked ordered pairs if `directed`. A self-loop counts once."""
    graph = as_graph(adjacency, directed=directed)
    return int(graph.nnz if directed else (graph.nnz + np.count_nonzero(graph.diagonal())) // 2)


def distinct_pairs(keys: NDArray[np.int64]) -> Edges:
    """The rows (i, j) of keys i << 32 | j, once each. The keys are sorted in place."""
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack([(keys >> 32).astype(np.int32), keys.astype(np.int32)])
