"""A graph's links between the blocks of a partition, and inside them."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import MOST_UNCOMPILED_ENTRIES
from netrenorm.numerics.threads import in_threads

# Up to here a table of all pairs of blocks is quicker than sorting the links.
_MOST_TABULATED_BLOCKS = 1024


class BlockCounter:
    """Counts for many graphs on the same partitions, without building the graphs of blocks."""

    def __init__(self, partitions: list[NDArray[np.integer]]) -> None:
        self._partitions = [labels.astype(np.uint32) for labels in partitions]
        self._members: dict[int, NDArray[np.uint32]] = {}

    def count(self, graph: sparse.csr_array) -> NDArray[np.int64]:
        """A row for each partition: the linked ordered pairs of distinct blocks, and the graph's
        entries inside blocks. An undirected graph has each of these twice.

        >>> path = sparse.csr_array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
        >>> BlockCounter([np.array([0, 0, 1])]).count(path).tolist()
        [[2, 2]]
        """
        if graph.nnz > MOST_UNCOMPILED_ENTRIES:
            counts = self._count_compiled(graph)
        else:
            degrees, targets = np.diff(graph.indptr), graph.indices.astype(np.intp)
            counts = [_count(labels, degrees, targets) for labels in self._partitions]
        return np.array(counts, dtype=np.int64).reshape(-1, 2)

    def _count_compiled(self, graph: sparse.csr_array) -> list[tuple[int, int]]:
        from netrenorm.numerics.kernels.assembly import Rows
        from netrenorm.numerics.kernels.block_pairs import count_block_pairs

        rows = Rows.of(graph)

        def count(number: int) -> tuple[int, int]:
            labels = self._partitions[number]
            if number not in self._members:
                self._members[number] = np.argsort(labels, kind="stable").astype(np.uint32)
            return count_block_pairs(*rows, labels, self._members[number])

        return in_threads(count, range(len(self._partitions)))


def _count(
    partition: NDArray[np.uint32], degrees: NDArray[np.integer], targets: NDArray[np.intp]
) -> tuple[int, int]:
    labels = partition.astype(np.intp)
    blocks = int(labels.max()) + 1
    keys = np.repeat(labels * blocks, degrees) + labels.take(targets)
    if blocks <= _MOST_TABULATED_BLOCKS:
        table = np.bincount(keys, minlength=blocks**2)
        inside = table[:: blocks + 1]
        return int(np.count_nonzero(table) - np.count_nonzero(inside)), int(inside.sum())
    between = np.sort(keys[keys % (blocks + 1) != 0])
    return int(np.count_nonzero(np.diff(between, prepend=-1))), len(keys) - len(between)
