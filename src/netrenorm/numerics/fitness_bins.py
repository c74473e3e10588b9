"""Sums over all pairs for f = 1, in time proportional to the number of nodes.

Within a bin of fitness, 2ᵉ⁻¹ ≤ x < 2ᵉ, a polynomial through 24 Chebyshev points matches
1 − exp(−sx) to rounding error, whatever s is. So in any such sum the bin's nodes can be replaced
by those points, suitably weighted. Sums avoid BLAS, whose rounding depends on its thread count.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.rates import Floats, Term, chance, link_sums, product
from netrenorm.numerics.threads import spans

_ORDER = 24
_ANGLES = np.pi * (np.arange(_ORDER) + 0.5) / _ORDER
_POINTS = (3 + np.cos(_ANGLES)) / 4
# Row k turns values at the points into the coefficient of the Chebyshev polynomial T_k.
_TO_SERIES = np.cos(np.outer(np.arange(_ORDER), _ANGLES)) * 2 / _ORDER
_TO_SERIES[0] /= 2
_PIECE = 1 << 14


class FitnessBins:
    """The nodes of positive fitness, as weighted points."""

    def __init__(self, fitness: Floats) -> None:
        self._fitness = fitness
        top = fitness.max() or 1.0
        self._lowest = int(np.frexp(fitness.min(where=fitness > 0, initial=top))[1])
        moments = np.zeros((_ORDER, int(np.frexp(top)[1]) - self._lowest + 1))
        for span in spans(len(fitness), _PIECE):
            piece = np.sort(fitness[span])
            position, bins = self._locate(piece[np.searchsorted(piece, 0, side="right") :])
            starts = np.flatnonzero(np.diff(bins, prepend=-1))
            sums = np.empty((_ORDER, len(starts)))
            previous, current, twice = position, np.ones(len(position)), 2 * position
            for row in sums:
                np.add.reduceat(current, starts, out=row)
                previous, current = current, np.subtract(twice * current, previous, out=previous)
            moments[:, bins[starts]] += sums
        self._weights = np.einsum("ka,kp->ap", moments, _TO_SERIES)
        # Pairs within a bin are all ordered pairs less the nodes' own. Where there is only one
        # node, leaving out both avoids a difference that could swamp the sum.
        self._crowded = moments[0] > 1

    def _locate(self, fitness: Floats) -> tuple[Floats, NDArray[np.intc]]:
        digits, powers = np.frexp(fitness)
        return 4 * digits - 3, powers - self._lowest

    def _rates(self, delta: float, other: "FitnessBins") -> Floats:
        """The rates from the points of bin a to those of the other's bin b, at [a + b]."""
        digits, power = np.frexp(delta)
        powers = np.arange(len(self._weights) + len(other._weights) - 1, dtype=np.intc)
        powers += self._lowest + other._lowest + power
        # A rate of 2¹² already makes a link certain.
        scales = np.ldexp(digits, np.minimum(powers, 16))
        return np.multiply.outer(scales, np.outer(_POINTS, _POINTS))

    @cached_property
    def _pair_weights(self) -> Floats:
        weights, count = self._weights, len(self._weights)
        pairs = np.zeros((2 * count - 1, _ORDER, _ORDER))
        for total in range(1, 2 * count - 2):
            a = np.arange(max(0, total - count + 1), (total + 1) // 2)
            pairs[total] = np.einsum("ap,aq->pq", weights[a], weights[total - a])
        for b in np.flatnonzero(self._crowded):
            pairs[2 * b] += (np.outer(weights[b], weights[b]) - np.diag(weights[b])) / 2
        return pairs

    def pairs(self, delta: float, self_loops: bool) -> tuple[Floats, Floats]:
        """Rates and weights that stand for all the pairs of a two-way term."""
        rates = self._rates(delta, self)
        if not self_loops:
            return rates.ravel(), self._pair_weights.ravel()
        own = rates[::2].diagonal(axis1=1, axis2=2) / 2
        return np.append(rates, own), np.append(self._pair_weights, self._weights)

    def weights_to(self, other: "FitnessBins") -> Floats:
        """With `rates_to`, these stand for every pair of one of these nodes and one of those."""
        count = len(other._weights)
        pairs = np.zeros((len(self._weights) + count - 1, _ORDER, _ORDER))
        for a in np.flatnonzero(self._weights.any(axis=1)):
            pairs[a : a + count] += np.einsum("p,bq->bpq", self._weights[a], other._weights)
        return pairs.ravel()

    def rates_to(self, other: "FitnessBins", delta: float) -> Floats:
        return self._rates(delta, other).ravel()

    def degrees(self, delta: float, other: "FitnessBins") -> Floats:
        """Each node's Σ p over the other's nodes, which leave it out if the other is this one."""
        chances, count = chance(self._rates(delta, other)), len(self._weights)
        values = np.zeros((count, _ORDER))
        for b in np.flatnonzero(other._weights.any(axis=1)):
            part = np.einsum("apq,q->ap", chances[b : b + count], other._weights[b])
            if other is self:
                part[b] = part[b] - chances[2 * b].diagonal() if self._crowded[b] else 0
            values += part
        series = np.einsum("kp,ap->ka", _TO_SERIES, values, order="C")

        degrees = np.zeros(len(self._fitness))
        for span in spans(len(degrees), _PIECE):
            active = np.flatnonzero(self._fitness[span])
            position, bins = self._locate(self._fitness[span][active])
            bins, twice = bins.astype(np.intp), 2 * position
            # Clenshaw's recurrence.
            current, following = np.zeros(len(active)), np.zeros(len(active))
            for row in series[:0:-1]:
                step = row.take(bins, mode="clip")  # which spares a check of the bounds
                step += twice * current
                current, following = np.subtract(step, following, out=following), current
            degrees[span][active] = series[0].take(bins) + position * current - following
        return degrees


class BinnedSums:
    """`PairSums` for one term with f = 1."""

    def __init__(self, term: Term, self_loops: bool) -> None:
        self._term, self._self_loops = term, self_loops
        x, y = term.fitness, term.target_fitness
        # A one-way term's pairs are all ordered pairs less the nodes' own. A node that holds most
        # of x and of y would swamp that difference, so its pairs are listed one by one.
        hub = int(y.argmax()) if term.one_way else 0
        swamps = term.one_way and x[hub] > x.sum() / 2 and y[hub] > y.sum() / 2
        self._hub = hub if swamps else None
        if swamps:
            x, y = x.copy(), y.copy()
            x[hub] = y[hub] = 0
        self._x, self._y = x, y

    @cached_property
    def _sources(self) -> FitnessBins:
        return FitnessBins(self._x)

    @cached_property
    def _targets(self) -> FitnessBins:
        return FitnessBins(self._y) if self._term.one_way else self._sources

    @cached_property
    def _weights(self) -> Floats:
        return self._sources.weights_to(self._targets)

    @cached_property
    def _both(self) -> NDArray[np.intp]:
        return np.flatnonzero((self._term.fitness > 0) & (self._term.target_fitness > 0))

    @cached_property
    def _looped(self) -> NDArray[np.intp]:
        """The nodes whose self-loops count and are possible."""
        if not self._self_loops:
            return np.empty(0, dtype=np.intp)
        loops = self._term.loops
        return self._both if loops is None else self._both[loops[self._both] > 0]

    @cached_property
    def counts(self) -> tuple[int, int]:
        sources = int(np.count_nonzero(self._term.fitness > 0))
        if not self._term.one_way:
            loops = sources * self._self_loops if self._term.loops is None else len(self._looped)
            return 0, sources * (sources - 1) // 2 + loops
        targets = int(np.count_nonzero(self._term.target_fitness > 0))
        return 0, sources * targets - len(self._both) + len(self._looped)

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        term = self._term.times(factors[0])

        def sums(rates: Floats, weights: Floats | None = None) -> Floats:
            return np.array(link_sums([rates], absent, weights))

        plain_loops = self._self_loops and term.loops is None and self._hub is None
        if not term.one_way:
            found = sums(*self._sources.pairs(term.delta, plain_loops))
        else:
            found = sums(self._sources.rates_to(self._targets, term.delta), self._weights)
            if not plain_loops:
                own = self._both if self._hub is None else self._both[self._both != self._hub]
                found -= sums(replace(term, loops=None).loop_rates(own))
            if self._hub is not None:
                found += sums(product(term.delta, term.fitness[[self._hub]], self._y[self._y > 0]))
                found += sums(
                    product(term.delta, term.target_fitness[[self._hub]], self._x[self._x > 0])
                )
        if self._self_loops and not plain_loops:
            found += sums(term.loop_rates(self._looped))
        return float(found[0]), found[1:]

    def surely_over(self, factors: Sequence[float], links: float) -> None:
        return None

    def links(self) -> float:
        return float(np.clip(self.at([1.0])[0], 0, self.counts[1]))

    def degrees(self) -> Floats:
        term = self._term
        x, y = term.fitness, term.target_fitness
        if not term.one_way:
            degrees = self._sources.degrees(term.delta, self._sources)
        else:
            degrees = FitnessBins(x).degrees(term.delta, FitnessBins(y)) - chance(
                product(term.delta, x, y)
            )
            hub = int(y.argmax())
            degrees[hub] = chance(product(term.delta, x[[hub]], np.delete(y, hub))).sum()
        is_target = y > 0
        np.clip(degrees, 0, targets := np.count_nonzero(is_target), out=degrees)
        return np.minimum(degrees, targets - 1, out=degrees, where=is_target)
