"""Degrees, neighbour degree, clustering, reciprocity and strengths. All ignore self-loops."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.graphs import as_graph
from netrenorm.numerics.adjacency import links_of, listed_edges

if TYPE_CHECKING:
    import pandas as pd

Counts = NDArray[np.int64]

# Up to here a matrix product takes under a millisecond, and Numba need not load.
_MOST_DENSE_NODES = 256


class LocalProperties(NamedTuple):
    """Arrays whose last axis runs over the nodes. Those that the graph's kind lacks are None."""

    degree: NDArray[np.int64]
    knn: NDArray[np.float64]
    clustering: NDArray[np.float64]
    triangles: NDArray[np.int64]
    out_degree: NDArray[np.int64] | None = None
    in_degree: NDArray[np.int64] | None = None
    reciprocity: NDArray[np.float64] | None = None
    strength: NDArray[np.float64] | None = None
    out_strength: NDArray[np.float64] | None = None
    in_strength: NDArray[np.float64] | None = None


def _ratio(top: Any, bottom: Any) -> Any:
    out = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), np.nan)
    return np.divide(top, bottom, out=out, where=np.asarray(bottom) > 0)[()]


def _from_counts(degree: Counts, neighbour_degrees: Counts, triangles: Counts) -> LocalProperties:
    # Where a divisor is 0 so is its dividend, which gives the NaN that is wanted.
    with np.errstate(invalid="ignore"):
        knn, clustering = neighbour_degrees / degree, 2 * triangles / (degree * (degree - 1))
    return LocalProperties(degree, knn, clustering, triangles)


def local_properties(
    adjacency: Any, *, directed: bool = False, weighted: bool = False
) -> LocalProperties:
    """The columns of `node_statistics` as arrays, and the number of triangles at each node."""
    return _of_graph(as_graph(adjacency, directed=directed, weighted=weighted), directed, weighted)


def _of_graph(graph: sparse.csr_array, directed: bool, weighted: bool) -> LocalProperties:
    local = _of_directed(links_of(graph)) if directed else _of_undirected(graph)
    if not weighted:
        return local
    sources, targets = listed_edges(graph, True).T
    weights = np.where(sources == targets, 0, graph.data)

    def total(ends: NDArray[np.int32]) -> NDArray[np.float64]:
        return np.asarray(np.bincount(ends, weights, graph.shape[0]), dtype=np.float64)

    if directed:
        return local._replace(out_strength=total(sources), in_strength=total(targets))
    return local._replace(strength=total(sources))


def _of_directed(links: sparse.csr_array) -> LocalProperties:
    mirror = links.T.tocsr()
    local = _of_undirected(links + mirror)
    loops = links.diagonal().astype(np.int64)
    out, into = np.diff(links.indptr) - loops, np.diff(mirror.indptr) - loops
    reciprocity = _ratio(2 * (out + into - local.degree), out + into)
    return local._replace(out_degree=out, in_degree=into, reciprocity=reciprocity)


def _of_undirected(graph: sparse.csr_array) -> LocalProperties:
    if graph.shape[0] > _MOST_DENSE_NODES:
        from netrenorm.numerics.kernels.sparse_rows import NeighbourRows
        from netrenorm.numerics.kernels.triangles import count_around_nodes

        return _from_counts(*count_around_nodes(NeighbourRows.of(graph)))
    # Every sum is a whole number under 2²⁴, so it is exact in whatever order BLAS adds.
    a = (graph.toarray() > 0).astype(np.float32)
    np.fill_diagonal(a, 0)
    degree = a.sum(axis=1)
    counts = degree, a @ degree, ((a @ a) * a).sum(axis=1) / 2
    return _from_counts(*(count.astype(np.int64) for count in counts))


