"""For each node, sums over all others of a function of the rate exp(u_i) y_j d_ij^−γ.

Neighbours share a walk through the tree. It lists the partners that are near, or whose rate is
high, one by one. Any other cell counts as two partners, placed so that the mean and variance of the
squared distance are right, and so are the mean of the fitness and its covariance with that.
"""

from typing import NamedTuple

import numpy as np

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.point_tree import (
    AMOUNT,
    AT_ANTIPODE,
    CENTROID,
    COVARIANCE,
    FITNESS,
    FITNESS_BY_PLACE,
    HALF,
    RADIUS,
    Floats,
    Numbers,
    Tree,
    separation,
)
from netrenorm.numerics.kernels.vector_math import (
    fused,
    quick_exp,
    reordered,
    saturation,
    to_log_distances,
)

# Nodes share a walk if the logs of their fitness are this close.
_BAND = 2.0
# Up to so many nodes are as quick one by one as through their moments.
_FEW = 3
# The rows of the entries to be summed.
_SQUARE, _FITNESS, _TOTAL, _AMOUNT, _VALUE = range(5)


class Walk(NamedTuple):
    """What decides which cells are opened. While it stays, the sums are smooth in the rates."""

    angle: float
    exponent: float
    logs: Floats  # for each node in the tree's order: u, less the ln of a high rate
    tops: Floats  # for each cell: ln of the largest y


class Rates(NamedTuple):
    exponent: float
    sphere: bool
    bounded: bool
    logs: Floats  # u, in the tree's order
    nodes: Floats  # in that order, rows of y, the amounts and the squared floors
    moments: Floats


@kernel
def sum_rows(
    tree: Tree,
    cells: Numbers,
    walk: Walk,
    rates: Rates,
    skipped: tuple[Numbers, Numbers],
    found: Floats,
) -> None:
    """Fill the rows of these cells' nodes with Σφ, Σc, Σφ L, Σc L, Σc L² and Σc × amount.

    φ is the chance of a link if `bounded`, and else the rate. c is its slope in ln r. L is ln d.
    `skipped` has the offsets and the partners, in the tree's order, of pairs to leave out.
    """
    near, far = np.empty(len(tree.order), np.int32), np.empty(len(tree.order), np.int32)
    offsets, partners = skipped
    for cell in cells:
        first, stop = tree.start[cell], tree.start[cell] + tree.sizes[cell]
        done = np.zeros(stop - first, np.bool_)
        room = 0
        for node in range(first, stop):
            room = max(room, offsets[node + 1] - offsets[node])
            done[node - first] = rates.logs[node] == -np.inf
        while not done.all():
            top = -np.inf
            for node in range(first, stop):
                top = top if done[node - first] else max(top, walk.logs[node])
            singles, wholes = _list_partners(tree, cell, walk, top, rates, near, far)
            size = singles + 2 * wholes
            entries, places = np.empty((5, size + room)), np.empty((3, singles))
            table = np.empty((15, wholes))
            _gather(tree.points, rates, near[:singles], far[:wholes], entries, places, table)
            for node in range(first, stop):
                if done[node - first] or walk.logs[node] < top - _BAND:
                    continue
                done[node - first] = True
                _place(
                    tree.points, node, rates.nodes[2, node], singles, wholes, entries, places, table
                )
                left_out = partners[offsets[node] : offsets[node + 1]]
                end = _leave_out(
                    tree.points, rates.nodes, node, left_out, near[:singles], entries, size
                )
                to_log_distances(entries[_SQUARE], end, rates.sphere)
                _add_up(entries, end, rates.logs[node], rates, found[tree.order[node]])


@fused
def _list_partners(
    tree: Tree, own: int, walk: Walk, top: float, rates: Rates, near: Numbers, far: Numbers
) -> tuple[int, int]:
    start, count, boxes, moments = tree.start, tree.sizes, tree.boxes, rates.moments
    singles = wholes = cell = 0
    while cell < len(start) - 1:
        size = count[cell]
        if size <= _FEW or cell == own:
            for node in range(start[cell], start[cell] + size):
                near[singles], singles = node, singles + 1
        elif (holds_own := cell < own < cell + 2 * size - 1) or moments[cell, 0] > 0:
            if holds_own or not _is_far(boxes, own, cell, walk.angle, rates.sphere):
                cell += 1
                continue
            least, most = separation(boxes, own, cell)
            bound = least if walk.exponent > 0 else 2.5 * most
            if top + walk.tops[cell] > walk.exponent / 2 * np.log(bound):
                cell += 1
                continue
            far[wholes], wholes = cell, wholes + 1
        cell += 2 * size - 1
    return singles, wholes


@fused
def _is_far(boxes: Floats, own: int, cell: int, angle: float, sphere: bool) -> bool:
    apart = opposite = 0.0
    for axis in range(3):
        half = boxes[own, HALF + axis]
        apart += max(abs(boxes[cell, axis] - boxes[own, axis]) - half, 0.0) ** 2
        opposite += max(abs(boxes[cell, axis] + boxes[own, axis]) - half, 0.0) ** 2
    square = boxes[cell, RADIUS] ** 2
    if sphere and square > angle**2 * max(opposite, AT_ANTIPODE):
        return False
    return square <= angle**2 * apart


