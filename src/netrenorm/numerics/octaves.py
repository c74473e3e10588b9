"""Sums over all pairs for f = 1, in time proportional to the number of nodes.

Within an octave of fitness, 2ᵉ⁻¹ ≤ x < 2ᵉ, a polynomial through 24 Chebyshev points matches
1 − exp(−sx) to rounding error, whatever s is. So in any such sum the octave's nodes can be replaced
by those points, suitably weighted. Sums avoid BLAS, whose rounding depends on its thread count.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.rates import Floats, chance
from netrenorm.numerics.threads import spans

_ORDER = 24
_ANGLES = np.pi * (np.arange(_ORDER) + 0.5) / _ORDER
_POINTS = (3 + np.cos(_ANGLES)) / 4
# Row k turns values at the points into the coefficient of the Chebyshev polynomial T_k.
_TO_SERIES = np.cos(np.outer(np.arange(_ORDER), _ANGLES)) * 2 / _ORDER
_TO_SERIES[0] /= 2
_PIECE = 1 << 14


class Octaves:
    """The nodes of positive fitness, as weighted points."""

    def __init__(self, fitness: Floats) -> None:
        self._fitness = fitness
        top = fitness.max() or 1.0
        self._lowest = int(np.frexp(fitness.min(where=fitness > 0, initial=top))[1])
        moments = np.zeros((_ORDER, int(np.frexp(top)[1]) - self._lowest + 1))
        for span in spans(len(fitness), _PIECE):
            piece = np.sort(fitness[span])
            position, octave = self._locate(piece[np.searchsorted(piece, 0, side="right") :])
            starts = np.flatnonzero(np.diff(octave, prepend=-1))
            sums = np.empty((_ORDER, len(starts)))
            previous, current, twice = position, np.ones(len(position)), 2 * position
            for row in sums:
                np.add.reduceat(current, starts, out=row)
                previous, current = current, twice * current - previous
            moments[:, octave[starts]] += sums
        self._weights = np.einsum("ka,kp->ap", moments, _TO_SERIES)
        # Pairs within an octave are all ordered pairs less the nodes' own. Where there is only one
        # node, leaving out both avoids a difference that could swamp the sum.
        self._crowded = moments[0] > 1
        self.nodes = int(moments[0].sum())

    def _locate(self, fitness: Floats) -> tuple[Floats, NDArray[np.intc]]:
        digits, powers = np.frexp(fitness)
        return 4 * digits - 3, powers - self._lowest

    def _rates(self, delta: float) -> Floats:
        """The rates between the points of octaves a and b, at [a + b]."""
        digits, power = np.frexp(delta)
        powers = np.arange(2 * len(self._weights) - 1, dtype=np.intc) + (2 * self._lowest + power)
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
        """Rates and weights that stand for all the pairs."""
        rates = self._rates(delta)
        if not self_loops:
            return rates.ravel(), self._pair_weights.ravel()
        own = rates[::2].diagonal(axis1=1, axis2=2) / 2
        return np.append(rates, own), np.append(self._pair_weights, self._weights)

    def expected_links(self, delta: float, self_loops: bool) -> float:
        rates, weights = self.pairs(delta, self_loops)
        most = self.nodes * (self.nodes + (1 if self_loops else -1)) / 2
        return float(np.clip((chance(rates) * weights).sum(), 0, most))

    def expected_degrees(self, delta: float) -> Floats:
        chances, count = chance(self._rates(delta)), len(self._weights)
        values = np.zeros((count, _ORDER))
        for b in np.flatnonzero(self._weights.any(axis=1)):
            part = np.einsum("apq,q->ap", chances[b : b + count], self._weights[b])
            part[b] = part[b] - chances[2 * b].diagonal() if self._crowded[b] else 0
            values += part
        series = np.einsum("kp,ap->ka", _TO_SERIES, values, order="C")

        degrees = np.zeros(len(self._fitness))
        for span in spans(len(degrees), _PIECE):
            active = np.flatnonzero(self._fitness[span])
            position, octave = self._locate(self._fitness[span][active])
            octave, twice = octave.astype(np.intp), 2 * position
            # Clenshaw's recurrence.
            current, following = np.zeros(len(active)), np.zeros(len(active))
            for row in series[:0:-1]:
                current, following = row.take(octave) + twice * current - following, current
            degrees[span][active] = series[0].take(octave) + position * current - following
        return np.clip(degrees, 0, max(self.nodes - 1, 0), out=degrees)
