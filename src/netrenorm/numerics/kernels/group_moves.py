"""Move nodes between groups, to raise the degree-corrected Poisson likelihood.

That is Σ h(m_rs) over ordered pairs of groups, less Σ h(e_r) for the groups' out- and in-degrees,
with h(v) = v ln v. Undirected, it is half of that. One loop serves both: a row lists the ends of
a node's or a group's links, as j or, if directed, as 2j for a link to j and 2j + 1 for one from j.
Counts are whole, so that h comes from a table.
"""

from math import log
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.ordering import Nodes

Floats = NDArray[np.float64]
Counts = NDArray[np.int32 | np.int64]
Groups = NDArray[np.uint16]

_TABLE = 1 << 16
V_LOG_V = np.arange(_TABLE) * np.log(np.maximum(np.arange(_TABLE), 1))


class Multigraph(NamedTuple):
    """Rows of ends with their `counts`. `loops` holds self-loops, twice each if undirected."""

    starts: NDArray[np.int64]
    ends: Nodes
    counts: Counts
    loops: Counts
    directed: int


@kernel
def group_counts(graph: Multigraph, labels: Groups, groups: int) -> Counts:
    """A row for each group, with the count at each of its ends."""
    shift = graph.directed
    m = np.zeros((groups, groups << shift), dtype=graph.counts.dtype)
    for i in range(len(labels)):
        r = labels[i]
        for p in range(np.uint64(graph.starts[i]), np.uint64(graph.starts[i + 1])):
            end = graph.ends[p]
            m[r, labels[end >> shift] << shift | end & shift] += graph.counts[p]
        for way in range(shift + 1):
            m[r, r << shift | way] += graph.loops[i]
    return m


@kernel
def _h(table: Floats, v: int) -> float:
    return table[np.uint64(v)] if v < _TABLE else v * log(v)


@kernel
def sweep(
    graph: Multigraph,
    labels: Groups,
    m: Counts,
    h: Floats,
    tries: int,
    noise: float,
    move: bool,
    rng: Generator,
) -> tuple[Floats, Groups]:
    """Each node's best other group among `tries`, and the gain. `h` is `V_LOG_V`.

    If `move`, a node that gains goes there at once, unless it is its group's last, and `labels`
    and `m` follow. With `noise` 1, the group is drawn in proportion to the likelihood.
    """
    starts, ends, counts, loops, shift = graph
    nodes, (groups, width) = len(labels), m.shape
    sizes, totals = np.zeros(groups, np.int64), np.zeros(width, np.int64)
    for i in range(nodes):
        sizes[labels[i]] += 1
    for group in range(groups):
        for c in range(width):
            totals[group << shift | c & shift] += m[group, c]
    k, degree = np.zeros(width, m.dtype), np.zeros(2, np.int64)
    near, amounts = np.empty(width + 1, np.uint32), np.empty(width, m.dtype)
    tried, options = np.full(groups, -1), np.arange(min(tries, groups))
    gains, goals = np.full(nodes, -np.inf), labels.copy()
    offset = int(rng.random() * nodes)
    for turn in range(nodes):
        # In order from a random start: a shuffle would miss the cache at every row.
        i = turn + offset - nodes * (turn + offset >= nodes)
        r, first, stop = np.int64(labels[i]), starts[i], starts[i + 1]
        if (first == stop and not loops[i]) or (move and sizes[r] == 1):
            continue
        if groups > tries:
            _propose(graph, labels, groups, i, options, rng)
        used = np.uint64(0)
        for p in range(np.uint64(first), np.uint64(stop)):
            end = np.uint64(labels[np.uint64(ends[p] >> shift)] << shift | ends[p] & shift)
            near[used] = end
            used += np.uint64(k[end] == 0)
            k[end] += counts[p]
        degree[0] = degree[1] = loops[i]
        leave = 0.0
        for q in range(used):
            amounts[q] = k[near[q]]
            degree[near[q] & shift] += amounts[q]
            leave += _h(h, m[r, near[q]] - amounts[q]) - _h(h, m[r, near[q]])
        for way in range(shift + 1):
            a, loop = r << shift | way, loops[i]
            leave += _h(h, totals[a]) - _h(h, totals[a] - degree[way])
            # The sum above took the group's own cell for any other.
            leave += (_h(h, m[r, a] - k[a] - k[a ^ shift] - loop) + _h(h, m[r, a])) / 2
            leave -= _h(h, m[r, a] - k[a])
        if noise:
            leave += noise * log(rng.standard_exponential())
        tried[r], best, goal = i, -np.inf, r
        for s in options:
            if tried[s] == i:
                continue
            tried[s], gain, row = i, leave, np.uint64(s)
            for q in range(used):
                gain += _h(h, m[row, near[q]] + amounts[q]) - _h(h, m[row, near[q]])
            for way in range(shift + 1):
                a, b = r << shift | way ^ shift, s << shift | way
                gain += _h(h, totals[b]) - _h(h, totals[b] + degree[way])
                gain += (_h(h, m[s, b] + k[b] + k[b ^ shift] + loops[i]) + _h(h, m[s, b])) / 2
                gain -= _h(h, m[s, b] + k[b])
                if k[a] and k[b]:
                    # The cell between the two groups both gains and loses.
                    shared = m[s, a]
                    gain += _h(h, shared + k[a] - k[b]) + _h(h, shared)
                    gain -= _h(h, shared + k[a]) + _h(h, shared - k[b])
            if noise:
                gain -= noise * log(rng.standard_exponential())
            if gain > best:
                best, goal = gain, s
        gains[i], goals[i] = best, goal
        if move and best > 1e-6:
            labels[i] = goal
            for s, sign in ((r, -1), (goal, 1)):
                sizes[s] += sign
                for q in range(used):
                    m[s, near[q]] += sign * amounts[q]
                    m[near[q] >> shift, s << shift | ~near[q] & shift] += sign * amounts[q]
                for way in range(shift + 1):
                    m[s, s << shift | way] += sign * loops[i]
                    totals[s << shift | way] += sign * degree[way]
        for q in range(used):
            k[near[q]] = 0
    return gains, goals


@kernel
def _propose(
    graph: Multigraph, labels: Groups, groups: int, i: int, options: NDArray, rng: Generator
) -> None:
    """In turn, the group of a node one step and two steps from i."""
    starts, ends, _, _, shift = graph
    first, degree = starts[i], starts[i + 1] - starts[i]
    for t in range(len(options)):
        # The fraction that is left of one draw serves for the second step.
        draw = rng.random() * (degree or groups)
        if not degree:
            options[t] = int(draw)
            continue
        j = ends[first + int(draw)] >> shift
        if t % 2:
            j = ends[starts[j] + int((draw - int(draw)) * (starts[j + 1] - starts[j]))] >> shift
        options[t] = labels[j]
