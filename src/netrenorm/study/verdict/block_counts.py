"""A graph's links between the blocks of each partition, and inside them."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import MOST_UNCOMPILED_ENTRIES
from netrenorm.numerics.labels import Labels, nesting

# Up to here a table of all pairs of blocks is quicker than sorting the links.
_MOST_TABULATED_BLOCKS = 1024


class BlockCounter:
    """Counts for many graphs on the same partitions, without building the graphs of blocks."""

    def __init__(self, partitions: list[Labels], directed: bool) -> None:
        self._partitions, self._directed = partitions, directed

    def count(self, graph: sparse.csr_array) -> NDArray[np.int64]:
        """A row for each partition: the links between blocks, and the nodes' links inside blocks.

        The graph must have no self-loops.

        >>> star = sparse.csr_array([[0, 1, 1], [1, 0, 0], [1, 0, 0]])
        >>> BlockCounter([np.array([0, 0, 1]), np.array([0, 1, 1])], False).count(star).tolist()
        [[1, 1], [1, 0]]
        """
        if graph.nnz > MOST_UNCOMPILED_ENTRIES:
            counts = [pair for run in self._runs for pair in run.count(graph, self._directed)]
            return np.array(counts, dtype=np.int64).reshape(-1, 2)
        degrees, targets = np.diff(graph.indptr), graph.indices.astype(np.intp)
        counts = [_count_entries(labels, degrees, targets) for labels in self._partitions]
        return np.array(counts, dtype=np.int64).reshape(-1, 2) // (1 if self._directed else 2)

    @cached_property
    def _runs(self) -> list["_NestedRun"]:
        firsts = [k for k, parents in enumerate(nesting(self._partitions)) if parents is None]
        return [_NestedRun(self._partitions[a:b]) for a, b in pairwise([*firsts, None])]


class _NestedRun:
    """Partitions that nest, finest first, with the nodes ranked so that each block is a run."""

    def __init__(self, partitions: list[Labels]) -> None:
        self._order = np.lexsort(partitions).astype(np.uint32)
        self._rank = np.argsort(self._order).astype(np.uint32)
        self._levels = []
        below = np.arange(len(self._order))
        for labels in partitions:
            is_first = np.diff(labels[self._order].astype(np.int64), prepend=-1) != 0
            parents = (np.cumsum(is_first) - 1)[below].astype(np.uint32)
            below = np.flatnonzero(is_first)
            self._levels.append((np.append(below, len(labels)), parents))

    def count(self, graph: sparse.csr_array, directed: bool) -> Iterator[tuple[int, int]]:
        from netrenorm.numerics.kernels.block_pairs import merge_and_count, ranked_rows
        from netrenorm.numerics.kernels.sparse_rows import NeighbourRows

        offsets, targets = ranked_rows(*NeighbourRows.of(graph), self._order, self._rank, directed)
        for bounds, parents in self._levels:
            yield merge_and_count(offsets[bounds], targets, parents)


def _count_entries(partition: Labels, degrees: Labels, targets: Labels) -> tuple[int, int]:
    labels = partition.astype(np.intp)
    blocks = int(labels.max()) + 1
    keys = np.repeat(labels * blocks, degrees) + labels.take(targets)
    if blocks <= _MOST_TABULATED_BLOCKS:
        table = np.bincount(keys, minlength=blocks**2)
        inside = table[:: blocks + 1]
        return int(np.count_nonzero(table) - np.count_nonzero(inside)), int(inside.sum())
    between = np.sort(keys[keys % (blocks + 1) != 0])
    return int(np.count_nonzero(np.diff(between, prepend=-1))), len(keys) - len(between)
