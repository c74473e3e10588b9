"""Count a large graph's linked pairs of blocks, level after level of a nested hierarchy.

The nodes are ranked so that every block is a run. After one pass that gathers the rows in that
order, a level reads them in a row and looks up only tables as small as its blocks are few.
"""

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.ordering import Nodes

Offsets = NDArray[np.int64]


@kernel
def ranked_rows(
    starts: Offsets, neighbours: Nodes, order: Nodes, rank: Nodes, directed: bool
) -> tuple[Offsets, Nodes]:
    """The rows in `order`, holding ranks. An undirected link is kept at its earlier end only."""
    offsets = np.zeros(len(order) + 1, dtype=np.int64)
    targets = np.empty(len(neighbours) + 1, dtype=np.uint32)
    count = np.uint64(0)
    for own, node in enumerate(order):
        least = np.uint32(0 if directed else own)
        for k in range(np.uint64(starts[node]), np.uint64(starts[node + np.uint32(1)])):
            other = rank[neighbours[k]]
            targets[count] = other
            count += np.uint64(other >= least)
        offsets[own + 1] = count
    return offsets, targets


@kernel
def merge_and_count(offsets: Offsets, targets: Nodes, parents: Nodes) -> tuple[int, int]:
    """The linked pairs of distinct blocks, and the links inside blocks.

    `offsets` bounds each block's links. Each of `targets` is replaced by its block.
    """
    last_seen_from = np.arange(len(offsets) - 1).astype(np.uint32)
    between, inside = 0, 0
    for block in range(len(offsets) - 1):
        own = np.uint32(block)
        last_seen_from[own] = own
        for k in range(np.uint64(offsets[block]), np.uint64(offsets[block + 1])):
            other = parents[targets[k]]
            targets[k] = other
            between += last_seen_from[other] != own
            inside += other == own
            last_seen_from[other] = own
    return between, inside
