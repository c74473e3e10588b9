"""What two sides have in place of triangles: two nodes that share one neighbour share another.

The statistic is the share of the paths of three links, i – j – k – l, that a link i – l closes.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.numerics.labels import Labels
from netrenorm.numerics.rates import Floats

# Up to this many pairs all paths are counted, and beyond it a sample of them.
MOST_TABULATED_PAIRS = 1 << 19
_FEWEST_PATHS, _MOST_PATHS = 1 << 15, 1 << 17


class PathEnds(NamedTuple):
    """A node of each side, the `share` of all `paths` that join them, and whether a link does."""

    first: Labels
    second: Labels
    share: Floats
    linked: np.ndarray
    paths: float


def path_ends(graph: sparse.csr_array, first_side: int, rng: np.random.Generator) -> PathEnds:
    """Of a graph whose first `first_side` nodes are one side."""
    degrees = np.diff(graph.indptr).astype(np.int64)
    k = np.repeat(np.arange(first_side), degrees[:first_side])
    j = graph.indices[: len(k)]
    running = np.cumsum((degrees[k] - 1.0) * (degrees[j] - 1))
    if not (paths := float(running[-1]) if len(k) else 0.0):
        return PathEnds(k[:0], k[:0], np.empty(0), np.empty(0, bool), 0)
    if first_side * (len(degrees) - first_side) <= MOST_TABULATED_PAIRS:
        links = (graph[:first_side, first_side:].toarray() > 0).astype(float)
        # Whole numbers, so exact in whatever order BLAS adds. A walk that turns back is no path.
        counts = np.linalg.multi_dot([links, links.T, links])
        counts -= links * (np.add.outer(degrees[:first_side], degrees[first_side:]) - 1)
        i, last = np.nonzero(counts)
        return PathEnds(i, last + first_side, counts[i, last] / paths, links[i, last] > 0, paths)
    count = int(np.clip(len(k), _FEWEST_PATHS, _MOST_PATHS))
    picks = np.minimum((np.arange(count) + rng.random()) * (paths / count), paths - 0.5)
    middle = np.searchsorted(running, picks, "right")

    def onward(node: Labels, but: Labels) -> Labels:
        start, others = graph.indptr[node], degrees[node] - 1
        found = graph.indices[start + rng.integers(others)]
        return np.where(found == but, graph.indices[start + others], found)

    start, end = onward(j[middle], k[middle]), onward(k[middle], j[middle])
    links, keys = np.sort(k << 32 | j), start.astype(np.int64) << 32 | end
    linked = links.take(np.searchsorted(links, keys), mode="clip") == keys
    return PathEnds(start, end, np.full(count, 1 / count), linked, paths)


def closed_share(links: np.ndarray) -> float:
    """Of a boolean matrix with a side along each axis. It is NaN if there is no such path.

    >>> closed_share(np.array([[1, 1, 1], [1, 1, 0]], dtype=bool))  # 4 of 6 paths
    0.6666666666666666
    """
    table = (links if len(links) <= links.shape[1] else links.T).astype(np.float32)
    shared = (table @ table.T).astype(float)  # whole numbers under 2²⁴, so exact
    own = shared.diagonal().copy()
    np.fill_diagonal(shared, 0)
    paths = (own - 1) @ shared.sum(axis=1)
    return float((shared * (shared - 1)).sum() / paths) if paths else np.nan