@fused
def _gather(
    points: Floats,
    rates: Rates,
    near: Numbers,
    far: Numbers,
    entries: Floats,
    places: Floats,
    table: Floats,
) -> None:
    nodes, moments = rates.nodes, rates.moments
    for k in range(len(near)):
        entries[_FITNESS, k], entries[_AMOUNT, k] = nodes[0, near[k]], nodes[1, near[k]]
        for axis in range(3):
            places[axis, k] = points[near[k], axis]
    for k in range(len(far)):
        for column in range(15):
            table[column, k] = moments[far[k], column]
        for entry in (len(near) + k, len(near) + len(far) + k):
            entries[_TOTAL, entry], entries[_AMOUNT, entry] = table[0, k] / 2, table[AMOUNT, k]


@fused
def _place(
    points: Floats,
    node: int,
    floor: float,
    singles: int,
    wholes: int,
    entries: Floats,
    places: Floats,
    table: Floats,
) -> None:
    """Each entry's squared chord from this node. No loop has so many arrays as to stay scalar."""
    a, b, c = points[node, 0], points[node, 1], points[node, 2]
    for k in range(singles):
        square = (places[0, k] - a) ** 2 + (places[1, k] - b) ** 2 + (places[2, k] - c) ** 2
        entries[_SQUARE, k] = square if square > floor else floor
    for k in range(singles):
        entries[_TOTAL, k] = entries[_FITNESS, k]
    middle = singles + wholes
    lower, upper = entries[_SQUARE, singles:middle], entries[_SQUARE, middle:]
    weaker, fitter = entries[_FITNESS, singles:middle], entries[_FITNESS, middle:]
    for k in range(wholes):
        x, y, z = table[CENTROID, k] - a, table[CENTROID + 1, k] - b, table[CENTROID + 2, k] - c
        upper[k] = 2 * np.sqrt(
            abs(
                x * (x * table[COVARIANCE, k] + 2 * y * table[COVARIANCE + 3, k])
                + y * (y * table[COVARIANCE + 1, k] + 2 * z * table[COVARIANCE + 4, k])
                + z * (z * table[COVARIANCE + 2, k] + 2 * x * table[COVARIANCE + 5, k])
            )
        )
    for k in range(wholes):
        x, y, z = table[CENTROID, k] - a, table[CENTROID + 1, k] - b, table[CENTROID + 2, k] - c
        spread = table[COVARIANCE, k] + table[COVARIANCE + 1, k] + table[COVARIANCE + 2, k]
        lower[k] = x * x + y * y + z * z + spread
    for k in range(wholes):
        x, y, z = table[CENTROID, k] - a, table[CENTROID + 1, k] - b, table[CENTROID + 2, k] - c
        along = x * table[FITNESS_BY_PLACE, k] + y * table[FITNESS_BY_PLACE + 1, k]
        fitter[k] = (
            2 * (along + z * table[FITNESS_BY_PLACE + 2, k]) / (upper[k] + 1e-9 * lower[k] + 1e-300)
        )
    for k in range(wholes):
        mean, shift = table[FITNESS, k], fitter[k]
        weaker[k], fitter[k] = mean - shift, mean + shift
    for k in range(wholes):
        low, high = lower[k] - upper[k], lower[k] + upper[k]
        lower[k], upper[k] = low if low > floor else floor, high if high > floor else floor


@fused
def _leave_out(
    points: Floats,
    nodes: Floats,
    node: int,
    partners: Numbers,
    near: Numbers,
    entries: Floats,
    size: int,
) -> int:
    """A partner inside a whole cell has a low rate, so it can be subtracted."""
    entries[_TOTAL, np.searchsorted(near, node)] = 0
    for other in partners:
        k = np.searchsorted(near, other)
        if k < len(near) and near[k] == other:
            entries[_TOTAL, k] = 0
            continue
        square = 0.0
        for axis in range(3):
            square += (points[other, axis] - points[node, axis]) ** 2
        entries[_SQUARE, size], entries[_AMOUNT, size] = (
            max(square, nodes[2, node]),
            nodes[1, other],
        )
        entries[_FITNESS, size], entries[_TOTAL, size] = nodes[0, other], -nodes[0, other]
        size += 1
    return size


@fused
def _add_up(entries: Floats, size: int, log: float, rates: Rates, found: Floats) -> None:
    logs, values, exponent = entries[_SQUARE], entries[_VALUE], rates.exponent
    for k in range(size):
        values[k] = quick_exp(log - exponent * logs[k])
    _totals(entries, size, rates.bounded, found)


@reordered
def _totals(entries: Floats, size: int, bounded: bool, found: Floats) -> None:
    logs, fitness, totals = entries[_SQUARE], entries[_FITNESS], entries[_TOTAL]
    amounts, values = entries[_AMOUNT], entries[_VALUE]
    value = slope = value_by_log = slope_by_log = slope_by_square = coupled = 0.0
    for k in range(size):
        kept, unlinked = saturation(values[k] * fitness[k] if bounded else 0.0)
        rate = values[k] * totals[k]
        value += rate * kept
        slope += rate * unlinked
        value_by_log += rate * kept * logs[k]
        slope_by_log += rate * unlinked * logs[k]
        slope_by_square += rate * unlinked * logs[k] * logs[k]
        coupled += rate * unlinked * amounts[k]
    found[0], found[1], found[2] = value, slope, value_by_log
    found[3], found[4], found[5] = slope_by_log, slope_by_square, coupled
