"""Count, draw and rank the pairs under links between groups, where r_ij = s x_i y_j and each link
has a scale s of its own. The time grows with the coarse and the fine links, and not with the pairs.

With both groups in order of falling size, the pairs whose rate is above a bound form a staircase
in one corner. Those are visited, and each is a likely link. The rest are taken together.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel

Floats = NDArray[np.float64]
Numbers = NDArray[np.int32]

# Below this rate, so many terms of the series of 1 − exp(−r) leave a relative error of 4e-14.
_LIGHT, _TERMS = 0.5, 12
_SERIES = -1 / np.cumprod(-np.arange(1.0, _TERMS + 1))
# Beyond this rate, 1 − exp(−r) is 1 in floating point.
_CERTAIN = 38.0
_NEXT = np.uint64(1)


class Side(NamedTuple):
    """The nodes of positive size, by group and then by falling size. Group g starts at
    `starts[g]`, and `tails` is the size of each node and of those after it in its group."""

    nodes: Numbers
    sizes: Floats
    tails: Floats
    starts: NDArray[np.int64]


@kernel
def tail_sums(sizes: Floats, starts: NDArray[np.int64]) -> Floats:
    tails = sizes.copy()
    for group in range(len(starts) - 1):
        for n in range(starts[group + 1] - 2, starts[group] - 1, -1):
            tails[n] += tails[n + 1]
    return tails


@kernel
def tail_powers(sizes: Floats, starts: NDArray[np.int64]) -> Floats:
    """Σ (x_m / x_n)^k over the members m from n on, for k = 1, 2... As ratios, none overflows."""
    powers = np.ones((len(sizes), _TERMS))
    for group in range(len(starts) - 1):
        for n in range(starts[group + 1] - 2, starts[group] - 1, -1):
            ratio, power = sizes[n + 1] / sizes[n], 1.0
            for k in range(_TERMS):
                power *= ratio
                powers[n, k] += power * powers[n + 1, k]
    return powers


@kernel
def count_linked(
    rows: Side, columns: Side, of_rows: Floats, of_columns: Floats, links: Numbers, scales: Floats
) -> Floats:
    """Σ (1 − exp(−r)) over all ordered pairs under each link, given each side's `tail_powers`."""
    counts = np.zeros(len(links))
    for link in range(len(links)):
        a, b = links[link, 0], links[link, 1]
        first, stop = columns.starts[b], columns.starts[b + 1]
        total = 0.0
        for i in range(rows.starts[a], rows.starts[a + 1] if first < stop else 0):
            scale, j = scales[link] * rows.sizes[i], first
            while j < stop and scale * columns.sizes[j] > _LIGHT:
                total += 1 - np.exp(-scale * columns.sizes[j])
                j += 1
            if j < stop:
                rate, series = scale * columns.sizes[j], 0.0
                for k in range(_TERMS - 1, -1, -1):
                    # A row with no heavy pair stands for all the rows after it too.
                    height = of_rows[i, k] if j == first else 1.0
                    series = rate * (series + _SERIES[k] * height * of_columns[j, k])
                total += series
            if j == first:
                break
        counts[link] = total
    return counts


