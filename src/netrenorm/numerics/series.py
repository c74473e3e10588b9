"""Sums over all pairs for several terms with f = 1, whose total rate does not factor.

Nodes are sorted by their largest fitness and cut into groups. A group's partners are then near, and
visited one by one, or far: so small that 1 − exp(−r) is its Taylor series to 2e-11, relative. Each
power of r = Σ δ x_i y_j is a sum of products, so far partners enter only through their moments.
Near pairs have a fair chance of a link, and their number grows about as the links' does.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from math import comb, factorial, fsum, prod

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.fitness_bins import BinnedSums
from netrenorm.numerics.rates import Floats, Term, Terms, chance, is_directed, link_sums, product
from netrenorm.numerics.threads import in_threads, spans

MOST_TERMS = 12
_ERROR = 2e-11
_MOST_POWERS, _MOST_GROUPS = 1100, 512
# These few are always near each other, or the largest node's own pair could swamp the sum.
_LEADERS = 16
_PIECE, _NEAR_PIECE = 1 << 10, 1 << 16


class _Powers:
    """The products of powers of the terms' rates in 1 − exp(−Σ r), by rising degree."""

    def __init__(self, terms: int) -> None:
        self._order = max(k for k in range(1, 11) if comb(k + terms, k) <= _MOST_POWERS)
        self.reach = (_ERROR * factorial(self._order + 1)) ** (1 / self._order)
        rows = [
            [chosen.count(term) for term in range(terms)]
            for degree in range(self._order + 1)
            for chosen in combinations_with_replacement(range(terms), degree)
        ]
        self.exponents = np.array(rows[1:], dtype=np.float64)
        self.coefficients = np.array(
            [-((-1) ** sum(k)) / prod(map(factorial, k)) for k in rows[1:]]
        )

    def of(self, values: Floats) -> Floats:
        """A row for each product, from a row for each term."""
        out = np.empty((len(self.exponents) + 1, values.shape[1]))
        out[0], used = 1, 1
        for degree in range(self._order):
            stop = used
            for term, row in enumerate(values):
                # The products of the last degree that hold no earlier term come last.
                count = comb(degree + len(values) - term - 1, degree)
                np.multiply(out[stop - count : stop], row, out=out[used : used + count])
                used += count
        return out[1:]


