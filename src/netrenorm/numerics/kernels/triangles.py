"""Each node's degree, its neighbours' total degree and its triangles, in a large graph.

Nodes are ranked by falling degree, and a triangle is found from its last node, among that node's
earlier neighbours, of which there are at most √(2 links). The links among the first 4√links nodes,
the core, are also held as bits. That settles 64 triangles a step around hubs and in dense graphs.
"""

from math import isqrt

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import count_bits, kernel
from netrenorm.numerics.kernels.ordering import Nodes, counting_order
from netrenorm.numerics.kernels.sparse_rows import NeighbourRows
from netrenorm.numerics.threads import in_threads, share_count

Counts = NDArray[np.int64]
Words = NDArray[np.uint64]

# Threads take turns at runs of this many nodes, which evens out their work.
_RUN = 64


def count_around_nodes(rows: NeighbourRows) -> tuple[Counts, Counts, Counts]:
    """Degrees, sums of the neighbours' degrees, and triangles. The rows must be sorted."""
    nodes = len(rows.starts) - 1
    degree = _degrees(*rows)
    order, rank, _ = counting_order(degree.max() - degree)
    size = min(nodes, isqrt(8 * len(rows.neighbours)))
    core = np.zeros((size, -(-size // 64)), dtype=np.uint64)
    shares = share_count(len(rows.neighbours))
    in_threads(lambda k: _fill_core(*rows, order, rank, core, k, shares), range(shares))
    sums = np.empty(nodes, dtype=np.int64)

    def count(share: int) -> Counts:
        doubled = np.zeros(nodes, dtype=np.int64)
        _count(*rows, degree, order, rank, core, share, shares, sums, doubled)
        return doubled

    doubled, *others = in_threads(count, range(shares))
    for other in others:
        doubled += other
    return degree.astype(np.int64), sums, doubled[rank] >> 1


@kernel
def _degrees(starts: Counts, neighbours: Nodes) -> Nodes:
    degree = np.empty(len(starts) - 1, dtype=np.uint32)
    for node in range(len(degree)):
        count = 0
        for k in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            count += neighbours[k] != np.uint32(node)
        degree[node] = count
    return degree


@kernel
def _fill_core(
    starts: Counts,
    neighbours: Nodes,
    order: Nodes,
    rank: Nodes,
    core: Words,
    share: int,
    shares: int,
) -> None:
    for u in range(share, len(core), shares):
        node = order[u]
        for k in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            w = np.uint64(rank[neighbours[k]])
            if w < np.uint64(len(core)) and w != np.uint64(u):
                core[u, w >> np.uint64(6)] |= np.uint64(1) << (w & np.uint64(63))


@kernel
def _count(
    starts: Counts,
    neighbours: Nodes,
    degree: Nodes,
    order: Nodes,
    rank: Nodes,
    core: Words,
    share: int,
    shares: int,
    sums: Counts,
    doubled: Counts,
) -> None:
    """Add twice its triangles to each node's entry of `doubled`, which goes by rank."""
    nodes, size = len(rank), np.uint32(len(core))
    earlier = np.empty(nodes + 1, dtype=np.uint32)
    filled = np.empty(core.shape[1] + 1, dtype=np.uint32)
    mask = np.zeros(core.shape[1], dtype=np.uint64)
    marked = np.zeros(nodes, dtype=np.uint8)
    one = np.uint64(1)
    for run in range(share * _RUN, nodes, shares * _RUN):
        for node in range(run, min(run + _RUN, nodes)):
            v, count, total = rank[node], np.uint64(0), 0
            for k in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
                u = rank[neighbours[k]]
                total += degree[neighbours[k]] * (u != v)
                earlier[count] = u
                count += np.uint64(u < v)
            sums[node] = total
            if count < 2:
                continue

            words, width, outside = np.uint64(0), np.uint64(0), False
            for k in range(count):
                u = earlier[k]
                if u < size:
                    word = np.uint64(u >> 6)
                    filled[words] = word
                    words += np.uint64(mask[word] == 0)
                    mask[word] |= one << np.uint64(u & 63)
                    width = max(width, word + one)
                else:
                    outside = True

            # Each link among the earlier neighbours is met from both of its ends.
            ends = np.int64(0)
            in_a_row = width >= 8 and 3 * words > width
            for k in range(count):
                u = earlier[k]
                if u < size:
                    common = np.uint64(0)
                    if in_a_row:
                        for w in range(width):
                            common += count_bits(core[u, w] & mask[w])
                    else:
                        for w in range(words):
                            common += count_bits(core[u, filled[w]] & mask[filled[w]])
                    doubled[u] += 2 * np.int64(common)
                    ends += np.int64(common)
            for w in range(words):
                mask[filled[w]] = 0
            if outside:
                ends += _outside_core(
                    starts, neighbours, order, rank, size, earlier[:count], marked, doubled
                )
            doubled[v] += ends


@kernel
def _outside_core(
    starts: Counts,
    neighbours: Nodes,
    order: Nodes,
    rank: Nodes,
    size: int,
    earlier: Nodes,
    marked: NDArray[np.uint8],
    doubled: Counts,
) -> int:
    """Count the links among `earlier` that have an end outside the core, twice each."""
    for u in earlier:
        marked[order[u]] = 1
    ends = 0
    for u in earlier:
        if u >= size:
            node = order[u]
            for k in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
                if marked[neighbours[k]]:
                    w = rank[neighbours[k]]
                    if w < u:
                        doubled[u] += 2
                        doubled[w] += 2
                        ends += 2
    for u in earlier:
        marked[order[u]] = 0
    return ends
