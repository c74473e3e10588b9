"""Nested partitions of the nodes: cuts of a dendrogram, or levels learned from a graph."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netrenorm.numerics.adjacency import as_graph, listed_edges
from netrenorm.numerics.alignment import NodeIds, aligned
from netrenorm.numerics.factors import dense
from netrenorm.numerics.labels import LearnedLevels
from netrenorm.numerics.points.coordinates import Coordinates

Labels = NDArray[np.intp]


def learn_levels(
    graph: Any, *, directed: bool = False, rng: np.random.Generator | int = 0
) -> list[Labels]:
    """The nested levels that describe the graph most briefly, finest first. [] if f = 1 does.

    Each has a block number for every row of the graph. A block's nodes link alike, to each other
    or to others, beyond what their degrees explain. Weights and self-loops are ignored, and nodes
    without links form a block of their own. The search is random: another `rng` may differ.

    >>> cliques = np.kron(np.eye(2), np.ones((8, 8)))
    >>> [level.tolist() for level in learn_levels(cliques)]
    [[0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1]]
    """
    from netrenorm.numerics.mixing.learned_levels import shortest_levels
    from netrenorm.numerics.mixing.seen_pairs import seen_pairs

    _, (matrix,) = aligned(graph=graph)
    matrix = as_graph(matrix, directed=directed)
    seen = seen_pairs(matrix.shape[0], listed_edges(matrix, directed), directed)
    return LearnedLevels(map(_by_first_node, shortest_levels(seen, np.random.default_rng(rng))))


def _by_first_node(labels: NDArray[np.integer]) -> Labels:
    _, first, index = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[index]


class Dendrogram:
    """A hierarchy of merges, held as a SciPy linkage matrix.

    Each cut returns a block number for every node. Blocks are numbered in the order of their
    first nodes.

    >>> tree = Dendrogram.from_distances([[0, 1, 5], [1, 0, 3], [5, 3, 0]])
    >>> tree.cut(2).tolist()
    [0, 0, 1]
    >>> float(tree.ultrametric()[0, 2])
    3.0
    """

    _node_ids: NodeIds | None = None

    def __init__(self, linkage: ArrayLike) -> None:
        from scipy.cluster.hierarchy import is_valid_linkage

        self.linkage = np.array(linkage, dtype=np.float64)
        is_valid_linkage(self.linkage, throw=True, name="linkage")
        if not np.all(np.diff(self.linkage[:, 2]) >= 0):
            raise ValueError("the merge heights must not decrease")
        self._children = self.linkage[:, :2].astype(np.intp)
        self._nodes = len(self.linkage) + 1

    @classmethod
    def from_distances(cls, distances: ArrayLike, linkage: str = "single") -> "Dendrogram":
        """Cluster by `Coordinates`, or a symmetric N×N matrix, whose diagonal is ignored.

        `linkage` is single, complete, average, weighted or ward. For the coordinates of over 10,000
        nodes it must be single, which needs only their minimum spanning tree.
        """
        ids, (distances,) = aligned(distances=distances)
        if isinstance(distances, Coordinates) and len(distances) > dense.MOST_MATRIX_NODES:
            tree = cls(_linkage_of_points(distances, linkage))
        else:
            tree = cls(_linkage_of_matrix(distances, linkage))
        tree._node_ids = ids
        return tree

    def cut(self, blocks: int) -> Labels:
        """Cut into exactly this many blocks. Cuts nest, also where merge heights tie."""
        if not 1 <= blocks <= self._nodes or blocks != int(blocks):
            raise ValueError(f"cannot cut {self._nodes} nodes into {blocks} blocks")
        return self._labels(np.arange(self._nodes - 1) < self._nodes - blocks)

    def cut_at_height(self, height: float) -> Labels:
        """Make every merge that lies at or below this height."""
        return self.cut_at_heights(np.full(self._nodes, height))

    def cut_at_heights(self, heights: ArrayLike) -> Labels:
        """Cut above each node at its own height: the paper's multiscale cut.

        A branch becomes one block where it lies at or below the heights of all its nodes, so
        every block is a whole branch.
        """
        _, (_, heights) = aligned(dendrogram=self, heights=heights)
        given = np.asarray(heights, dtype=np.float64)
        if given.shape != (self._nodes,) or np.isnan(given).any():
            raise ValueError(f"heights must be {self._nodes} numbers, one for each node")
        lowest = np.concatenate([given, np.empty(self._nodes - 1)])
        for merge, children in enumerate(self._children):
            lowest[self._nodes + merge] = lowest[children].min()
        return self._labels(self.linkage[:, 2] <= lowest[self._nodes :])

    def ultrametric(self) -> NDArray[np.float64]:
        """The height at which each two nodes merge, as an N×N matrix with a zero diagonal.

        Under single linkage this is the subdominant ultrametric: the largest ultrametric that
        nowhere exceeds the distances.
        """
        from scipy.cluster.hierarchy import cophenet
        from scipy.spatial.distance import squareform

        return np.asarray(squareform(cophenet(self.linkage)))

    def _labels(self, made: NDArray[np.bool_]) -> Labels:
        top = np.arange(2 * self._nodes - 1)
        for merge in np.flatnonzero(made)[::-1]:
            top[self._children[merge]] = top[self._nodes + merge]
        return _by_first_node(top[: self._nodes])


def _linkage_of_matrix(distances: ArrayLike, linkage: str) -> NDArray[np.float64]:
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    matrix = np.asarray(distances, dtype=np.float64)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
        raise ValueError(f"distances must be N×N with N ≥ 2, not of shape {matrix.shape}")
    upper = squareform(matrix, checks=False)
    if not np.all(np.isfinite(upper) & (upper >= 0)):
        raise ValueError("distances must be finite and not negative")
    for row in range(len(matrix) - 1):
        above, below = matrix[row, row + 1 :], matrix[row + 1 :, row]
        if not np.all(np.abs(above - below) <= 1e-9 * above):
            raise ValueError("distances must be symmetric: average the two directions")
    return np.asarray(hierarchy.linkage(upper, method=linkage))


def _linkage_of_points(coordinates: Coordinates, linkage: str) -> NDArray[np.float64]:
    from netrenorm.numerics.kernels.spanning_tree import linkage_of, spanning_pairs

    if linkage != "single":
        raise ValueError(
            f"{linkage} linkage needs all distances, and so serves up to "
            f"{dense.MOST_MATRIX_NODES:,} nodes, not {len(coordinates):,}: use single linkage"
        )
    pairs = spanning_pairs(coordinates.tree)
    heights = coordinates[pairs[:, 0], pairs[:, 1]]
    order = np.argsort(heights, kind="stable")
    return np.asarray(linkage_of(pairs[order], heights[order]))
