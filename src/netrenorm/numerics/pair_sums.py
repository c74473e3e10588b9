"""Sums of the chance of a link over all pairs, by the quickest way that the terms allow."""

from collections.abc import Sequence
from functools import cached_property, reduce
from math import fsum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.rates import (
    Floats,
    Term,
    Terms,
    chance,
    counted,
    edge_rates,
    is_directed,
    link_sums,
    row_rates,
    summed_logs,
    summed_strip,
)
from netrenorm.numerics.sampled_sums import SampledSums
from netrenorm.numerics.series import MOST_TERMS, Series
from netrenorm.numerics.threads import in_threads

# A search for δ keeps this many rates between its passes.
_MOST_KEPT_RATES = 1 << 22
# Where no exact sums avoid it, pairs are visited up to these sizes, which take a few seconds.
_MOST_VISITED_NODES, _MOST_VISITED_ENTRIES = 10_000, 3.2e8


class PairSums(Protocol):
    """Sums over a model's pairs, which are ordered if it is directed."""

    @property
    def counts(self) -> tuple[int, int]:
        """The pairs that are linked at every δ, and those whose chance depends on δ."""

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        """With each term's δ times its factor: the links, or absent links, expected among the
        pairs that depend on δ, and the slope of the former in ln δ, in parts that add up.
        """

    def surely_over(self, factors: Sequence[float], links: float) -> tuple[float, Floats] | None:
        """A rough `at`, if that is over twice these links and the exact one would be slow."""

    def links(self) -> float: ...

    def degrees(self) -> Floats:
        """Σ p_ij over j ≠ i."""


def pair_sums(terms: Terms, self_loops: bool, missing: Edges | None = None) -> PairSums:
    if missing is not None:
        return _ObservedSums(terms, self_loops, missing)
    if any(term.visits_pairs for term in terms):
        return DenseSums(terms, self_loops)
    if len(terms) == 1 and (own := terms[0].factor.sums(terms[0], self_loops)) is not None:
        return own
    if all(term.factor.uniform for term in terms):
        return (Series if len(terms) <= MOST_TERMS else DenseSums)(terms, self_loops)
    nodes, cost = len(terms[0].fitness), sum(term.factor.pair_cost() for term in terms)
    visits = nodes <= _MOST_VISITED_NODES and nodes**2 * cost <= _MOST_VISITED_ENTRIES
    return (DenseSums if visits else SampledSums)(terms, self_loops)


class _ObservedSums:
    """The sums over all pairs, less those over the missing ones."""

    def __init__(self, terms: Terms, self_loops: bool, missing: Edges) -> None:
        self._all, self._terms = pair_sums(terms, self_loops), terms
        self._missing = missing if self_loops else missing[missing[:, 0] != missing[:, 1]]
        logs = summed_logs(terms, *self._missing.T)
        self._certain = int(np.count_nonzero(logs == np.inf))
        self._logs = [term.logs(*self._missing[np.isfinite(logs)].T) for term in terms]

    @property
    def counts(self) -> tuple[int, int]:
        certain, undecided = self._all.counts
        return certain - self._certain, undecided - len(self._logs[0])

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        total, slopes = self._all.at(factors, absent)
        with np.errstate(over="ignore", divide="ignore"):
            rates = [np.exp(r + np.log(c)) for r, c in zip(self._logs, factors, strict=True)]
        hidden, *hidden_slopes = link_sums(rates, absent)
        return total - hidden, np.array([slopes.sum() - sum(hidden_slopes)])

    def surely_over(self, factors: Sequence[float], links: float) -> tuple[float, Floats] | None:
        return self._all.surely_over(factors, links + len(self._missing))

    def links(self) -> float:
        return self.counts[0] + max(self.at([1.0] * len(self._terms))[0], 0)

    def degrees(self) -> Floats:
        pairs, degrees = (
            self._missing[self._missing[:, 0] != self._missing[:, 1]],
            self._all.degrees(),
        )
        hidden = chance(edge_rates(self._terms, pairs))
        for ends in pairs.T[: 1 if is_directed(self._terms) else 2]:
            degrees -= np.bincount(ends, hidden, len(degrees))
        return degrees.clip(min=0)


