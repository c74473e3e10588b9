"""Degree, average neighbour degree and clustering. All three ignore self-loops."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netrenorm.graphs import _checked, count_links

if TYPE_CHECKING:
    import pandas as pd


class LocalProperties(NamedTuple):
    """Arrays whose last axis runs over the nodes."""

    degree: NDArray[np.int64]
    knn: NDArray[np.float64]
    clustering: NDArray[np.float64]
    triangles: NDArray[np.int64]


def _ratio(top: Any, bottom: Any) -> Any:
    out = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), np.nan)
    return np.divide(top, bottom, out=out, where=np.asarray(bottom) > 0)[()]


def _dense(a: NDArray[Any]) -> LocalProperties:
    a = a.astype(np.float32)
    np.fill_diagonal(a, 0)
    k = a.sum(axis=1).astype(np.int64)
    triangles = ((a @ a) * a).sum(axis=1, dtype=float).astype(np.int64) // 2
    return LocalProperties(k, _ratio(a @ k, k), _ratio(2 * triangles, k * (k - 1)), triangles)


def local_properties(adjacency: Any) -> LocalProperties:
    return _dense(_checked(adjacency).toarray())


def packed_properties(bits: NDArray[np.uint8], nodes: int) -> LocalProperties:
    i, j = np.triu_indices(nodes)
    rows = []
    for row in bits:
        a = np.zeros((nodes, nodes), dtype=np.uint8)
        a[i, j] = a[j, i] = np.unpackbits(row, count=len(i))
        rows.append(_dense(a))
    return LocalProperties(*map(np.array, zip(*rows, strict=True)))


def node_statistics(adjacency: Any) -> "pd.DataFrame":
    import pandas as pd

    local = local_properties(adjacency)
    return pd.DataFrame({"degree": local.degree, "knn": local.knn, "clustering": local.clustering})


def summarize(local: LocalProperties, links: ArrayLike) -> dict[str, Any]:
    k = local.degree
    nodes = k.shape[-1]
    count = np.asarray(links)[()]
    degree = _ratio(k.sum(axis=-1), nodes)
    clustering = np.nansum(local.clustering, axis=-1)
    return {
        "links": count,
        "density": _ratio(count, nodes * (nodes + 1) / 2),
        "reduced_degree": _ratio(degree, nodes - 1),
        "degree": degree,
        "knn": _ratio(np.nansum(local.knn, axis=-1), (k > 0).sum(axis=-1) * (nodes - 1)),
        "clustering": _ratio(clustering, (k > 1).sum(axis=-1)),
        "clustering_with_zeros": _ratio(clustering, nodes),
        "global_clustering": _ratio(local.triangles.sum(axis=-1), (k * (k - 1.0) / 2).sum(axis=-1)),
    }


def graph_statistics(adjacency: Any) -> dict[str, float]:
    summary = summarize(local_properties(adjacency), count_links(adjacency))
    return {name: float(value) for name, value in summary.items()}