def packed_properties(bits: NDArray[np.uint8], nodes: int) -> LocalProperties:
    """`local_properties` of many graphs, with a row for each.

    A row of `bits` is `np.packbits` of a graph's upper triangle, diagonal included, row by row.

    >>> triangle = np.packbits([0, 1, 1, 0, 1, 0])
    >>> packed_properties(np.array([triangle]), 3).clustering.tolist()
    [[1.0, 1.0, 1.0]]
    """
    from netrenorm.numerics.kernels.packed import count_in_packed

    bits = np.asarray(bits)
    length = (nodes * (nodes + 1) // 2 + 7) // 8
    if bits.dtype != np.uint8 or bits.shape[1:] != (length,):
        raise ValueError(
            f"graphs of {nodes} nodes pack into rows of {length} bytes (uint8), "
            f"but bits has the shape {bits.shape} and holds {bits.dtype}"
        )
    return _from_counts(*count_in_packed(bits, nodes))


def node_statistics(
    adjacency: Any, *, directed: bool = False, weighted: bool = False
) -> "pd.DataFrame":
    """A row for each node of a NumPy or SciPy matrix. Self-loops are ignored.

    - `degree`: k_i = Σ_j a_ij.
    - `knn`: the neighbours' mean degree, Σ_j a_ij k_j / k_i. NaN if k_i = 0.
    - `clustering`: the share of pairs of neighbours that are linked. NaN if k_i < 2.

    If `directed`, those three count a link in either direction once, and there are `out_degree`,
    `in_degree` and `reciprocity`, the share of a node's links, in and out, that are returned.
    If `weighted`, there is `strength` = Σ_j w_ij, or `out_strength` and `in_strength`.

    >>> node_statistics([[0, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 0], [1, 0, 0, 1]])
       degree       knn  clustering
    0       3  1.666667    0.333333
    1       2  2.500000    1.000000
    2       2  2.500000    1.000000
    3       1  3.000000         NaN
    """
    import pandas as pd

    local = local_properties(adjacency, directed=directed, weighted=weighted)
    columns = local._asdict() | {"triangles": None}
    return pd.DataFrame({name: column for name, column in columns.items() if column is not None})


def summarize(local: LocalProperties, links: ArrayLike) -> dict[str, Any]:
    """The entries of `graph_statistics`, for one graph or for a row a graph."""
    k = local.degree
    nodes = k.shape[-1]
    count = np.asarray(links)[()]
    degree = _ratio(k.sum(axis=-1), nodes)
    clustering = np.nansum(local.clustering, axis=-1)
    pairs = nodes * (nodes + 1) / 2 if local.out_degree is None else nodes**2
    summary = {
        "links": count,
        "density": _ratio(count, pairs),
        "reduced_degree": _ratio(degree, nodes - 1),
        "degree": degree,
        "knn": _ratio(np.nansum(local.knn, axis=-1), (k > 0).sum(axis=-1) * (nodes - 1)),
        "clustering": _ratio(clustering, (k > 1).sum(axis=-1)),
        "clustering_with_zeros": _ratio(clustering, nodes),
        "global_clustering": _ratio(local.triangles.sum(axis=-1), (k * (k - 1.0) / 2).sum(axis=-1)),
    }
    if local.out_degree is not None:
        between = local.out_degree.sum(axis=-1)
        summary["reciprocity"] = _ratio(2 * between - k.sum(axis=-1), between)
    strength = local.out_strength if local.strength is None else local.strength
    if strength is not None:
        summary["strength"] = _ratio(strength.sum(axis=-1), nodes)
    return summary


def graph_statistics(
    adjacency: Any, *, directed: bool = False, weighted: bool = False
) -> dict[str, float]:
    """The overall properties of a graph of N nodes. One that is undefined is NaN.

    - `links`, and `density` = links / (N(N + 1)/2). Only these two count self-loops.
    - `degree`: the mean degree. `reduced_degree`: that over N − 1.
    - `knn`: the mean of `node_statistics`'s column where it is defined, **over N − 1**.
    - `clustering`: the mean over nodes of degree 2 or more.
    - `clustering_with_zeros`: the mean over all nodes, with 0 for the others.
    - `global_clustering`: the share of paths of two links that a third one closes.

    If `directed`, `links` counts ordered pairs, `density` is over N², and `reciprocity` is the
    share of the links between distinct nodes that are returned. The others ignore direction.
    If `weighted`, `strength` is the mean (out-)strength, and `weight` the total with self-loops.

    >>> found = graph_statistics([[0, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 0], [1, 0, 0, 1]])
    >>> found["links"], found["density"], found["degree"], found["global_clustering"]
    (5.0, 0.5, 2.0, 0.6)
    """
    graph = as_graph(adjacency, directed=directed, weighted=weighted)
    loops = graph.diagonal()
    links = graph.nnz if directed else (graph.nnz + np.count_nonzero(loops)) // 2
    summary = summarize(_of_graph(graph, directed, weighted), links)
    if weighted:
        summary["weight"] = graph.data.sum() if directed else (graph.data.sum() + loops.sum()) / 2
    return {name: float(value) for name, value in summary.items()}
