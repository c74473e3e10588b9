"""Exact draws at the rates x_i y_j d_ij^−γ.

For two cells, events come at the rate that their least distance allows. Each falls on a pair in
proportion to fitness, and is kept with that pair's true rate over the bound. Cells are split until
few events are wasted, either by a loose bound or by falling on one pair again.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.point_tree import FLOOR, Floats, Numbers, Tree, separation, split
from netrenorm.numerics.kernels.vector_math import fused

# So few events cost less than a split, however many of them are wasted.
_FEW_EVENTS = 1.5
# The most that a bound may exceed a rate by, where there are more.
_LOOSE = 3.0


@kernel
def fired_pairs(
    tree: Tree,
    roots: tuple[Numbers, Numbers],
    scales: Floats,
    sides: tuple[Floats, Floats],
    exponent: float,
    sphere: bool,
    one_way: bool,
    rng: Generator,
) -> NDArray[np.int64]:
    """i << 32 | j for the events between each pair of cells, perhaps repeated. None has i = j.

    Their rates are times `scales`. `sides` has the cells' totals and tops of x and of y. Two-way
    events run from a node to one that is later in the tree.
    """
    order, start, count, boxes, points = tree
    x, y = sides
    keys, tight = [np.int64(0)][:0], _LOOSE ** (2 / max(abs(exponent), 0.01))
    wait, stack = rng.standard_exponential(), [(np.int64(0), np.int64(0))][:0]
    for pair, scale in enumerate(scales):
        stack.append((np.int64(roots[0][pair]), np.int64(roots[1][pair])))
        while stack:
            one, other = stack.pop()
            single = count[one] == 1 and count[other] == 1
            if x[one, 0] == 0 or y[other, 0] == 0 or (single and one == other):
                continue
            if not one_way and start[other] + count[other] <= start[one] + 1:
                continue
            least, most = separation(boxes, one, other)
            limit = _limit(least, most, single, exponent, sphere)
            bound = scale * np.exp(-exponent / 2 * np.log(limit))
            events = x[one, 0] * bound * y[other, 0]
            if not (single or events <= _FEW_EVENTS) and (
                most > tight * least or x[one, 1] * bound * y[other, 1] > 1
            ):
                first, second = split(boxes, count, one, other)
                stack.append(first)
                stack.append(second)
                continue
            while wait < events:
                events = 0.0 if single else events - wait
                wait = rng.standard_exponential()
                i, j = _pick(count, x, one, rng.random()), _pick(count, y, other, rng.random())
                i, j = i + start[one], j + start[other]
                if i == j or (i > j and not one_way):
                    continue
                square = 0.0
                for axis in range(3):
                    square += (points[i, axis] - points[j, axis]) ** 2
                square = _squared_distance(square or _floor(tree, one, i), sphere)
                if single or rng.standard_exponential() >= exponent / 2 * np.log(square / limit):
                    source, target = np.int64(order[i]), np.int64(order[j])
                    swapped = source > target and not one_way
                    keys.append(target << 32 | source if swapped else source << 32 | target)
            wait -= events
    return np.array(keys)


@kernel
def pairs_above(
    tree: Tree,
    roots: tuple[Numbers, Numbers],
    lowest: Floats,
    sides: tuple[Floats, Floats],
    exponent: float,
    sphere: bool,
    one_way: bool,
    room: int,
) -> NDArray[np.int64]:
    """As `fired_pairs`, those whose rate is over `lowest`, until they fill the room."""
    order, start, count, boxes, _ = tree
    keys, stack = [np.int64(0)][:0], [(np.int64(0), np.int64(0))][:0]
    for pair, bar in enumerate(lowest):
        stack.append((np.int64(roots[0][pair]), np.int64(roots[1][pair])))
        while stack and len(keys) < room:
            one, other = stack.pop()
            single = count[one] == 1 and count[other] == 1
            if (single and one == other) or (
                not one_way and start[other] + count[other] <= start[one] + 1
            ):
                continue
            least, most = separation(boxes, one, other)
            bound = _limit(least, most, single, exponent, sphere) ** (-exponent / 2)
            if sides[0][one, 1] * bound * sides[1][other, 1] <= bar:
                continue
            if single:
                keys.append(np.int64(order[start[one]]) << 32 | order[start[other]])
            else:
                first, second = split(boxes, count, one, other)
                stack.append(first)
                stack.append(second)
    return np.array(keys)


@fused
def _limit(least: float, most: float, single: bool, exponent: float, sphere: bool) -> float:
    """The squared distance that bounds the rates. An arc is longer than its chord, by up to π/2."""
    if single:
        return _squared_distance(least, sphere)
    return least if exponent > 0 else 2.5 * most


@fused
def _squared_distance(square: float, sphere: bool) -> float:
    return (2 * np.arcsin(min(np.sqrt(square) / 2, 1.0))) ** 2 if sphere else square


@fused
def _floor(tree: Tree, cell: int, node: int) -> float:
    while tree.sizes[cell] > 1:
        right = cell + 2 * tree.sizes[cell + 1]
        cell = right if node >= tree.start[right] else cell + 1
    return tree.boxes[cell, FLOOR]


@fused
def _pick(count: Numbers, totals: Floats, cell: int, share: float) -> int:
    """The rank of one of its nodes, in proportion to fitness. No running sum hides a small one."""
    rest, size, rank = share * totals[cell, 0], np.int64(count[cell]), 0
    while size > 1:
        left, held = totals[cell + 1, 0], np.int64(count[cell + 1])
        beyond = (rest >= left) & (left < totals[cell, 0])
        rest -= left * beyond
        rank += held * beyond
        cell += 1 + beyond * (2 * held - 1)
        size = held + beyond * (size - 2 * held)
    return rank
