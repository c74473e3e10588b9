"""Sums over all pairs for any terms that can sum their rates and draw their links.

Σ p = Σ r − Σ (r − p). The first sum is exact. The second is taken over the links of one graph,
drawn with a fixed seed at 4 times the rates, each weighted by 1 over its chance of being drawn.
That graph holds nearly every pair whose r − p is large. The result is unbiased, and the variance
that a pair adds is at most p/200. So a sum's standard error is at most 0.071 times its square root.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.adjacency import Edges, listed_edges
from netrenorm.numerics.rates import (
    Floats,
    Term,
    Terms,
    chance,
    edge_rates,
    is_directed,
    link_sums,
    row_rates,
)
from netrenorm.numerics.samplers import sample
from netrenorm.numerics.threads import in_threads, spans

_DENSER = 4.0
_SEED = 0x5EED_0F_5035
# A search for δ keeps its graph within these factors, which makes its equation smooth.
_KEPT_FROM, _KEPT_TO = 0.5, 1.25
# Where Σ r is this many times Σ p, their difference has too few digits, and p itself is summed.
# The second is for a factor whose Σ r is itself approximate.
_SWAMPED, _SWAMPED_SOONER = 1e10, 10.0
_PIECE = 1 << 16


class SampledSums:
    """`PairSums`. It counts a pair as possible whatever its f, and gives one slope for all δ."""

    def __init__(self, terms: Terms, self_loops: bool) -> None:
        self._terms, self._self_loops = terms, self_loops
        self._orders = 1 if is_directed(terms) else 2
        approximate = any(term.factor.approximate for term in terms)
        self._swamped = _SWAMPED_SOONER if approximate else _SWAMPED
        self._drawn_at = self._rated_at = np.full(len(terms), np.nan)

    def _scaled(self, factors: Sequence[float] | Floats) -> list[Term]:
        return list(map(Term.times, self._terms, factors))

    @cached_property
    def counts(self) -> tuple[int, int]:
        out = np.any([term.fitness > 0 for term in self._terms], axis=0)
        into = np.any([term.target_fitness > 0 for term in self._terms], axis=0)
        pairs = int(out.sum()) * int(into.sum()) - int((out & into).sum())
        looped = np.any([term.loop_rates() > 0 for term in self._terms], axis=0)
        return 0, pairs // self._orders + self._self_loops * int(looped.sum())

    def surely_over(self, factors: Sequence[float], links: float) -> tuple[float, Floats] | None:
        return (
            None if self._serves(np.array(factors)) else surely_over(self._scaled(factors), links)
        )

    def _serves(self, factors: Floats) -> bool:
        """Whether the graph at hand was drawn near enough."""
        moved = factors / self._drawn_at
        return bool(((moved >= _KEPT_FROM) & (moved <= _KEPT_TO)).all())

    def _prepare(self, factors: Floats) -> float:
        """Have pairs and their rates at hand. What is returned turns those into the rates asked."""
        redrawn = not self._serves(factors)
        if redrawn:
            rng = np.random.default_rng(_SEED)
            graph = sample(self._scaled(_DENSER * factors), None, rng, half=True)
            edges = listed_edges(graph, True)
            self._pairs: Edges = edges.compress(edges[:, 0] != edges[:, 1], axis=0)
        moved = factors / self._rated_at
        if not redrawn and moved.max() <= moved.min() * (1 + 1e-14):
            return float(moved[0])
        terms, self._rated_at = self._scaled(factors), factors
        self._rates, self._row_rates = edge_rates(terms, self._pairs), row_rates(terms)
        if redrawn:
            self._drawn_at, self._chances = factors, chance(_DENSER * self._rates.clip(max=1e3))
        return 1.0

    def _weighted(self, span: slice, scale: float) -> Floats:
        """Rows of r, p and r exp(−r), over each pair's chance of being drawn."""
        with np.errstate(over="ignore"):
            rates = scale * self._rates[span]
        capped = np.minimum(rates, 1000)
        return np.array([rates, -np.expm1(-capped), capped * np.exp(-capped)]) / self._chances[span]

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        scale = self._prepare(np.array(factors))
        pieces = spans(len(self._pairs), _PIECE)
        parts = in_threads(lambda span: self._weighted(span, scale).sum(axis=1), pieces)
        drawn = np.sum([np.zeros(3), *parts], axis=0)
        found = self._corrected(drawn[1:], drawn[0], scale * self._row_rates.sum() / self._orders)
        if self._self_loops:
            found += link_sums([sum_of_loops(self._scaled(factors))], False)
        return float(self.counts[1] - found[0] if absent else found[0]), found[1:]

    def links(self) -> float:
        return min(self.at([1.0] * len(self._terms))[0], self.counts[1])

    def degrees(self) -> Floats:
        scale, nodes = self._prepare(np.ones(len(self._terms))), len(self._terms[0].fitness)
        drawn = np.zeros((2, nodes))
        for span in spans(len(self._pairs), max(nodes, _PIECE)):
            for total, values in zip(drawn, self._weighted(span, scale)[:2], strict=True):
                for ends in self._pairs[span].T[: self._orders]:
                    total += np.bincount(ends, values, nodes)
        return self._corrected(drawn[1], drawn[0], scale * self._row_rates).clip(max=nodes - 1)

    def _corrected(self, sums: Floats, drawn_rates: Floats, rates: Floats) -> NDArray[np.float64]:
        """Add what the drawn pairs' weighted rates fall short of the true total."""
        with np.errstate(invalid="ignore"):
            corrected = sums + (rates - drawn_rates)
        return np.where(rates < self._swamped * (sums + 1), corrected, sums).clip(min=0)


def sum_of_loops(terms: Terms) -> Floats:
    with np.errstate(over="ignore"):
        return np.sum([term.loop_rates() for term in terms], axis=0)


def surely_over(terms: Terms, links: float) -> tuple[float, Floats] | None:
    """`PairSums.at` from pairs picked at random, if they show over twice these links.

    It spares a search the links of a δ that is far too large, which may be all pairs.
    """
    nodes, orders = len(terms[0].fitness), 1 if is_directed(terms) else 2
    if row_rates(terms).sum() <= 2 * orders * links:
        return None
    picked = np.random.default_rng(_SEED).integers(nodes, size=(max(nodes, _PIECE), 2))
    picked[:, 0].sort()
    picked = picked[picked[:, 0] != picked[:, 1]]
    each = nodes * (nodes - 1) / orders / max(len(picked), 1)
    found, slope = link_sums([edge_rates(terms, picked.astype(np.int32))], False)
    # By Chernoff's bound, a model of no more than these links passes this under 1e-10 of the time.
    return (each * found, np.array([each * slope])) if found > 2 * links / each + 36 else None
