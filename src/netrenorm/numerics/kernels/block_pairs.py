"""Count a large graph's linked pairs of blocks in one pass over its rows."""

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.ordering import Nodes


@kernel
def count_block_pairs(
    starts: NDArray[np.int64], neighbours: Nodes, labels: Nodes, members: Nodes
) -> tuple[int, int]:
    """The linked ordered pairs of distinct blocks, and the entries inside blocks.

    `members` lists the nodes block by block.
    """
    last_seen_from = np.arange(labels.max() + 1).astype(np.uint32)
    between, inside = 0, 0
    for node in members:
        own = labels[node]
        last_seen_from[own] = own
        for k in range(np.uint64(starts[node]), np.uint64(starts[node + np.uint32(1)])):
            other = labels[neighbours[k]]
            between += last_seen_from[other] != own
            inside += other == own
            last_seen_from[other] = own
    return between, inside
