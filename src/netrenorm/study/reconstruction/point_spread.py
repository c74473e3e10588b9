"""`Spread` for a power of the distance between points. It visits only near or likely pairs."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.numerics.factors.distance_power import DistancePower
from netrenorm.numerics.factors.factor import Merger
from netrenorm.numerics.rates import Floats, chance, edge_rates
from netrenorm.numerics.samplers import streams_of
from netrenorm.study.reconstruction.spread import Edges, Skipped

if TYPE_CHECKING:
    from netrenorm.numerics.points.block_sums import BlockSums

# The logs of the rates between which the likeliest pairs are sought.
_LOWEST, _HIGHEST = -200.0, 3.5


class AmongPoints(Skipped):
    """Which pairs are possible is as for f = 1."""

    @cached_property
    def _sums(self) -> "BlockSums":
        from netrenorm.numerics.points.block_sums import BlockSums

        term, labels = self.term, self.labels.astype(np.intp)
        assert isinstance(term.factor, DistancePower)
        merger = Merger(labels, int(labels.max()) + 1, term.fitness, term.target_fitness)
        merger = merger._replace(into=merger.into.copy()) if self.ordered else merger
        return BlockSums(term.factor.coordinates, term.factor.exponent, merger)

    def _loop_rates(self, factors: Floats) -> Floats:
        of_group = np.zeros(self.labels.max() + 1)
        of_group[self.links[self._inside, 0]] = factors[self._inside]
        return np.asarray(of_group[self.labels] * self.term.loop_rates())

    def _rows(self, pairs: Edges) -> NDArray[np.intp]:
        """The link above each pair."""
        blocks = self.labels[pairs].astype(np.int64)
        first, second = (blocks if self.ordered else np.sort(blocks)).T
        keys = self.links[:, 0].astype(np.int64) << 32 | self.links[:, 1]
        order = np.argsort(keys, kind="stable")
        return order[np.searchsorted(keys[order], first << 32 | second)]

    def linked(self, factors: Floats) -> Floats:
        sums = self._sums(self.links[:, 0], self.links[:, 1], factors * self.term.delta)
        loops = np.bincount(self.labels, chance(self._loop_rates(factors)))
        inside = sums[self._inside] / (1 if self.ordered else 2)
        sums[self._inside] = inside + loops[self.links[self._inside, 0]]
        return sums

    def _fired(self, factors: Floats, rng: Generator) -> Edges:
        """With no condition."""
        rows, rates = np.flatnonzero(factors), self._loop_rates(factors)
        apart = self._sums.fired(self.links[rows], factors[rows] * self.term.delta, streams_of(rng))
        looped = np.flatnonzero(rng.standard_exponential(len(rates)) < rates).astype(np.int32)
        return np.concatenate([apart, np.column_stack([looped, looped])])

    def draw(self, factors: Floats, rng: Generator) -> Edges:
        """A link that a plain draw leaves empty gets a first event, and then the time left."""
        drawn, totals = [self._fired(factors, rng)], factors * self.totals
        empty = totals > 0
        empty[self._rows(drawn[0])] = False
        left = np.zeros(len(totals))
        waited = np.log1p(rng.random(empty.sum()) * np.expm1(-totals[empty])) / totals[empty]
        left[empty] = np.maximum(1 + waited, 0)
        while empty.any():
            # The earliest event of a process of any speed picks a pair in proportion to its rate.
            quicker = np.divide(2, self.totals, out=np.zeros(len(totals)), where=empty)
            pairs = self._fired(quicker, rng)
            rows = self._rows(pairs)
            rates = edge_rates([self.term], pairs) * quicker[rows]
            order = np.argsort(-np.log1p(rng.random(len(rates)) * np.expm1(-rates)) / rates)
            drawn.append(pairs[order[np.unique(rows[order], return_index=True)[1]]])
            empty[rows] = False
        return np.concatenate([*drawn, self._fired(factors * left, rng)])

    def likeliest(self, factors: Floats, divisors: Floats, count: int) -> Edges:
        """By bisection on the least chance that a listed pair has."""
        rows = np.flatnonzero(
            (factors > 0) & (self.ordered | (self.links[:, 0] <= self.links[:, 1]))
        )
        links, scales, room = self.links[rows], factors[rows] * self.term.delta, 3 * count + 100

        def above(log_rate: float) -> Edges:
            least = np.minimum(-np.expm1(-np.exp(log_rate)) * divisors[rows], 1)
            with np.errstate(divide="ignore", over="ignore"):
                return self._sums.above(links, -np.log1p(-least) / scales, room)

        low, high, pairs = _LOWEST, _HIGHEST, above(_LOWEST)
        while len(pairs) == room and high - low > 1e-9:
            middle = max((low + high) / 2, high - 8)
            if len(found := above(middle)) >= count:
                low, pairs = middle, found
            else:
                high = middle
        under = self._rows(pairs)
        values = chance(edge_rates([self.term], pairs) * factors[under]) / divisors[under]
        return pairs[np.argsort(-values, kind="stable")[:count]]
