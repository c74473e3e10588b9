"""A model with p = z / (1 + z), carried from the nodes to any blocks by p_IJ = 1 − ∏ (1 − p_ij).

That makes the blocks' rate Σ ln(1 + z_ij), a sum over every pair of their members.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.rates import Floats, Term, chance
from netrenorm.numerics.threads import in_threads, spans
from netrenorm.study.scores import Pairs

_MOST_VISITED_NODES = 2000
# Rounding ln x to 1/4096 changes no rate by more than 0.025%, and a small rate not at all.
_STEPS = 4096
_PRECISION = 1e-6
# Elimination keeps that precision over this range of ln x.
_BAND = 24
_PIECE = 1 << 13


class _Side(NamedTuple):
    """The nodes' factors are shares @ factors. In order of fitness, they are read in sequence."""

    shares: sparse.csc_array
    factors: Floats

    def of_blocks(self, labels: NDArray[np.integer]) -> Floats:
        shares, shape = self.shares, (labels.max() + 1, len(self.factors))
        merged = sparse.csc_array((shares.data, labels[shares.indices], shares.indptr), shape)
        return merged @ self.factors


class Carried:
    """The rates of `odds` are the z of the nodes' pairs."""

    def __init__(self, odds: Term) -> None:
        self._odds = odds

    def predict(self, labels: NDArray[np.integer], pairs: Pairs) -> tuple[Floats, Floats | None]:
        """The rates of these pairs of blocks, and the rows of expected out- and in-degrees.

        There are no degrees where they would need the sum over every pair of a sampled level.
        """
        if not self._odds.factor.uniform or len(labels) <= _MOST_VISITED_NODES:
            matrix = self._visited(labels)
        else:
            sources = self._sides[0].of_blocks(labels)
            targets = self._sides[1].of_blocks(labels)
            if not pairs.exact:

                def rates(span: slice) -> Floats:
                    ends = sources.take(pairs.i[span], axis=0), targets.take(pairs.j[span], axis=0)
                    return np.einsum("pk,pk->p", *ends)

                return np.concatenate(in_threads(rates, spans(len(pairs.i), _PIECE))), None
            matrix = np.einsum("ik,jk->ij", sources, targets)
        chosen = matrix[pairs.i, pairs.j]
        np.fill_diagonal(chance(matrix), 0)
        return chosen, np.array([matrix.sum(axis=1), matrix.sum(axis=0)])

    def _visited(self, labels: NDArray[np.integer]) -> Floats:
        members = sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))
        matrix = np.zeros((members.shape[0],) * 2)
        for rows in self._odds.strips():
            by_block = members @ np.log1p(self._odds.strip(rows, 0)).T
            for label, row in zip(labels[rows], by_block.T, strict=True):
                matrix[label] += row
        return matrix

    @cached_property
    def _sides(self) -> tuple[_Side, _Side]:
        """For f = 1, ln(1 + x y) = Σ a_k(x) b_k(y) with some dozens of k, and then a block's
        factors are the sums of its members'.
        """
        scale = np.sqrt(self._odds.delta)
        u, sources = _rounded(scale * self._odds.fitness)
        v, targets = _rounded(scale * self._odds.target_fitness)
        bands = (u - u[0]) // _BAND
        first, second = [], []
        for band in np.unique(bands):
            own, other = _factors(u[bands == band], v)
            first.append(np.zeros((len(u), own.shape[1])))
            first[-1][bands == band] = own
            second.append(other)
        return _Side(sources, np.hstack(first)), _Side(targets, np.hstack(second))


def _factors(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """A and B with A Bᵀ = ln(1 + exp(u + v)), by Gaussian elimination on a grid."""
    grid_u, grid_v = (np.union1d(np.floor(8 * logs), np.ceil(8 * logs)) / 8 for logs in (u, v))
    u, v = np.append(grid_u, u), np.append(grid_v, v)
    logs = np.add.outer(grid_u, grid_v)
    exact = np.logaddexp(0, logs)
    # A pivot far from x y = 1 gives terms that dwarf their sum, whose digits are then lost.
    left, preference = exact.copy(), np.exp(-np.abs(logs) / 2)
    first: list[Floats] = []
    second: list[Floats] = []
    while (errors := np.abs(left) / exact).max() > _PRECISION:
        i, j = np.unravel_index(((errors > _PRECISION) * errors * preference).argmax(), left.shape)
        column, row = np.logaddexp(0, u + v[j]), np.logaddexp(0, u[i] + v)
        for a, b in zip(first, second, strict=True):
            column -= a * b[j]
            row -= a[i] * b
        first.append(column)
        second.append(row / row[j])
        left -= np.outer(column[: len(grid_u)], second[-1][: len(grid_v)])
        left[i], left[:, j] = 0, 0
    return np.stack(first, axis=1)[len(grid_u) :], np.stack(second, axis=1)[len(grid_v) :]


def _rounded(fitness: Floats) -> tuple[Floats, sparse.csc_array]:
    """The distinct rounded logs, and in each one's column its nodes' fitness over its own."""
    logs = np.log(np.where(fitness > 0, fitness, fitness.max()))
    steps, places = np.unique(np.round(logs * _STEPS), return_inverse=True)
    shares = fitness / np.exp(steps / _STEPS)[places]
    return steps / _STEPS, sparse.csc_array((shares, (np.arange(len(fitness)), places)))
