"""Sums of x_i y_j d_ij^−γ, or of the chances that it gives, between two cells, such as blocks.

Two cells that are small beside their distance count as two pairs of nodes, which have the right
mean and variance of the squared distance.
"""

import numpy as np

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.point_tree import (
    AT_ANTIPODE,
    CENTROID,
    COVARIANCE,
    FITNESS,
    FLOOR,
    RADIUS,
    Floats,
    Numbers,
    Tree,
    separation,
    split,
)
from netrenorm.numerics.kernels.vector_math import fused, quick_exp, saturation, to_log_distances

_BATCH = 1024
_HIGH_RATE = 0.05
# Up to so many pairs are quicker one by one than by splitting their cells.
_FEW = 48


@kernel
def sum_between(
    tree: Tree,
    roots: tuple[Numbers, Numbers],
    scales: Floats,
    moments: tuple[Floats, Floats],
    tops: tuple[Floats, Floats],
    nodes: Floats,
    exponent: float,
    sphere: bool,
    angle: float,
    found: Floats,
) -> None:
    """Add to `found`, for each pair of roots. `nodes` has rows of x, y and the squared floors.

    Where a pair's scale is positive, sum (1 − exp(−scale × rate)) / scale in place of the rate.
    """
    _, start, count, boxes, points = tree
    x, y = moments
    squares, weights, peaks = np.empty((3, _BATCH + _FEW))
    owners, size, stack = np.empty(_BATCH + _FEW, np.int64), 0, [(np.int64(0), np.int64(0))][:0]
    for pair in range(len(found)):
        stack.append((np.int64(roots[0][pair]), np.int64(roots[1][pair])))
        while stack:
            one, other = stack.pop()
            weight = x[one, 0] * y[other, 0]
            if weight == 0:
                continue
            apart = opposite = 0.0
            for axis in range(3):
                apart += (boxes[one, axis] - boxes[other, axis]) ** 2
                opposite += (boxes[one, axis] + boxes[other, axis]) ** 2
            apart = min(apart, max(opposite, AT_ANTIPODE)) if sphere else apart
            nested = one <= other < one + 2 * count[one] - 1
            nested |= other <= one < other + 2 * count[other] - 1
            before, radii = size, boxes[one, RADIUS] + boxes[other, RADIUS]
            whole, scale = not nested and radii**2 <= angle**2 * apart, scales[pair]
            if whole and scale:
                least, most = separation(boxes, one, other)
                bound = (least if exponent > 0 else 2.5 * most) ** (-exponent / 2)
                whole = scale * tops[0][one, 1] * bound * tops[1][other, 1] <= _HIGH_RATE
            if whole:
                mean, spread = _squared_chord(x, one, y, other)
                for square in (mean - spread, mean + spread):
                    squares[size], weights[size] = max(square, boxes[one, FLOOR]), weight / 2
                    peaks[size] = scale * x[one, FITNESS] * y[other, FITNESS]
                    size += 1
            elif np.int64(count[one]) * count[other] <= _FEW:
                for i in range(start[one], start[one] + count[one]):
                    for j in range(start[other], start[other] + count[other]):
                        square = 0.0
                        for axis in range(3):
                            square += (points[i, axis] - points[j, axis]) ** 2
                        squares[size] = max(square, nodes[2, i])
                        weights[size] = nodes[0, i] * nodes[1, j]
                        peaks[size] = scale * weights[size]
                        size += i != j
            else:
                first, second = split(boxes, count, one, other)
                stack.append(first)
                stack.append(second)
            for k in range(before, size):
                owners[k] = pair
            if size >= _BATCH:
                _add_batch(squares, weights, peaks, owners, size, exponent, sphere, found)
                size = 0
    _add_batch(squares, weights, peaks, owners, size, exponent, sphere, found)


@fused
def _squared_chord(x: Floats, one: int, y: Floats, other: int) -> tuple[float, float]:
    """Its mean and standard deviation."""
    mean = variance = 0.0
    for axis in range(3):
        here, then = CENTROID + axis, CENTROID + (axis + 1) % 3
        step = x[one, here] - y[other, here]
        own = x[one, COVARIANCE + axis] + y[other, COVARIANCE + axis]
        mixed = x[one, COVARIANCE + 3 + axis] + y[other, COVARIANCE + 3 + axis]
        mean += step * step + own
        variance += step * (step * own + 2 * (x[one, then] - y[other, then]) * mixed)
    return mean, 2 * np.sqrt(abs(variance))


@fused
def _add_batch(
    squares: Floats,
    weights: Floats,
    peaks: Floats,
    owners: Numbers,
    size: int,
    exponent: float,
    sphere: bool,
    found: Floats,
) -> None:
    to_log_distances(squares, size, sphere)
    for k in range(size):
        factor = quick_exp(-exponent * squares[k])
        weights[k] *= factor * saturation(factor * peaks[k])[0]
    for k in range(size):
        found[owners[k]] += weights[k]
