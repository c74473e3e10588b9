"""An exact sampler for a factor on pairs of groups, in time about nodes + links + groups².

A block's part in each group acts as a node of its own. For two groups, a source whose largest rate
passes 1 skips along the targets, as with f = 1. For all other sources the events are drawn one by
one, and with rates that low few of them repeat a link.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, from_edge_lists, listed_edges
from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.group_sums import by_group
from netrenorm.numerics.kernels.skipping import (
    Members,
    Streams,
    block_tails,
    next_to_fire,
    pick,
    with_room,
)
from netrenorm.numerics.rates import Floats, Term, read_only
from netrenorm.numerics.threads import in_threads, spans

_PIECES, _SMALLEST_PIECE = 16, 1 << 14


def sample_by_groups(
    term: Term,
    sources: sparse.csr_array,
    targets: sparse.csr_array,
    table: Floats,
    streams: Streams,
) -> list[Edges]:
    """Each link once."""
    nodes, groups, root = len(term.fitness), len(table), np.sqrt(term.delta)
    rows = _parts(root * term.fitness, sources)
    columns = _parts(root * term.target_fitness, targets) if term.one_way else rows
    table = read_only(np.ascontiguousarray(table))

    def draw(span: slice) -> Edges:
        rng = streams(span.start)
        return _draw(span.start, span.stop, rows, columns, table, term.one_way, rng)

    size = groups // _PIECES + 1 if nodes > _SMALLEST_PIECE else groups
    pieces = in_threads(draw, spans(groups, size))
    looped = np.flatnonzero(streams(groups).standard_exponential(nodes) < term.loop_rates())
    pieces.append(np.column_stack([looped, looped]).astype(np.int32))
    return [listed_edges(from_edge_lists(pieces, nodes, directed=term.one_way, half=True), True)]


def _parts(fitness: Floats, shares: sparse.csr_array) -> Members:
    owners: NDArray[np.uint32] = np.repeat(
        np.arange(len(fitness), dtype=np.uint32), np.diff(shares.indptr)
    )
    sizes = fitness[owners] * shares.data
    order, starts = by_group(sizes, shares.indices, shares.shape[1])
    return sizes[order], block_tails(sizes[order], starts), owners[order], starts


@kernel
def _draw(
    first: int,
    last: int,
    sources: Members,
    targets: Members,
    table: Floats,
    one_way: bool,
    rng: Generator,
) -> Edges:
    x, x_tails, x_nodes, x_starts = sources
    y, y_tails, y_nodes, y_starts = targets
    edges = np.empty((1024, 2), dtype=np.int32)
    used = np.int64(0)
    # The wait for an event runs on from one pair of groups to the next, since most have none.
    wait = rng.standard_exponential()
    for g in range(first, last):
        for h in range(0 if one_way else g, len(table)):
            factor, i, stop = table[g, h], x_starts[g], x_starts[g + 1]
            column, column_stop = y_starts[h], y_starts[h + 1]
            if factor == 0 or column == column_stop:
                continue
            # Within a group each two-way pair comes up in both orders, of which one counts.
            once = g == h and not one_way
            while i < stop and factor * x[i] * y[column] > 1:
                if used + column_stop - column >= len(edges):
                    edges = with_room(edges, used, column_stop - column)
                j, _ = next_to_fire(y, i + 1 if once else column, column_stop, factor, x[i], rng)
                while j < column_stop:
                    edges[used, 0], edges[used, 1] = x_nodes[i], y_nodes[j]
                    used += x_nodes[i] != y_nodes[j]
                    j, _ = next_to_fire(y, j + 1, column_stop, factor, x[i], rng)
                i += 1
            if i == stop:
                continue
            wait -= factor * x_tails[i] * y_tails[column]
            while wait < 0:
                if used == len(edges):
                    edges = with_room(edges, used, 1)
                source = pick(x_tails, i, stop, rng.random())
                target = pick(y_tails, column, column_stop, rng.random())
                edges[used, 0], edges[used, 1] = x_nodes[source], y_nodes[target]
                used += x_nodes[source] != y_nodes[target] and not (once and target < source)
                wait += rng.standard_exponential()
    return edges[:used]
