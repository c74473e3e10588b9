"""A binary tree of boxes over points, down to single nodes, and the moments of their fitness.

Cells are listed parent first. One of n nodes is followed by its 2n − 2 descendants, so its children
and the cell after it follow from the counts. Lengths are chords, and most are held squared.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel

Floats = NDArray[np.float64]
Numbers = NDArray[np.int32]

# The columns of a box, after its centre. FLOOR is the least squared floor of its nodes.
HALF, RADIUS, FLOOR = 3, 6, 7
# The columns of the moments, after the total fitness. All are means weighted by fitness.
CENTROID, COVARIANCE, FITNESS, FITNESS_BY_PLACE, AMOUNT = 1, 4, 10, 11, 14
# An arc is not smooth at the antipode, so cells there are opened, as if this squared chord away.
AT_ANTIPODE = 1e-4


class Tree(NamedTuple):
    """Cell c holds the nodes `order[start[c]:][:sizes[c]]`. `points` are in that order too."""

    order: Numbers
    start: Numbers
    sizes: Numbers
    boxes: Floats
    points: Floats

    @classmethod
    def of(
        cls, points: Floats, floors: Floats, order: NDArray[np.integer], bounds: Numbers
    ) -> "Tree":
        """A tree for each run of `order` between `bounds`. That of a run at k has the root 2k."""
        order, points = order.astype(np.int32), points[order]
        start, count = np.zeros((2, 2 * len(order)), dtype=np.int32)
        start[2 * bounds[:-1]], count[2 * bounds[:-1]] = bounds[:-1], np.diff(bounds)
        tree = cls(order, start, count, np.zeros((len(start), 8)), points)
        _split(tree, floors)
        return tree

    def pieces(self, most: int) -> Numbers:
        """The largest cells of at most so many nodes, which hold each node once."""
        return np.asarray(_pieces(self.sizes, most))


@kernel
def _split(tree: Tree, floors: Floats) -> None:
    """Halve the longest side of each box. Unlike a median, that never parts one place's nodes."""
    order, start, count, boxes, points = tree
    for cell in range(len(start)):
        first, stop = start[cell], start[cell] + count[cell]
        if first == stop:
            continue
        longest, cut, widest, diagonal = 0, 0.0, 0.0, 0.0
        for axis in range(3):
            low = high = points[first, axis]
            for k in range(first + 1, stop):
                low, high = min(low, points[k, axis]), max(high, points[k, axis])
            centre = (low + high) / 2
            half = max(high - centre, centre - low)
            boxes[cell, axis], boxes[cell, HALF + axis] = centre, half
            diagonal += half * half
            if half > widest:
                longest, cut, widest = axis, centre if centre < high else low, half
        boxes[cell, RADIUS] = np.sqrt(diagonal)
        if count[cell] == 1:
            continue
        middle = first if widest else (first + stop) // 2
        for k in range(first, stop if widest else first):
            if points[k, longest] <= cut:
                order[k], order[middle] = order[middle], order[k]
                for axis in range(3):
                    points[k, axis], points[middle, axis] = points[middle, axis], points[k, axis]
                middle += 1
        right = cell + 2 * (middle - first)
        start[cell + 1], count[cell + 1] = first, middle - first
        start[right], count[right] = middle, stop - middle
    for cell in range(len(start) - 1, -1, -1):
        if count[cell] == 1:
            boxes[cell, FLOOR] = floors[order[start[cell]]]
        elif count[cell]:
            right = cell + 2 * count[cell + 1]
            boxes[cell, FLOOR] = min(boxes[cell + 1, FLOOR], boxes[right, FLOOR])


@kernel
def _pieces(count: Numbers, most: int) -> Numbers:
    found, size, cell = np.empty(len(count) // 2, np.int32), 0, 0
    while cell < len(count) - 1:
        if count[cell] <= most:
            found[size], size = cell, size + 1
            cell += 2 * count[cell] - 2
        cell += 1
    return found[:size].copy()


@kernel
def separation(boxes: Floats, one: int, other: int) -> tuple[float, float]:
    """Bounds on the squared chords between two cells' nodes, with the floors applied."""
    least = most = 0.0
    for axis in range(3):
        apart = abs(boxes[one, axis] - boxes[other, axis])
        halves = boxes[one, HALF + axis] + boxes[other, HALF + axis]
        least += max(apart - halves, 0.0) ** 2
        most += (apart + halves) ** 2
    # A box of two places is wider than their floors, and one of a single place has one floor.
    floor = max(boxes[one, FLOOR], boxes[other, FLOOR])
    return max(least, floor), max(most, floor)


@kernel
def split(
    boxes: Floats, sizes: Numbers, one: int, other: int
) -> tuple[tuple[int, int], tuple[int, int]]:
    """The two pairs of cells that halving the larger of these gives."""
    if (boxes[one, RADIUS], sizes[one]) > (boxes[other, RADIUS], sizes[other]):
        return (one + 1, other), (one + 2 * sizes[one + 1], other)
    return (one, other + 1), (one, other + 2 * sizes[other + 1])


@kernel
def totals_and_tops(tree: Tree, values: Floats) -> Floats:
    """For each cell, the sum and the largest of its nodes' values."""
    order, start, count = tree.order, tree.start, tree.sizes
    found = np.zeros((len(start), 2))
    for cell in range(len(start) - 1, -1, -1):
        if count[cell] == 1:
            found[cell, 0] = found[cell, 1] = values[order[start[cell]]]
        elif count[cell]:
            right = cell + 2 * count[cell + 1]
            found[cell, 0] = found[cell + 1, 0] + found[right, 0]
            found[cell, 1] = max(found[cell + 1, 1], found[right, 1])
    return found


@kernel
def moments_of(tree: Tree, fitness: Floats, amounts: Floats) -> Floats:
    """The covariance comes in the order xx, yy, zz, xy, yz, zx."""
    order, start, count, _, points = tree
    table = np.zeros((len(start), 15))
    for cell in range(len(start) - 1, -1, -1):
        if count[cell] == 1:
            table[cell, 0] = table[cell, FITNESS] = fitness[order[start[cell]]]
            table[cell, AMOUNT] = amounts[order[start[cell]]]
            for axis in range(3):
                table[cell, CENTROID + axis] = points[start[cell], axis]
        elif count[cell]:
            left, right = cell + 1, cell + 2 * count[cell + 1]
            if table[left, 0] < table[right, 0]:
                left, right = right, left
            table[cell, 0] = total = table[left, 0] + table[right, 0]
            share = table[right, 0] / total if total else 0.0
            for k in range(1, 15):
                table[cell, k] = table[left, k] + share * (table[right, k] - table[left, k])
            fitter = table[right, FITNESS] - table[left, FITNESS]
            for axis in range(3):
                here, then = CENTROID + axis, CENTROID + (axis + 1) % 3
                step = table[right, here] - table[left, here]
                spread = share * (1 - share) * step
                table[cell, COVARIANCE + axis] += spread * step
                table[cell, COVARIANCE + 3 + axis] += spread * (
                    table[right, then] - table[left, then]
                )
                table[cell, FITNESS_BY_PLACE + axis] += spread * fitter
    return table
