"""Graphs, as sparse arrays with self-loops on the diagonal, and how their nodes merge."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics import adjacency as lists
from netrenorm.numerics.adjacency import as_graph, count_links, edge_weights, from_edges, to_edges
from netrenorm.numerics.alignment import NodeIds, aligned, with_ids
from netrenorm.numerics.labels import block_index

__all__ = ["as_graph", "coarse_grain", "count_links", "edge_weights", "from_edges", "to_edges"]


def coarse_grain(
    adjacency: Any, labels: ArrayLike, *, directed: bool = False, weighted: bool = False
) -> sparse.csr_array:
    """The graph of blocks: a_IJ = 1 − ∏ (1 − a_ij), over the members i of I and j of J.

    `adjacency` is a NumPy or SciPy matrix, in which any positive entry is a link. It is symmetric
    unless `directed`. `labels` names each node's block, and the blocks come in the sorted order of
    their labels. A link within a block becomes its self-loop. If `weighted`, the entries add up,
    each link's once, so the total weight stays. Time and memory grow with nodes plus links.

    >>> path = [[0, 3, 0], [3, 0, 4], [0, 4, 0]]
    >>> coarse_grain(path, ["west", "west", "east"]).toarray().tolist()
    [[0, 1], [1, 1]]
    >>> coarse_grain(path, ["west", "west", "east"], weighted=True).toarray().tolist()
    [[0.0, 4.0], [4.0, 3.0]]
    """
    _, (adjacency, labels) = aligned(adjacency=adjacency, labels=labels)
    graph = as_graph(adjacency, directed=directed, weighted=weighted)
    index, blocks = block_index(labels, graph.shape[0])
    merged = _merged(graph, index, len(blocks), directed, weighted)
    return with_ids(merged, NodeIds(blocks, "chosen"))


def _merged(
    graph: sparse.csr_array, index: NDArray[np.intp], blocks: int, directed: bool, weighted: bool
) -> sparse.csr_array:
    if not (directed or weighted) and graph.nnz > lists.MOST_UNCOMPILED_ENTRIES:
        from netrenorm.numerics.kernels.sparse_rows import NeighbourRows, merged_rows

        return lists.from_rows(*merged_rows(NeighbourRows.of(graph), index, blocks))
    edges = index.astype(np.int32)[lists.listed_edges(graph, directed)]
    if weighted:
        weights = lists.listed_weights(graph, directed)
        return lists.from_weighted_edges(edges, weights, blocks, directed)
    return lists.from_edge_lists([edges], blocks, directed=directed)
