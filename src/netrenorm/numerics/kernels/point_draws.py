"""Exact draws at the rates x_i y_j d_ij^−γ.

For two cells, events come at the rate that their least distance allows. Each falls on a pair in
proportion to fitness, and is kept with that pair's true rate over the bound. Cells are split until
few events are wasted, either by a loose bound or by falling on one pair again.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.point_tree import RADIUS, Floats, Tree, separation
from netrenorm.numerics.kernels.vector_math import fused

# So few events cost less than a split, however many of them are wasted.
_FEW_EVENTS = 1.5
# The most that a bound may exceed a rate by, where there are more.
_LOOSE = 3.0


@kernel
def fired_pairs(
    tree: Tree,
    piece: int,
    sides: tuple[Floats, Floats],
    exponent: float,
    sphere: bool,
    one_way: bool,
    rng: Generator,
) -> NDArray[np.int64]:
    """i << 32 | j for the events from the nodes of one cell, perhaps repeated. None has i = j.

    `sides` has the cells' totals and tops of x and of y.
    """
    order, start, count, boxes, _ = tree
    x, y = sides
    keys, size = np.empty(1 << 12, np.int64), 0
    tight = _LOOSE ** (2 / max(abs(exponent), 0.01))
    wait, stack = rng.standard_exponential(), [(np.int64(piece), np.int64(0))]
    while stack:
        one, other = stack.pop()
        single = count[one] == 1 and count[other] == 1
        if x[one, 0] == 0 or y[other, 0] == 0 or (single and one == other):
            continue
        if not one_way and start[other] + count[other] <= start[one] + 1:
            continue
        least, most = separation(boxes, one, other)
        # An arc is longer than its chord, by up to π/2.
        limit = least if exponent > 0 else 2.5 * most
        limit = _squared_distance(least, sphere) if single else limit
        bound = np.exp(-exponent / 2 * np.log(limit))
        events = x[one, 0] * bound * y[other, 0]
        if not (single or events <= _FEW_EVENTS) and (
            most > tight * least or x[one, 1] * bound * y[other, 1] > 1
        ):
            if (boxes[one, RADIUS], count[one]) > (boxes[other, RADIUS], count[other]):
                stack.append((one + 1, other))
                stack.append((one + 2 * count[one + 1], other))
            else:
                stack.append((one, other + 1))
                stack.append((one, other + 2 * count[other + 1]))
            continue
        while wait < events:
            events = 0.0 if single else events - wait
            wait = rng.standard_exponential()
            i, j = _pick(count, x, one, rng.random()), _pick(count, y, other, rng.random())
            if i == j or (i > j and not one_way):
                continue
            square = _squared_distance(separation(boxes, i, j)[0], sphere)
            if single or rng.standard_exponential() >= exponent / 2 * np.log(square / limit):
                if size == len(keys):
                    keys = np.concatenate((keys, keys))
                source, target = np.int64(order[start[i]]), np.int64(order[start[j]])
                if source > target and not one_way:
                    source, target = target, source
                keys[size], size = source << 32 | target, size + 1
        wait -= events
    return keys[:size]


@fused
def _squared_distance(square: float, sphere: bool) -> float:
    return (2 * np.arcsin(min(np.sqrt(square) / 2, 1.0))) ** 2 if sphere else square


@fused
def _pick(count: NDArray[np.int32], totals: Floats, cell: int, share: float) -> int:
    """The cell of a single node, in proportion to fitness. No running sum hides a small one."""
    rest = share * totals[cell, 0]
    while count[cell] > 1:
        left, right = totals[cell + 1, 0], cell + 2 * count[cell + 1]
        beyond = (rest >= left) & (totals[right, 0] > 0)
        rest -= left * beyond
        cell += 1 + beyond * (right - cell - 1)
    return cell
