"""Exact sums over all pairs for one term whose nodes are each in one group."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.rates import Floats, Term, link_sums
from netrenorm.numerics.sampled_sums import surely_over


class GroupedSums:
    """`PairSums`, in time proportional to the nodes, the links and the pairs of groups."""

    def __init__(
        self, term: Term, labels: NDArray[np.integer], table: Floats, self_loops: bool
    ) -> None:
        from netrenorm.numerics.kernels.group_sums import GroupPairs

        self._term, self._labels, self._table, self._self_loops = term, labels, table, self_loops
        self._pairs = GroupPairs(term.fitness, term.target_fitness, labels, table)
        self._orders = 1 if term.one_way else 2

    @cached_property
    def counts(self) -> tuple[int, int]:
        term, labels, able = self._term, self._labels, self._table > 0
        out, into = term.fitness > 0, term.target_fitness > 0
        sources, targets = (np.bincount(labels[side], minlength=len(able)) for side in (out, into))
        own = out & into & able.diagonal()[labels]
        pairs = int(np.einsum("g,gh,h", sources, able, targets)) - int(own.sum())
        looped = own if term.loops is None else out & into & (term.loops > 0)
        return 0, pairs // self._orders + self._self_loops * int(looped.sum())

    def surely_over(self, factors: Sequence[float], links: float) -> tuple[float, Floats] | None:
        return surely_over([self._term.times(factors[0])], links)

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        term = self._term.times(factors[0])
        found = self._pairs.by_row(term.delta).clip(min=0).sum(axis=1) / self._orders
        if self._self_loops:
            found += link_sums([term.loop_rates()], False)
        return float(self.counts[1] - found[0] if absent else found[0]), found[1:]

    def links(self) -> float:
        return min(self.at([1.0])[0], self.counts[1])

    def degrees(self) -> Floats:
        return self._pairs.by_row(self._term.delta)[0].clip(0, len(self._labels) - 1)
