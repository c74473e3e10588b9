"""Build, merge and check the rows of large graphs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.ordering import Nodes, counting_order
from netrenorm.numerics.threads import in_threads, share_count

Offsets = NDArray[np.int64]


class NeighbourRows(NamedTuple):
    """Node i's neighbours are `neighbours[starts[i]:starts[i + 1]]`."""

    starts: Offsets
    neighbours: Nodes

    @classmethod
    def of(cls, graph: sparse.csr_array) -> "NeighbourRows":
        neighbours = np.require(graph.indices, np.int32, ["C", "W"]).view(np.uint32)
        return cls(graph.indptr.astype(np.int64), neighbours)


def rows_from_edges(
    pieces: Sequence[NDArray[np.int32]], nodes: int, distinct: bool, half: bool = False
) -> NeighbourRows:
    """Sorted rows without repeats, from arrays of undirected pairs (i, j) in any order.

    `distinct` promises that no link comes twice, which saves looking for repeats. With `half` a
    link is only in the row of its earlier node.
    """
    shares = share_count(sum(map(len, pieces)))
    ends = [np.require(piece, np.int32, ["C", "W"]).view(np.uint32) for piece in pieces]
    # Links that are listed in order, as stored ones are, fall into place in order.
    in_order = not half and len(ends) == 1 and _is_listed(ends[0])
    if len(ends) < 2 * shares:
        ends = [part for piece in ends for part in np.array_split(piece, shares)]
    cursors = np.zeros((shares, nodes), dtype=np.int64)

    def count(share: int) -> None:
        for piece in ends[share::shares]:
            _count_ends(piece, half, cursors[share])

    def place(share: int) -> None:
        for piece in ends[share::shares]:
            _place_ends(piece, half, cursors[share], unsorted.neighbours)

    in_threads(count, range(shares))
    unsorted = _reserve(cursors)
    in_threads(place, range(shares))
    if in_order:
        return unsorted
    if distinct:
        return _sorted(unsorted)
    every = np.arange(nodes, dtype=np.uint32)
    return _transposed(unsorted, every, every, nodes)


def merged_rows(rows: NeighbourRows, index: NDArray[np.integer], blocks: int) -> NeighbourRows:
    """The sorted rows of the graph of blocks."""
    return _transposed(rows, counting_order(index)[0], index.astype(np.uint32), blocks)


def _sorted(rows: NeighbourRows) -> NeighbourRows:
    """`_transposed` where nothing merges or repeats, with a third of its scattered reads."""
    limits = _row_limits(rows)
    shares = range(len(limits) - 1)
    cursors = np.zeros((len(shares), len(rows.starts) - 1), dtype=np.int64)
    parts = np.split(rows.neighbours, rows.starts[limits[1:-1]])
    in_threads(lambda k: _count_nodes(parts[k], cursors[k]), shares)
    result = _reserve(cursors)
    in_threads(
        lambda k: _write_nodes(*rows, limits[k], limits[k + 1], cursors[k], result.neighbours),
        shares,
    )
    return result


