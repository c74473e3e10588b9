"""Sums for a factor on pairs of groups, without visiting all pairs of nodes.

Within each group the nodes stand in falling fitness. So a node's partners in a group are first
near, and visited one by one, and then far: so small that 1 − exp(−r) is its Taylor series to
rounding error, and they enter through their moments. Each near pair has over a fifth of a link.
The nodes with no near partner in a group share one series.
"""

from math import factorial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.rates import Floats, chance, product, read_only
from netrenorm.numerics.threads import in_threads, spans

Index = NDArray[np.int64]

_NEAR, _ORDER = 0.25, 12
_SERIES = np.array([-((-1) ** k) / factorial(k) for k in range(1, _ORDER + 1)])
_PIECES = 16


def by_group(fitness: Floats, labels: NDArray[np.integer], groups: int) -> tuple[Index, Index]:
    """The places of positive fitness, by group and falling fitness, and where each group starts."""
    order = np.flatnonzero(fitness)
    order = order[np.argsort(-fitness[order], kind="stable")]
    # NumPy sorts narrow whole numbers in linear time.
    order = order[np.argsort(labels[order].astype(np.min_scalar_type(groups)), kind="stable")]
    return order, np.searchsorted(labels[order], np.arange(groups + 1))


class GroupPairs:
    """The pairs of distinct nodes, with the rates δ x_i y_j table[labels[i], labels[j]]."""

    def __init__(self, x: Floats, y: Floats, labels: NDArray[np.integer], table: Floats) -> None:
        self._x, self._y, self._own = x, y, table.diagonal()[labels]
        self._table = read_only(np.ascontiguousarray(table))
        self._rows = by_group(x, labels, len(table))
        self._columns = self._rows if y is x else by_group(y, labels, len(table))

    def by_row(self, delta: float, amounts: Floats | None = None) -> Floats:
        """For each i, Σ_j amounts_j p_ij, and in a second row Σ_j amounts_j r_ij exp(−r_ij)."""
        (rows, row_starts), (columns, starts) = self._rows, self._columns
        amounts = np.ones(len(self._y)) if amounts is None else amounts
        x, y = np.sqrt(delta) * self._x[rows], np.sqrt(delta) * self._y[columns]
        weights, ordered = amounts[columns], np.zeros((2, len(rows)))
        moments = _moments(y, weights, starts)

        def fill(span: slice) -> None:
            partners = y, weights, moments, starts
            _sum_rows(span.start, span.stop, x, row_starts, *partners, self._table, ordered)

        groups = len(self._table)
        in_threads(fill, spans(groups, groups // _PIECES + 1 if len(x) > 1 << 14 else groups))
        sums = np.zeros((2, len(self._x)))
        sums[:, rows] = ordered
        own = np.minimum(product(delta, self._x, self._y, self._own), 1000)
        sums[1] -= amounts * own * np.exp(-own)
        sums[0] -= amounts * chance(own)
        return sums


@kernel
def _moments(y: Floats, weights: Floats, starts: Index) -> Floats:
    """Σ weight (y / y_j)ᵏ over each member j and those after it in its group."""
    moments = np.zeros((len(y), _ORDER))
    for group in range(len(starts) - 1):
        for j in range(starts[group + 1] - 1, starts[group] - 1, -1):
            last = j + 1 == starts[group + 1]
            fall, power = 0.0 if last or y[j] == 0 else y[j + 1] / y[j], 1.0
            for k in range(_ORDER):
                power *= fall
                moments[j, k] = weights[j] + (0.0 if last else power * moments[j + 1, k])
    return moments


@kernel
def _sum_rows(
    first: int,
    last: int,
    x: Floats,
    row_starts: Index,
    y: Floats,
    weights: Floats,
    moments: Floats,
    starts: Index,
    table: Floats,
    sums: Floats,
) -> None:
    for g in range(first, last):
        top, stop = row_starts[g], row_starts[g + 1]
        # What a row and all later ones have from far partners, in powers of that row's rates.
        shared = np.zeros((stop - top, _ORDER))
        for h in range(len(table)):
            if table[g, h] == 0 or starts[h] == starts[h + 1]:
                continue
            for i in range(top, stop):
                scale, j = table[g, h] * x[i], starts[h]
                while j < starts[h + 1] and scale * y[j] > _NEAR:
                    rate = min(scale * y[j], 1000.0)
                    unlinked = np.exp(-rate)
                    sums[0, i] += weights[j] * (1 - unlinked)
                    sums[1, i] += weights[j] * rate * unlinked
                    j += 1
                if j == starts[h + 1]:
                    continue
                rate, power = scale * y[j], 1.0
                if j == starts[h]:
                    for k in range(_ORDER):
                        power *= rate
                        shared[i - top, k] += power * moments[j, k]
                    break
                for k in range(_ORDER):
                    power *= rate
                    sums[0, i] += _SERIES[k] * power * moments[j, k]
                    sums[1, i] += (k + 1) * _SERIES[k] * power * moments[j, k]
        for i in range(top, stop):
            fall, power = x[i] / x[i - 1] if i > top and x[i] > 0 else 0.0, 1.0
            for k in range(_ORDER):
                power *= fall
                shared[i - top, k] += power * shared[max(i - top - 1, 0), k]
                sums[0, i] += _SERIES[k] * shared[i - top, k]
                sums[1, i] += (k + 1) * _SERIES[k] * shared[i - top, k]


def shared_factors(
    sources: sparse.csr_array, table: Floats, targets: sparse.csr_array, i: Any, j: Any
) -> Floats:
    """These entries of Z F Zᵀ. It is quickest where the pairs of a row follow each other."""
    shape, nodes = np.broadcast_shapes(np.shape(i), np.shape(j)), sources.shape[0]
    rows, columns = (np.broadcast_to(end, shape).astype(np.int64).ravel() for end in (i, j))
    if len(rows) and (
        min(rows.min(), columns.min()) < 0 or max(rows.max(), columns.max()) >= nodes
    ):
        raise IndexError(f"a pair lies outside the {nodes} nodes")
    sides = [(z.indptr, z.indices, z.data) for z in (sources, targets)]
    return np.reshape(_shared_factors(*sides[0], table, *sides[1], rows, columns), shape)


@kernel
def _shared_factors(
    starts: Index,
    groups: Index,
    shares: Floats,
    table: Floats,
    in_starts: Index,
    in_groups: Index,
    in_shares: Floats,
    rows: Index,
    columns: Index,
) -> Floats:
    factors, toward = np.zeros(len(rows)), np.zeros(len(table))
    first = 0
    while first < len(rows):
        i, stop, wanted = rows[first], first, 0
        while stop < len(rows) and rows[stop] == i:
            wanted += in_starts[columns[stop] + 1] - in_starts[columns[stop]]
            stop += 1
        # Either way adds in the same order, so a pair's f does not depend on the other pairs.
        whole_row = 8 * wanted > len(table)
        if whole_row:
            toward[:] = 0
            for a in range(starts[i], starts[i + 1]):
                share, row = shares[a], table[groups[a]]
                for h in range(len(row)):
                    toward[h] += share * row[h]
        for pair in range(first, stop):
            total = 0.0
            for b in range(in_starts[columns[pair]], in_starts[columns[pair] + 1]):
                mean = toward[in_groups[b]] if whole_row else 0.0
                for a in range(starts[i], starts[i] if whole_row else starts[i + 1]):
                    mean += shares[a] * table[groups[a], in_groups[b]]
                total += mean * in_shares[b]
            factors[pair] = total
        first = stop
    return factors
