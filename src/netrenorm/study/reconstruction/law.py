"""The model, conditioned on the links or the flows between groups.

A flow W_IJ sets a factor that is constant on the pair of groups, r_ij = δ m_ij W_IJ / Σ m_kl,
where m is the model's rate. Without flows that factor is 1, and all else is the same.
With an exponent β the rate is δ w_ij^β, and the expected weight w_ij stays as it was.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.graphs import from_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.factors.distance_power import DistancePower
from netrenorm.numerics.marks import Marks, draw_events, draw_weights
from netrenorm.numerics.rates import Floats, Term
from netrenorm.numerics.terms import pair_rates, scaled
from netrenorm.study.reconstruction.chances import LinkRates, PairRates, fires
from netrenorm.study.reconstruction.coarse import Coarse, Indices, distinct, lower_first
from netrenorm.study.reconstruction.point_spread import AmongPoints
from netrenorm.study.reconstruction.spread import MOST_VISITED_NODES, Skipped, Spread, Visited


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """`model` has one term, or with reciprocity a one-way and a two-way term, whose δ add up to 1.
    `blocks` is that model of the groups. `spreads` and `factors` have an item for each term.

    `coarse` holds the links that can be made, and `impossible` those that cannot.
    """

    model: MultiscaleModel
    blocks: MultiscaleModel
    self_loops: bool
    coarse: Coarse
    impossible: Coarse
    spreads: tuple[Spread, ...]
    factors: tuple[Floats, ...]
    link_rates: LinkRates
    mean_factor: float
    delta: float = 1.0
    exponent: float = 1.0
    without_exponent: "Reconstruction | None" = None

    @classmethod
    def of(cls, model: MultiscaleModel, coarse: Coarse, self_loops: bool) -> "Reconstruction":
        """At δ = 1, which the caller replaces. `self_loops` says whether nodes can have any."""
        terms = sorted(model.terms, key=lambda term: term.in_fitness is None)
        terms = list(scaled(terms, 1 / sum(term.delta for term in terms)))
        model = MultiscaleModel.from_terms(terms, model.marks)
        model = model if self_loops else model.without_self_loops()
        blocks = model.coarse_grain(coarse.labels)
        mean_factor, own = 1.0, np.arange(coarse.groups)
        inside = _weight_inside(blocks, own)
        if coarse.flows is not None:
            whole = blocks if coarse.inside_known else blocks.without_self_loops()
            known = _weight_inside(whole.coarse_grain(0 * own), own[:1])[0]
            mean_factor = float(coarse.flows.sum() / known) if known > 0 else 1.0
        if not coarse.inside_known:
            coarse = coarse.with_inside(mean_factor * inside)

        totals = [pair_rates([term], *coarse.links.T) for term in blocks.terms]
        possible = totals[0] > 0
        impossible = coarse.rows(~possible & coarse.observed)
        if not possible.all():
            coarse, totals = coarse.rows(possible), [total[possible] for total in totals]
        factors, rates = _factors(coarse, *totals)
        spreads = _spreads(model, coarse, totals, self_loops)
        parts = spreads, factors, rates, mean_factor
        return cls(model, blocks, self_loops, coarse, impossible, *parts)

    def __len__(self) -> int:
        return len(self.coarse.labels)

    def at(self, delta: float) -> "Reconstruction":
        return replace(self, delta=delta)

    @property
    def was_tried_on_real_data(self) -> bool:
        """Whether it is the one case in which the rule for the exponent has been tried."""
        return len(self.spreads) == 1 and self.model.terms[0].factor.uniform and not self.self_loops

    def with_exponent(self, exponent: float) -> "Reconstruction":
        """With each pair's rate raised to this power. The caller then sets δ anew."""
        if exponent == 1:
            return self
        if self.coarse.flows is None or len(self.spreads) > 1 or self.self_loops:
            raise ValueError(
                "`weight_exponent` needs flows, and neither reciprocity nor self-loops. Drop it"
            )
        term = _raised(self.model.terms[0], exponent)
        model = MultiscaleModel.from_terms([term], self.model.marks).without_self_loops()
        blocks = model.coarse_grain(self.coarse.labels)
        total, factor = pair_rates(blocks.terms, *self.coarse.links.T), self.factors[0] ** exponent
        return replace(
            self,
            model=model,
            blocks=blocks,
            spreads=_spreads(model, self.coarse, [total], False),
            factors=(factor,),
            link_rates=LinkRates(self.coarse.observed, factor * total),
            mean_factor=self.mean_factor**exponent,
            exponent=exponent,
            without_exponent=self,
        )

    def pair_rates(self, i: Indices, j: Indices) -> PairRates:
        rows = self.coarse.above(i, j)
        count, under = len(rows), np.flatnonzero(rows >= 0)
        i, j, rows = i[under], j[under], rows[under]
        own = (
            pair_rates([term], i, j) * factor[rows]
            for term, factor in zip(self.model.terms, self.factors, strict=True)
        )
        return PairRates(count, under, rows, self.link_rates.rows(rows), i == j, *own)

    def chances(self, pairs: PairRates) -> Floats:
        return pairs.spread(pairs.chances(self.delta))

    def weights(self, pairs: PairRates) -> Floats:
        """The expected weights, which add up to the flows."""
        if self.coarse.flows is None:
            raise ValueError("there are no weights without flows: pass weighted=True")
        if self.exponent != 1:
            return pairs.spread(pairs.own ** (1 / self.exponent))
        return pairs.spread(pairs.shares(self.delta) * self.coarse.flows[pairs.row])

    def prior_rates(self, i: Indices, j: Indices) -> Floats:
        """The rates of the same model and δ, had the flows followed the model."""
        return pair_rates(self.model.terms, i, j) * (self.delta * self.mean_factor)

    def likeliest(self, count: int) -> NDArray[np.int32]:
        """The `count` likeliest pairs that can be linked, likeliest first.

        With reciprocity they are taken from those that are likeliest by either term alone.
        """
        divisors = self.link_rates.chance(self.delta)
        found: list[NDArray[np.int32]] = []
        returned = self.link_rates.returned(self.delta)
        for spread, factor, boost in zip(self.spreads, self.factors, (returned, 1), strict=False):
            pairs = spread.likeliest(self.delta * factor, divisors / boost, count)
            found += [pairs] if spread.ordered else [lower_first(pairs)]
            found += [found[-1][:, ::-1]] * (self.coarse.directed and not spread.ordered)
        if self.self_loops:
            found.append(np.repeat(np.arange(len(self), dtype=np.int32), 2).reshape(-1, 2))
        pairs = distinct(np.concatenate(found))
        located = self.pair_rates(*pairs.T)
        rates = located.spread(located.rates(self.delta))
        return pairs[np.argsort(-rates, kind="stable")[: min(count, np.count_nonzero(rates))]]

    def sample(self, rng: Generator, exact_flows: bool = False) -> sparse.csr_array:
        """An exact draw among the graphs that merge to the coarse one, weighted if it has flows."""
        edges, weights = self.sample_edges(rng, exact_flows)
        return from_edges(edges, len(self), directed=self.coarse.directed, weights=weights)

    def sample_edges(
        self, rng: Generator, exact_flows: bool = False
    ) -> tuple[NDArray[np.int32], Floats | None]:
        """The links of such a draw, in no order. Where one is repeated, its weights add up."""
        edges, weights = [], []
        fired = self._fired(rng)
        for spread, factor, chosen in zip(self.spreads, self.factors, fired, strict=True):
            drawn, marks = spread.draw(factor * (self.delta * chosen), rng), np.empty(0)
            if self.coarse.flows is not None:
                drawn = distinct(drawn if spread.ordered else lower_first(drawn))
                rates = pair_rates([spread.term], *drawn.T) * factor[self.coarse.above(*drawn.T)]
                shape = self.model.marks.shape if self.model.marks else 1.0
                marks = draw_weights(draw_events(self.delta * rates, rng), Marks(1.0, shape), rng)
                if self.exponent != 1:
                    marks = marks * rates ** (1 / self.exponent - 1)
            edges.append(drawn)
            weights.append(marks)
            if self.coarse.directed and not spread.ordered:
                edges.append(drawn[:, ::-1])
                weights.append(marks)
        links = edges[0] if len(edges) == 1 else np.concatenate(edges)
        if self.coarse.flows is None:
            return links, None
        rows, marks = self.coarse.above(*links.T), np.concatenate(weights)
        sums = self.delta * self.link_rates.marks(self.delta) / self.link_rates.chance(self.delta)
        if self.exponent != 1:
            sums = sums * (self.coarse.flows / self.link_rates.total)
        if exact_flows:
            sums = np.where(self.coarse.observed, np.bincount(rows, marks, len(sums)), sums)
        return links, marks / sums[rows] * self.coarse.flows[rows]

    def _fired(self, rng: Generator) -> list[Any]:
        """For each term, the coarse links under which it has an event."""
        rates, delta, links = self.link_rates, self.delta, self.coarse.links
        if rates.mutual is None and self.coarse.inside_known:
            return [True]
        by_chance = rng.random(len(links)) < fires(delta * rates.total)
        if rates.mutual is None:
            return [by_chance | rates.observed]
        # A two-way event serves a link and its reverse, so it is drawn for one of them.
        mutual = rng.random(len(links)) * rates.chance(delta) < fires(delta * rates.mutual)
        mutual &= links[:, 0] <= links[:, 1]
        served = mutual.copy()
        served[self.coarse.find(*links[mutual].T[::-1])] = True
        return [by_chance | (rates.observed & ~served), mutual]


