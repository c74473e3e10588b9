"""Degrees, neighbours' degrees and triangles of many small graphs, each a string of bits."""

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import count_bits, kernel
from netrenorm.numerics.threads import in_threads, spans

Counts = NDArray[np.int64]
Words = NDArray[np.uint64]

_REVERSED = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")
_PIECE_BYTES = 1 << 18


def count_in_packed(bits: NDArray[np.uint8], nodes: int) -> Counts:
    """The three counts, each with a row a graph and a column a node."""
    counts = np.zeros((3, len(bits), nodes), dtype=np.int64)
    length = bits.shape[1]

    def count(span: slice) -> None:
        # Lowest bit first, with spare words so that reading may run past the last row.
        padded = np.zeros((span.stop - span.start, length // 8 + 3), dtype="<u8")
        padded.view(np.uint8)[:, :length] = _REVERSED.take(bits[span])
        _count(padded.astype(np.uint64, copy=False), *counts[:, span])

    in_threads(count, spans(len(bits), _PIECE_BYTES // (length + 1) + 1))
    return counts


@kernel
def _count(graphs: Words, degrees: Counts, sums: Counts, triangles: Counts) -> None:
    nodes = degrees.shape[1]
    width = (nodes + 63) // 64
    # Bit b of columns[w, i] is the link between i and 64w + b.
    columns = np.empty((width, 64 * width), dtype=np.uint64)
    common = np.empty(nodes, dtype=np.uint64)
    one = np.uint64(1)
    for graph in range(len(graphs)):
        _unpack(graphs[graph], nodes, columns)
        degree, total, doubled = degrees[graph], sums[graph], triangles[graph]
        for w in range(width):
            for i in range(nodes):
                degree[i] += np.int64(count_bits(columns[w, i]))
        # These loops run over linked and unlinked pairs alike, so that they vectorize.
        for i in range(1, nodes):
            for j in range(i):
                common[j] = 0
            for w in range(width):
                own = columns[w, i]
                for j in range(i):
                    common[j] += count_bits(columns[w, j] & own)
            word, shift, own_degree = i >> 6, np.uint64(i & 63), degree[i]
            own_doubled = own_total = np.int64(0)
            for j in range(i):
                linked = -np.int64(columns[word, j] >> shift & one)
                shared = np.int64(common[j]) & linked
                doubled[j] += shared
                total[j] += own_degree & linked
                own_doubled += shared
                own_total += degree[j] & linked
            doubled[i] += own_doubled
            total[i] += own_total
        for i in range(nodes):
            doubled[i] >>= 1


@kernel
def _unpack(graph: Words, nodes: int, columns: Words) -> None:
    """Both triangles of the adjacency matrix, without the diagonal, from the upper one."""
    width, one = len(columns), np.uint64(1)
    for w in range(width):
        for i in range(64 * width):
            columns[w, i] = 0
    origin = 0  # where column 0 of the row would be
    for i in range(nodes):
        for w in range((i + 1) >> 6, width):
            low, high = max(64 * w, i + 1), min(64 * w + 64, nodes)
            if low < high:
                at, shift = (origin + low) >> 6, np.uint64((origin + low) & 63)
                word = graph[at] >> shift | graph[at + 1] << one << (np.uint64(63) - shift)
                word &= ~np.uint64(0) >> np.uint64(64 - high + low)
                columns[w, i] = word << np.uint64(low & 63)
        origin += nodes - i - 1

    square = np.empty(64, dtype=np.uint64)
    for a in range(width):
        for b in range(a, width):
            for k in range(64):
                square[k] = columns[b, 64 * a + k]
            # Transpose 64×64 bits by swapping ever smaller off-diagonal squares.
            step, keep = 32, np.uint64(0xFFFFFFFF)
            while step:
                for base in range(0, 64, 2 * step):
                    for k in range(base, base + step):
                        swap = (square[k] >> np.uint64(step) ^ square[k + step]) & keep
                        square[k] ^= swap << np.uint64(step)
                        square[k + step] ^= swap
                step >>= 1
                keep ^= keep << np.uint64(step)
            for k in range(64):
                columns[a, 64 * b + k] |= square[k]
