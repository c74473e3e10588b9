"""Exact samplers for f = 1, in time proportional to nodes plus links.

A pair is linked if a Poisson process of rate r = δ x_i y_j fires within unit time. Along a list
of partners whose rates are at most R, lay intervals of length R end to end and draw an exponential
distance. It lands in some partner's interval, and that partner is linked if it lands within the
first r. So every pair has the chance 1 − exp(−r), and most unlinked ones are never visited.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.ordering import Nodes, counting_order
from netrenorm.numerics.rates import Term
from netrenorm.numerics.threads import in_threads, spans

Floats = NDArray[np.float64]
Edges = NDArray[np.int32]
Offsets = NDArray[np.int64]
Streams = Callable[[int], Generator]
# Block by block in falling fitness: the fitness, its tails, the nodes, and where each block starts.
Members = tuple[Floats, Floats, Nodes, Offsets]

# Beyond this rate, 1 − exp(−r) is 1 in floating point.
_CERTAIN = 38.0
_PIECES, _SMALLEST_PIECE = 32, 1 << 14


def sample_edges(term: Term, streams: Streams) -> list[Edges]:
    """Each link once. A node draws its links in order of its partners' falling fitness: to all
    others if the term is one-way, and else to the nodes before it.
    """
    nodes = len(term.fitness)
    # The leading bits of a float sort it to within an eighth, and a bound needs no more.
    keys = term.target_fitness.view(np.int64) >> 49
    order, place, _ = counting_order(keys.max() - keys)
    stops = np.full_like(place, nodes) if term.one_way else place
    ordered = term.target_fitness[order]
    bound = np.maximum.accumulate(ordered[::-1])[::-1].copy()

    def draw(span: slice) -> Edges:
        # A read-only or strided view would have the kernel compiled again.
        rows = term.fitness[span].copy(), term.loop_rates(span), stops[span], span.start
        return _draw_rows(ordered, bound, order, *rows, term.delta, streams(span.start))

    return in_threads(draw, spans(nodes, max(_SMALLEST_PIECE, nodes // _PIECES + 1)))


def sample_edges_given(
    term: Term, index: NDArray[np.intp], links: Edges, scales: Floats, streams: Streams
) -> list[Edges]:
    """At least one link, perhaps repeated, under each link between blocks of positive fitness.

    Under link k the ordered pair (i, j) has the rate `scales[k]` x_i y_j, also if i = j.
    """
    sources = _members(term.fitness, index)
    targets = _members(term.target_fitness, index) if term.one_way else sources

    def draw(span: slice) -> Edges:
        return _draw_under(links[span], scales[span], sources, targets, streams(span.start))

    return in_threads(draw, spans(len(links), max(_SMALLEST_PIECE, len(links) // _PIECES + 1)))


def _members(fitness: Floats, index: NDArray[np.intp]) -> Members:
    active = np.flatnonzero(fitness)
    active = active[np.argsort(-fitness[active], kind="stable")]
    order, _, starts = counting_order(index[active])
    members = active[order].astype(np.uint32)
    ordered = fitness[members]
    return ordered, block_tails(ordered, starts), members, starts


@kernel
def with_room(edges: Edges, used: int, wanted: int) -> Edges:
    larger = np.empty((2 * used + wanted, 2), dtype=np.int32)
    for k in range(used):
        larger[k, 0], larger[k, 1] = edges[k, 0], edges[k, 1]
    return larger


@kernel
def _draw_rows(
    ordered: Floats,
    bound: Floats,
    order: Nodes,
    fitness: Floats,
    loops: Floats,
    stops: Nodes,
    first: int,
    delta: float,
    rng: Generator,
) -> Edges:
    edges = np.empty((len(ordered) + 16 * len(stops), 2), dtype=np.int32)
    used = 0
    for row in range(len(stops)):
        stop = int(np.int64(stops[row]))
        if used + stop >= len(edges):
            edges = with_room(edges, used, len(ordered))
        # δ times the smaller fitness overflows only if the rate does.
        scale = delta * fitness[row]
        if rng.standard_exponential() < loops[row]:
            edges[used, 0] = edges[used, 1] = first + row
            used += 1
        k = 0
        while k < stop:
            if scale * ordered[np.uint64(k)] < _CERTAIN:
                most = scale * bound[np.uint64(k)]
                distance = rng.standard_exponential()
                if not distance < most * (stop - k):
                    break
                skip = min(int(distance / most), stop - k - 1)
                k += skip
                linked = distance - skip * most < scale * ordered[np.uint64(k)]
            else:
                linked = True
            other = order[np.uint64(k)]
            edges[np.uint64(used), 0], edges[np.uint64(used), 1] = first + row, other
            used += linked & (other != first + row)
            k += 1
    return edges[:used]


@kernel
def block_tails(ordered: Floats, starts: Offsets) -> Floats:
    """The fitness of each member and of those after it in its block."""
    tails = np.empty(len(ordered))
    for block in range(len(starts) - 1):
        total = 0.0
        for k in range(starts[block + 1] - 1, starts[block] - 1, -1):
            total += ordered[k]
            tails[k] = total
    return tails


@kernel
def _rate(delta: float, x: float, y: float) -> float:
    """In this order the product overflows only if the result does."""
    return delta * min(x, y) * max(x, y)


@kernel
def pick(tails: Floats, low: int, high: int, uniform: float) -> int:
    """A member of a block, in proportion to its fitness."""
    target = (1 - uniform) * tails[low]
    while high - low > 1:
        middle = (low + high) // 2
        if tails[middle] >= target:
            low = middle
        else:
            high = middle
    return low


@kernel
def next_to_fire(
    ordered: Floats, k: int, stop: int, delta: float, partner: float, rng: Generator
) -> tuple[int, float]:
    """The next member from k on whose process with `partner` fires, and the time then left."""
    while k < stop:
        most = _rate(delta, ordered[k], partner)
        distance = rng.standard_exponential()
        if distance < most:
            return k, 1 - distance / most
        if not distance < most * (stop - k):
            break
        skip = min(int(distance / most), stop - k - 1)
        k += skip
        distance = max(distance - skip * most, 0.0)
        rate = _rate(delta, ordered[k], partner)
        if distance < rate:
            return k, 1 - distance / rate
        k += 1
    return stop, 0.0


@kernel
def _draw_under(
    links: Edges,
    scales: Floats,
    sources: Members,
    targets: Members,
    rng: Generator,
) -> Edges:
    """Given that two blocks' processes fire, the first does so at a truncated exponential time,
    at a pair chosen in proportion to its rate. For the time left all run unconditioned. The same
    holds for one node and a block, so nodes with no link are skipped too.
    """
    x, x_tails, x_nodes, x_starts = sources
    y, y_tails, y_nodes, y_starts = targets
    edges = np.empty((2 * len(links), 2), dtype=np.int32)
    used = np.int64(0)
    for link in range(len(links)):
        a, b, scale = links[link, 0], links[link, 1], scales[link]
        row, row_stop = x_starts[a], x_starts[a + 1]
        column, column_stop = y_starts[b], y_starts[b + 1]
        total = _rate(scale, x_tails[row], y_tails[column])
        scale *= max(0.0, 1 + np.log1p(rng.random() * np.expm1(-total)) / total) if total else 0.0
        i, left = pick(x_tails, row, row_stop, rng.random()), 0.0
        while i < row_stop:
            if used + column_stop - column >= len(edges):
                edges = with_room(edges, used, column_stop - column + 1)
            j, start = pick(y_tails, column, column_stop, rng.random()), column
            while j < column_stop:
                edges[used, 0], edges[used, 1] = x_nodes[i], y_nodes[j]
                used += 1
                if left == 0:
                    break
                j, _ = next_to_fire(y, start, column_stop, scale * left, x[i], rng)
                start = j + 1
            i, left = next_to_fire(x, row, row_stop, scale, y_tails[column], rng)
            row = i + 1
    return edges[:used]