def _row_limits(rows: NeighbourRows) -> list[int]:
    """The first row of each thread's share of the entries, and then the number of rows."""
    shares = share_count(len(rows.neighbours))
    cuts = np.searchsorted(rows.starts, np.arange(shares) * (len(rows.neighbours) // shares))
    return [*cuts.tolist(), len(rows.starts) - 1]


def _transposed(rows: NeighbourRows, order: Nodes, block: Nodes, blocks: int) -> NeighbourRows:
    """Writing each block into its neighbours' rows, in ascending order, leaves the rows sorted."""
    shares = share_count(len(rows.neighbours))
    work = np.cumsum(np.diff(rows.starts)[order])
    cuts = np.searchsorted(work, np.arange(1, shares) * (len(rows.neighbours) // shares))
    parts = np.split(order, np.searchsorted(block[order], block[order[cuts]]))
    cursors = np.zeros((shares, blocks), dtype=np.int64)

    def sweep(share: int, out: Nodes) -> None:
        last = np.full(blocks, blocks, dtype=np.uint32)
        _write_blocks(*rows, parts[share], block, last, cursors[share], out)

    in_threads(lambda share: sweep(share, np.empty(0, dtype=np.uint32)), range(shares))
    result = _reserve(cursors)
    in_threads(lambda share: sweep(share, result.neighbours), range(shares))
    return result


def _reserve(cursors: Offsets) -> NeighbourRows:
    """Turn each share's counts into the places where it is to write."""
    starts = np.empty(cursors.shape[1] + 1, dtype=np.int64)
    _accumulate(cursors, starts)
    return NeighbourRows(starts, np.empty(starts[-1], dtype=np.uint32))


def inspect_rows(rows: NeighbourRows) -> tuple[bool, bool]:
    """Whether the rows are sorted, in range and without repeats, and if so whether symmetric.

    Symmetry is judged by a 64-bit checksum that cancels between (i, j) and (j, i), which reads
    memory in order. One unmatched entry always shows; several hide with a chance of 2⁻⁶⁴.
    """
    found = in_threads(lambda span: _inspect(*rows, *span), pairwise(_row_limits(rows)))
    return all(tidy for tidy, _ in found), sum(int(total) for _, total in found) % 2**64 == 0


@kernel
def _is_listed(edges: Nodes) -> bool:
    """Whether i ≤ j in each row, and the rows strictly ascend."""
    last = np.int64(-1)
    for k in range(len(edges)):
        key = np.int64(edges[k, 0]) << 32 | np.int64(edges[k, 1])
        if key <= last or edges[k, 0] > edges[k, 1]:
            return False
        last = key
    return True


@kernel
def _count_ends(edges: Nodes, half: bool, counts: Offsets) -> None:
    for k in range(len(edges)):
        i, j = edges[k, 0], edges[k, 1]
        if half:
            counts[max(i, j)] += 1
        else:
            counts[i] += 1
            counts[j] += i != j


@kernel
def _place_ends(edges: Nodes, half: bool, cursor: Offsets, out: Nodes) -> None:
    """A half goes by its later nodes, since sorting the rows transposes it."""
    for k in range(len(edges)):
        i, j = edges[k, 0], edges[k, 1]
        if half:
            i, j = max(i, j), min(i, j)
        out[np.uint64(cursor[i])] = j
        cursor[i] += 1
        if not half and i != j:
            out[np.uint64(cursor[j])] = i
            cursor[j] += 1


@kernel
def _count_nodes(nodes: Nodes, counts: Offsets) -> None:
    for node in nodes:
        counts[node] += 1


@kernel
def _write_nodes(
    starts: Offsets, neighbours: Nodes, first: int, stop: int, cursor: Offsets, out: Nodes
) -> None:
    for node in range(first, stop):
        for k in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            other = neighbours[k]
            out[np.uint64(cursor[other])] = node
            cursor[other] += 1


@kernel
def _accumulate(cursors: Offsets, starts: Offsets) -> None:
    total = 0
    for node in range(cursors.shape[1]):
        starts[node] = total
        for share in range(cursors.shape[0]):
            count = cursors[share, node]
            cursors[share, node] = total
            total += count
    starts[-1] = total


@kernel
def _write_blocks(
    starts: Offsets,
    neighbours: Nodes,
    nodes: Nodes,
    block: Nodes,
    last: Nodes,
    cursor: Offsets,
    out: Nodes,
) -> None:
    """With an empty `out`, only count."""
    for node in nodes:
        own = block[node]
        for k in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            other = block[neighbours[k]]
            if last[other] != own:
                last[other] = own
                if len(out):
                    out[np.uint64(cursor[other])] = own
                cursor[other] += 1


@kernel
def _inspect(starts: Offsets, neighbours: Nodes, first: int, stop: int) -> tuple[bool, np.uint64]:
    tidy, total = True, np.uint64(0)
    for node in range(first, stop):
        i, previous = np.uint64(node), np.int64(-1)
        for k in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            j = np.uint64(neighbours[k])
            tidy &= bool(np.int64(j) > previous)
            previous = np.int64(j)
            # SplitMix64's mixer, which maps only 0 to 0.
            mixed = min(i, j) << np.uint64(32) | max(i, j)
            mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
            mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
            mixed ^= mixed >> np.uint64(31)
            total += mixed * (np.uint64(i < j) - np.uint64(j < i))
        tidy &= bool(previous < len(starts) - 1)
    return tidy, total
