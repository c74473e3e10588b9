"""The factor on given nested groups, and the fitness that goes with it.

With C the count of a pair of groups and E its exposure, f = f_parent (a + C) / (a/μ + f_parent E):
the posterior mean under a Gamma prior around the parents' pair. Each level has a mean μ and a
shape a for each kind of pair. A node's fitness shrinks likewise toward its group's mean.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netrenorm.numerics.kernels.exposures import (
    add_listed_pairs,
    dense_group_sums,
    likeliest_shape,
    listed_rates,
)
from netrenorm.numerics.labels import block_index
from netrenorm.numerics.mixing.cells import Index, cell_tree, nested_labels
from netrenorm.numerics.mixing.seen_pairs import Floats, SeenPairs
from netrenorm.numerics.sides import split_levels

_ROUNDS, _MOST_UNSHRUNK_ROUNDS = 12, 200
_NO_CELLS = np.empty(0, dtype=np.uint32)


class Mixing(NamedTuple):
    """The rates x_i y_j matrix[labels_i, labels_j] of distinct nodes. Undirected, y is x."""

    fitness: Floats
    in_fitness: Floats | None
    labels: Index
    matrix: Floats

    @property
    def sides(self) -> tuple[Floats, Floats]:
        return self.fitness, self.fitness if self.in_fitness is None else self.in_fitness


def fit_groups(
    seen: SeenPairs, levels: Sequence[ArrayLike], rounds: int = _ROUNDS, start: Mixing | None = None
) -> Mixing:
    """The mixing of these nested groups. A round takes links + missing pairs + groups².

    With no `levels` the factor is a constant. On a dense factor a round takes N². A fitness that
    is fitted begins at that of `start`, or else at the degrees.
    """
    seen.require_links()
    fit = _Alternation(seen, _nested(seen, levels), start)
    fit.match_scale()
    for step in range(rounds):
        if step % 4 == 0 or step == 1:
            fit.shapes.clear()
        # Full steps would overshoot, since a link's count depends on its rate.
        fit.f = np.sqrt(fit.f * fit.next_factor()) if step else fit.next_factor()
        if seen.fitness is None:
            fit.update_fitness()
    matrix = (fit.f * fit.open)[fit.tree[0].index]
    return Mixing(fit.x, fit.y if seen.directed else None, fit.labels, matrix)


def uniform_log_likelihood(seen: SeenPairs, start: Mixing) -> float:
    """The most that f = 1 reaches with no shrinkage, where a fitness may tend to infinity."""
    fit = _Alternation(seen, _nested(seen, []), start)
    fit.f *= start.matrix.max()
    best = fit.log_likelihood()
    for _ in range(_MOST_UNSHRUNK_ROUNDS // 4):
        for _ in range(4):
            fit.update_fitness(shrink=False)
        best, before = max(best, fit.log_likelihood()), best
        if best - before < 0.1:
            break
    return best


def _nested(seen: SeenPairs, levels: Sequence[ArrayLike]) -> list[Index]:
    """Two sides are the top level."""
    if seen.sides is not None:
        labels = [block_index(own, seen.nodes)[0] for own in levels]
        levels = [*split_levels([*labels], seen.sides), seen.sides.astype(np.intp)]
    return nested_labels(levels, seen.nodes)


class _Alternation:
    """The state of a fit that improves the factor and the fitness in turn."""

    def __init__(self, seen: SeenPairs, levels: list[Index], start: Mixing | None) -> None:
        self.seen, self.labels = seen, levels[0]
        self.tree = cell_tree(levels, seen.directed)
        self.pairs = np.concatenate([seen.links, seen.missing]).view(np.uint32)
        i, j = self.pairs.T
        self.cells = self.tree[0].index[self.labels[i], self.labels[j]]
        self.dyadic = np.empty(0) if seen.dyadic is None else seen.dyadic[i, j]
        self.rates = np.empty(len(self.pairs))
        sides = seen.fitness or (start.sides if start else _degrees(seen))
        self.x, self.y = (np.array(side, dtype=float) for side in sides)
        self.scale = 1.0
        self.f = np.ones(len(self.tree[0].parents))
        self.shapes: dict[Hashable, float] = {}
        # A cell inside a side has no exposure, and in the end a factor of 0.
        self.open = np.ones(len(self.f))
        if seen.sides is not None:
            second = np.bincount(self.labels, seen.sides) > 0
            self.open[self.tree[0].index[second[:, np.newaxis] == second]] = 0

    def match_scale(self) -> None:
        """Start from about the likeliest constant, whatever the units of the fitness."""
        self.f *= len(self.seen.links) / self._cell_rates().sum()
        for _ in range(50):
            counts, exposures = self._cell_sums()
            ratio = (counts.sum() + 1) / (exposures.sum() + 1)
            self.f *= ratio
            if abs(ratio - 1) < 0.05:
                break
        self.scale = float(self.f[0])

    def next_factor(self) -> Floats:
        counts, exposures = self._cell_sums()
        sums = [[counts, exposures / self.f]]
        for cells in self.tree[:-1]:
            sums.append([_totals(cells.parents, part) for part in sums[-1]])
        f = np.array([self.scale])
        for level in reversed(range(len(self.tree))):
            f = f[self.tree[level].parents]
            for kind in self.tree[level].kinds:
                count, exposure = sums[level][0][kind], sums[level][1][kind] * f[kind]
                mean = (count.sum() + 1) / (exposure.sum() + 1)
                f[kind] *= mean * self._shrunk((level, kind.start), count, exposure * mean)
        return f

    def update_fitness(self, shrink: bool = True) -> None:
        sources, targets = self._node_rates()
        first = np.zeros((self.seen.nodes, 2))
        second = np.zeros_like(first) if self.seen.directed else first
        self._add_listed(_NO_CELLS, first, second)
        step = self._next_fitness if shrink else _unshrunk_fitness
        self.x = step("out", self.x, first[:, 0].copy(), np.maximum(sources - first[:, 1], 0))
        if self.seen.directed:
            self.y = step("in", self.y, second[:, 0].copy(), np.maximum(targets - second[:, 1], 0))
        else:
            self.y = self.x

    def _next_fitness(self, side: str, x: Floats, count: Floats, exposed: Floats) -> Floats:
        sizes, usual = np.bincount(self.labels), x.mean()
        if (second := self.seen.sides) is not None:
            usual = np.where(np.bincount(self.labels, second), x[second].mean(), x[~second].mean())
        means = (_totals(self.labels, x) + usual) / (sizes + 1)
        mean = means[self.labels]
        return np.sqrt(x * mean * self._shrunk(side, count, exposed * mean / x))

    def log_likelihood(self) -> float:
        listed_rates(self.pairs, self.cells, self.dyadic, self.x, self.y, self.f, self.rates)
        absent = self._cell_rates().sum() - self.rates.sum()
        return float(np.log(-np.expm1(-self.rates[: len(self.seen.links)])).sum() - absent)

    def _shrunk(self, key: Hashable, count: Floats, exposure: Floats) -> Floats:
        """Each count over its exposure, drawn toward 1."""
        if key not in self.shapes:
            self.shapes[key] = likeliest_shape(count, exposure)
        return (self.shapes[key] + count) / (self.shapes[key] + exposure)

    def _add_listed(self, cells: np.ndarray, first: Floats, second: Floats) -> None:
        listed_rates(self.pairs, self.cells, self.dyadic, self.x, self.y, self.f, self.rates)
        add_listed_pairs(self.pairs, len(self.seen.links), self.rates, cells, first, second)

    def _cell_sums(self) -> tuple[Floats, Floats]:
        """Each cell's count, and the part of its rate that is exposed."""
        listed = np.zeros((len(self.f), 2))
        self._add_listed(self.cells, listed, listed)
        return listed[:, 0].copy(), np.maximum(self._cell_rates() - listed[:, 1], 0)

    def _cell_rates(self) -> Floats:
        """The total rate of each cell's pairs of distinct nodes."""
        index = self.tree[0].index.ravel()
        if self.seen.dyadic is not None:
            rates = _totals(index, self._dense_sums()[0].ravel())
        else:
            products = np.outer(_totals(self.labels, self.x), _totals(self.labels, self.y))
            products[np.diag_indices_from(products)] -= _totals(self.labels, self.x * self.y)
            rates = _totals(index, products.ravel()) * self.f * self.open
        return rates if self.seen.directed else rates / 2

    def _node_rates(self) -> tuple[Floats, Floats]:
        """The total rate from each node to all others, and to it from them."""
        if self.seen.dyadic is not None:
            return self._dense_sums()[1:]
        matrix, labels = (self.f * self.open)[self.tree[0].index], self.labels
        own = self.x * self.y * matrix.diagonal()[labels]
        outward = np.einsum("rs,s->r", matrix, _totals(labels, self.y))
        inward = np.einsum("rs,r->s", matrix, _totals(labels, self.x))
        return self.x * outward[labels] - own, self.y * inward[labels] - own

    def _dense_sums(self) -> tuple[Floats, Floats, Floats]:
        labels, matrix = self.labels.astype(np.uint32), (self.f * self.open)[self.tree[0].index]
        return dense_group_sums(self.seen.dyadic, self.x, self.y, labels, matrix)


def _unshrunk_fitness(_: str, x: Floats, count: Floats, exposed: Floats) -> Floats:
    # The constant stops a node that is linked to all others, or to none.
    return x * np.sqrt((count + 1e-3) / (exposed + 1e-3))


def _totals(index: np.ndarray, values: Floats) -> Floats:
    return np.asarray(np.bincount(index, values), dtype=np.float64)


def _degrees(seen: SeenPairs) -> tuple[Floats, Floats]:
    """A first fitness, which no node lacks."""
    out, into = (np.bincount(ends, minlength=seen.nodes) for ends in seen.links.T)
    if not seen.directed:
        out = into = out + into
    return (out + 0.5) / np.sqrt(out.sum()), (into + 0.5) / np.sqrt(out.sum())