class DenseSums:
    """Every pair is visited, or those of one strip in `every`."""

    def __init__(self, terms: Terms, self_loops: bool, every: int = 1) -> None:
        self._terms, self._self_loops = terms, self_loops
        self._nodes, self._directed = len(terms[0].fitness), is_directed(terms)
        # Threads that return to Python after every small strip mostly wait for each other.
        self.strips = list(terms[0].strips(4 if self._nodes > 4000 else 1))[::every]
        self._kept: dict[int, list[Floats]] = {}

    def _counted(self, rows: slice) -> tuple[int, NDArray[np.bool_]]:
        return counted(rows, self._nodes, self._directed, self._self_loops)

    def _kinds(self, rows: slice, any_certain: bool = True) -> tuple[int, int, NDArray[np.bool_]]:
        """The strip's first column, its number of certain pairs, and those that depend on δ."""
        first, mask = self._counted(rows)
        mask &= reduce(np.logical_or, (term.possible(rows, first) for term in self._terms))
        if not any_certain:
            return first, 0, mask
        certain = mask & reduce(np.logical_or, (term.certain(rows, first) for term in self._terms))
        return first, int(np.count_nonzero(certain)), mask ^ certain

    @cached_property
    def counts(self) -> tuple[int, int]:
        def part(rows: slice) -> tuple[int, int]:
            first, certain, undecided = self._kinds(rows)
            if self._nodes**2 * len(self._terms) <= _MOST_KEPT_RATES:
                rates = [term.strip(rows, first)[undecided] for term in self._terms]
                # A rate that has left the range of floats cannot be scaled back into it.
                if all(r.min(initial=1) > 1e-300 and r.max(initial=1) < 1e300 for r in rates):
                    self._kept[rows.start] = rates
            return certain, int(np.count_nonzero(undecided))

        certain, undecided = np.sum(in_threads(part, self.strips), axis=0).tolist()
        return certain, undecided

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        any_certain, terms = self.counts[0] > 0, list(map(Term.times, self._terms, factors))

        def part(rows: slice) -> list[float]:
            if rows.start in self._kept:
                with np.errstate(over="ignore"):
                    rates = [r * c for r, c in zip(self._kept[rows.start], factors, strict=True)]
            elif absent or any_certain:
                first, _, undecided = self._kinds(rows, any_certain)
                rates = [term.strip(rows, first)[undecided] for term in terms]
            else:
                rates = [self._with_zeros(term, rows) for term in terms]
            return link_sums(rates, absent)

        total, *slopes = map(fsum, zip(*in_threads(part, self.strips), strict=True))
        return total, np.array(slopes)

    def surely_over(self, factors: Sequence[float], links: float) -> None:
        return None

    def _with_zeros(self, term: Term, rows: slice) -> Floats:
        """A rate of 0 adds no link, and setting it is quicker than picking the other pairs out."""
        strip = term.strip(rows, 0 if self._directed else rows.start)
        height = len(strip)
        square = strip[:, rows] if self._directed else strip[:, :height]
        square[~counted(slice(0, height), height, self._directed, self._self_loops)[1]] = 0
        return strip

    def links(self) -> float:
        def part(rows: slice) -> float:
            first, mask = self._counted(rows)
            return chance(summed_strip(self._terms, rows, first)[mask]).sum()

        return fsum(in_threads(part, self.strips))

    def degrees(self) -> Floats:
        def part(rows: slice) -> Floats:
            return chance(between(self._terms, rows)).sum(axis=1)

        return np.concatenate(in_threads(part, self.strips))


def between(terms: Terms, rows: slice) -> Floats:
    """The rates of these rows, with 0 for self-loops."""
    strip = summed_strip(terms, rows, 0)
    np.fill_diagonal(strip[:, rows], 0)
    return strip


def rate_matrix(terms: Terms) -> Floats:
    result = np.empty((len(terms[0].fitness),) * 2)

    def fill(rows: slice) -> None:
        result[rows] = summed_strip(terms, rows, 0)

    in_threads(fill, terms[0].strips())
    return result


def probabilities(terms: Terms) -> Floats:
    result = np.empty((len(terms[0].fitness),) * 2)

    def fill(rows: slice) -> None:
        result[rows] = chance(summed_strip(terms, rows, 0))

    in_threads(fill, terms[0].strips())
    return result


def total_rate(terms: Terms) -> float:
    """The expected number of events."""

    def of(term: Term) -> float:
        ways = 1 if term.one_way else 2
        if term.factor.uniform and term.loops is None:
            return term.delta * float(term.fitness.sum()) / ways * float(term.target_fitness.sum())
        with np.errstate(over="ignore"):
            return float((row_rates([term]) / ways).sum() + term.loop_rates().sum())

    return sum(map(of, terms))