def _spreads(
    model: MultiscaleModel, coarse: Coarse, totals: list[Floats], self_loops: bool
) -> tuple[Spread, ...]:
    visits = len(coarse.labels) <= MOST_VISITED_NODES or not model.terms[0].factor.uniform
    way: type[Spread] = Visited if visits else Skipped
    way = AmongPoints if isinstance(model.terms[0].factor, DistancePower) else way
    # Any other layout would have the kernels compiled again.
    links = np.require(coarse.links, np.int32, ["C", "W"])
    return tuple(
        way(term, coarse.labels, links, total, self_loops)
        for term, total in zip(model.terms, totals, strict=True)
    )


def _raised(term: Term, power: float) -> Term:
    """The term whose rates between distinct nodes are this power of the given one's."""
    factor, y = term.factor, term.in_fitness
    if isinstance(factor, DistancePower):
        dyadic: Any = factor.coordinates ** -(factor.exponent * power)
    else:
        dyadic = None if (matrix := factor.matrix()) is None else matrix**power
    in_fitness = None if y is None else y**power
    return MultiscaleModel(term.fitness**power, 1, dyadic, in_fitness=in_fitness).terms[0]


def _weight_inside(blocks: MultiscaleModel, groups: Indices) -> Floats:
    """The rates summed over each group's own links, where a two-way event makes two."""
    return pair_rates([*blocks.terms, *blocks.terms[1:]], groups, groups)


def _factors(
    coarse: Coarse, total: Floats, mutual: Floats | None = None
) -> tuple[tuple[Floats, ...], LinkRates]:
    """Each term's factor under each link, given its total rate there, and the rates that result."""
    if mutual is None:
        if coarse.flows is None:
            return (np.ones(len(total)),), LinkRates(coarse.observed, total)
        return (coarse.flows / total,), LinkRates(coarse.observed, coarse.flows)
    reverse, carried = coarse.find(*coarse.links.T[::-1]), mutual * (1 + coarse.inside)
    two_way, left = (reverse >= 0).astype(np.float64), total
    if coarse.flows is not None:
        # A two-way event weighs the same both ways, so the smaller flow sets its factor.
        each = coarse.flows / (total + carried)
        two_way *= np.minimum(each, each[reverse])
        left = each * total + (each - two_way) * carried
    back = np.where((reverse >= 0) & ~coarse.inside, left[reverse], np.inf)
    rates = LinkRates(coarse.observed, left, two_way * mutual, back, two_way * carried)
    return (left / total, two_way), rates