class Series:
    """`PairSums` for several terms with f = 1."""

    def __init__(self, terms: Terms, self_loops: bool) -> None:
        self._terms, self._self_loops = terms, self_loops
        self._orders = 1 if is_directed(terms) else 2
        self._powers = _Powers(len(terms))
        self._order, self._starts = _groups(terms)
        self._group = np.repeat(np.arange(len(self._starts) - 1), np.diff(self._starts))
        self._x = np.array([term.fitness[self._order] for term in terms])
        self._y = np.array([term.target_fitness[self._order] for term in terms])
        self._x_tops = np.maximum.reduceat(self._x, self._starts[:-1], axis=1)
        # Over each group and all later ones, and then over none.
        tops = np.pad(np.maximum.reduceat(self._y, self._starts[:-1], axis=1), [(0, 0), (0, 1)])
        self._y_tops = np.maximum.accumulate(tops[:, ::-1], axis=1)[:, ::-1]

    def _node_powers(self, values: Floats, tops: Floats, span: slice) -> Floats:
        return self._powers.of(_ratio(values[:, span], tops[:, self._group[span]]))

    def _moments(self, values: Floats, tops: Floats) -> Floats:
        moments = np.zeros((len(self._powers.exponents), tops.shape[1]))
        for span in spans(len(self._order), _PIECE):
            group = self._group[span]
            starts = np.flatnonzero(np.diff(group, prepend=-1))
            sums = np.add.reduceat(self._node_powers(values, tops, span), starts, axis=1)
            moments[:, group[starts]] += sums
        return moments

    @cached_property
    def _x_moments(self) -> Floats:
        return self._moments(self._x, self._x_tops)

    @cached_property
    def _y_moments(self) -> Floats:
        """Of each group together with all later ones."""
        moments = self._moments(self._y, self._y_tops)
        falls = self._powers.of(_ratio(self._y_tops[:, 1:], self._y_tops[:, :-1]))
        for group in reversed(range(falls.shape[1])):
            moments[:, group] += falls[:, group] * moments[:, group + 1]
        return moments

    def _far(self, terms: Terms) -> tuple[NDArray[np.intp], Floats]:
        """Each group's first far node, and the coefficients of its members' powers."""
        sides = zip(terms, self._x_tops, self._y_tops, strict=True)
        bounds = np.array([product(term.delta, x[:, np.newaxis], y) for term, x, y in sides])
        cuts = (np.minimum(bounds, 1).sum(axis=0) > self._powers.reach).sum(axis=1)
        cuts[0] = max(cuts[0], 1)
        powers = self._powers.of(bounds[:, np.arange(len(cuts)), cuts])
        series = self._powers.coefficients[:, np.newaxis] * powers * self._y_moments[:, cuts]
        return self._starts[cuts], series

    def _near_pieces(self, stops: NDArray[np.intp]) -> Iterator[tuple[slice, slice]]:
        for first, last, stop in zip(self._starts, self._starts[1:], stops.tolist(), strict=False):
            for columns in spans(stop, _NEAR_PIECE):
                for rows in spans(last - first, _NEAR_PIECE // (columns.stop - columns.start)):
                    yield slice(first + rows.start, first + rows.stop), columns

    def _near(self, terms: Terms, rows: slice, columns: slice) -> list[Floats]:
        own = np.arange(max(rows.start, columns.start), min(rows.stop, columns.stop))
        sides = zip(terms, self._x[:, rows], self._y[:, columns], strict=True)
        rates = [product(term.delta, x[:, np.newaxis], y) for term, x, y in sides]
        for part in rates:
            part[own - rows.start, own - columns.start] = 0
        return rates

    def _own(self, terms: Terms, stops: NDArray[np.intp]) -> list[Floats]:
        """The rates at which the series counts each node as its own partner."""
        far = np.arange(len(self._order)) >= stops[self._group]
        sides = zip(terms, self._x, self._y, strict=True)
        return [product(term.delta, x * far, y) for term, x, y in sides]

    def _scaled(self, factors: Sequence[float]) -> list[Term]:
        return [term.times(factor) for term, factor in zip(self._terms, factors, strict=True)]

    @cached_property
    def counts(self) -> tuple[int, int]:
        bits = 1 << np.arange(len(self._terms))
        out, into = bits @ (self._x > 0), bits @ (self._y > 0)
        (a, many), (b, more) = (np.unique(side, return_counts=True) for side in (out, into))
        pairs = int(many @ (a[:, np.newaxis] & b > 0) @ more) - int(np.count_nonzero(out & into))
        looped = [
            (t.fitness > 0) & (t.target_fitness > 0) & (True if t.loops is None else t.loops > 0)
            for t in self._terms
        ]
        return 0, pairs // self._orders + self._self_loops * int(np.any(looped, axis=0).sum())

    @cached_property
    def _alone(self) -> list[BinnedSums]:
        return [BinnedSums(term, self._self_loops) for term in self._terms]

    def surely_over(self, factors: Sequence[float], links: float) -> tuple[float, Floats] | None:
        """`at` for one term alone, if that already gives over twice these links.

        It spares a search the near pairs of a δ that is far too large, which may be all pairs.
        """
        if self._far(self._scaled(factors))[0] @ np.diff(self._starts) < 8 * links:
            return None
        alone = (sums.at([factor]) for sums, factor in zip(self._alone, factors, strict=True))
        most = max(alone, key=lambda found: found[0])
        return most if most[0] > 2 * links else None

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        terms = self._scaled(factors)
        stops, series = self._far(terms)
        far = (series * self._x_moments).sum(axis=1)
        parts = in_threads(
            lambda piece: link_sums(self._near(terms, *piece), False), self._near_pieces(stops)
        )
        parts.append([far.sum(), *(self._powers.exponents.T * far).sum(axis=1)])
        found = np.array([*map(fsum, zip(*parts, strict=True))])
        found = (found - link_sums(self._own(terms, stops), False)) / self._orders
        if self._self_loops:
            found += link_sums([term.loop_rates() for term in terms], False)
        return float(self.counts[1] - found[0] if absent else found[0]), found[1:]

    def links(self) -> float:
        return float(np.clip(self.at([1.0] * len(self._terms))[0], 0, self.counts[1]))

    def degrees(self) -> Floats:
        stops, series = self._far(self._terms)
        found = -chance(np.sum(self._own(self._terms, stops), axis=0))
        for span in spans(len(found), _PIECE):
            powers = self._node_powers(self._x, self._x_tops, span)
            found[span] += np.einsum("kn,kn->n", powers, series[:, self._group[span]])
        for rows, columns in self._near_pieces(stops):
            rates = np.minimum(self._near(self._terms, rows, columns), 1000).sum(axis=0)
            found[rows] += chance(rates).sum(axis=1)
        degrees = np.empty(len(found))
        degrees[self._order] = np.clip(found, 0, len(found) - 1)
        return degrees


def _ratio(values: Floats, tops: Floats) -> Floats:
    return values / np.where(tops > 0, tops, 1)


def _groups(terms: Terms) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The nodes in falling order of their largest fitness, and where each half octave starts."""
    sizes = np.full(len(terms[0].fitness), -np.inf)
    for term in terms:
        x, y = term.fitness, term.target_fitness
        if x.any() and y.any():
            # Only the products x y count, so x and y may come in very different units.
            tilt = np.log2(np.sqrt(y).sum()) - np.log2(np.sqrt(x).sum())
            with np.errstate(divide="ignore"):
                larger = np.maximum(np.log2(x) + tilt, np.log2(y) - tilt)
            np.maximum(sizes, larger + np.log2(term.delta) / 2, out=sizes)
    order = np.argsort(-sizes, kind="stable")
    active = sizes[order[: np.count_nonzero(sizes > -np.inf)]]
    depths = active[:1] - active
    steps = (depths / max(0.5, depths.max(initial=0) / _MOST_GROUPS)).astype(np.intp)
    cuts = np.flatnonzero(np.diff(steps)) + 1
    ends = np.minimum([0, _LEADERS, max(len(active), _LEADERS), len(order)], len(order))
    return order, np.union1d(cuts[cuts > _LEADERS], ends)