@kernel
def draw_linked(
    rows: Side,
    columns: Side,
    apart: Floats,
    links: Numbers,
    scales: Floats,
    totals: Floats,
    self_loops: bool,
    edges: Numbers,
    rng: Generator,
) -> int:
    """Write at least one pair, perhaps repeated, under each link whose total rate is positive.
    Return their number: if that is beyond the room in `edges`, only the number is right.

    A likely link is drawn unconditioned until it has a pair. Under an unlikely one the first event
    comes at a truncated exponential time, at a pair chosen in proportion to its rate, and the time
    left is unconditioned. `apart` is `rows.tails` with each row counted by its rate to the other
    members of its own group.
    """
    sources, x, x_tails, row_starts = rows
    targets, y, y_tails, column_starts = columns

    # Inner functions are inlined, which spares a count of references to each array at each call.
    def member(tails: Floats, first: int, stop: int) -> int:
        """A place from `first` on, in proportion to the size there."""
        count = stop - first
        left = tails[np.uint64(first)] * (1 - rng.random()) if count > 1 else 0.0
        while count > 1:
            half = count >> 1
            first += half * (tails[np.uint64(first + half)] >= left)
            count -= half
        return first

    def write(used: int, i: int, j: int) -> bool:
        """Whether the pair is of distinct nodes."""
        place = np.uint64(min(used, len(edges) - 1))
        source, target = sources[np.uint64(i)], targets[np.uint64(j)]
        edges[place, 0], edges[place, 1] = source, target
        return bool(source != target)

    used = 0
    for link in range(len(links)):
        total, a, b = totals[link], np.uint64(links[link, 0]), np.uint64(links[link, 1])
        if total == 0:
            continue
        top, bottom = row_starts[a], row_starts[a + _NEXT]
        first, stop = column_starts[b], column_starts[b + _NEXT]

        before, left, forced = used, 1.0, 0
        if total < 1:
            # Most links of a sparse graph have no second event, which one draw often shows.
            second, left = rng.standard_exponential(), -1.0
            if second < total:
                left = 1 + (np.log1p(rng.random() * np.expm1(-total)) - second) / total
            forced = 1 + (left >= 0)
        for _ in range(forced):
            if a != b or self_loops:
                write(used, member(x_tails, top, bottom), member(y_tails, first, stop))
            else:
                i = member(apart, top, bottom)
                # Any member but the largest has at most half of the size, so few draws fail.
                start = first + (targets[first] == sources[i])
                while not write(used, i, member(y_tails, start, stop)):
                    pass
            used += 1

        i, scale = top if left > 0 else bottom, scales[link] * left
        while i < bottom:
            j = first
            while j < stop and scale * x[i] * y[j] > _LIGHT:
                rate = scale * x[i] * y[j]
                if rate > _CERTAIN or rng.standard_exponential() < rate:
                    used += write(used, i, j) or self_loops
                j += 1
            time = scale * (x_tails[i] if j == first else x[i]) * y_tails[j] if j < stop else 0.0
            while time > 0:
                time -= rng.standard_exponential()
                if time > 0:
                    row = member(x_tails, i, bottom) if j == first else i
                    used += write(used, row, member(y_tails, j, stop)) or self_loops
            i = bottom if j == first else i + 1
            if i == bottom and used == before:
                i = top
    return used


@kernel
def list_likeliest(
    rows: Side,
    columns: Side,
    links: Numbers,
    scales: Floats,
    divisors: Floats,
    ordered: bool,
    count: int,
) -> Numbers:
    """The `count` pairs of distinct nodes with the largest (1 − exp(−r)) / divisor.

    It is quickest if the links with the likeliest pairs come first.
    """
    pairs, chances = np.empty((2 * count, 2), dtype=np.int32), np.empty(2 * count)
    used, floor = 0 * count, 0.0  # a literal 0 would have Numba compile the next kernel twice
    for link in range(len(links)):
        a, b = links[link, 0], links[link, 1]
        for i in range(rows.starts[a], rows.starts[a + 1]):
            first = i + 1 if a == b and not ordered else columns.starts[b]
            j = first
            while j < columns.starts[b + 1]:
                rate = scales[link] * rows.sizes[i] * columns.sizes[j]
                chance = -np.expm1(-rate) / divisors[link]
                if not chance > floor:
                    break
                pairs[used, 0], pairs[used, 1] = rows.nodes[i], columns.nodes[j]
                chances[used] = chance
                used += rows.nodes[i] != columns.nodes[j]
                if used == len(chances):
                    floor, used = _keep_largest(pairs, chances, count), count
                j += 1
            if j == first:
                break
    if used > count:
        _keep_largest(pairs, chances[:used], count)
    return pairs[: min(used, count)]


@kernel
def _keep_largest(pairs: Numbers, chances: Floats, count: int) -> float:
    """Move the `count` largest to the front, and return the least of them."""
    # Bisection on the bits, since Numba's partition takes long to compile.
    bits = chances.view(np.int64)
    low, high = np.int64(0), np.int64(0x7FF0 << 48)  # those of 0 and of infinity
    while high - low > 1:
        middle, above = low + (high - low) // 2, 0
        for value in bits:
            above += value >= middle
        low, high = (middle, high) if above >= count else (low, middle)
    ties = count
    for value in bits:
        ties -= value > low
    kept, least = 0, np.inf
    for k in range(len(bits)):
        if bits[k] > low or (bits[k] == low and ties > 0):
            ties, least = ties - (bits[k] == low), min(least, chances[k])
            pairs[kept, 0], pairs[kept, 1], bits[kept] = pairs[k, 0], pairs[k, 1], bits[k]
            kept += 1
    return least
