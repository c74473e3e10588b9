"""Sums over all pairs of points, in about N log N + links. docs/distances.md has their errors."""

from collections.abc import Sequence
from functools import cached_property
from math import log
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.numerics.kernels.near_and_far import Rates, Walk, sum_rows
from netrenorm.numerics.kernels.point_tree import moments_of, totals_and_tops
from netrenorm.numerics.points.coordinates import Coordinates
from netrenorm.numerics.rates import Floats, Term, link_sums
from netrenorm.numerics.sampled_sums import surely_over
from netrenorm.numerics.threads import in_threads, spans

# A pair whose rate may be higher is taken by itself.
_HIGH_RATE = 0.1
# The same for rough sums, and how much wider their angle is.
_ROUGH_RATE, _ROUGH_ANGLE = 1.0, 0.8
# A walk is kept while no ln r has moved by more than about this.
_KEPT_WITHIN = 0.4
_NEIGHBOURS, _CELLS_A_TASK = 32, 64


def opening_angle(exponent: float) -> float:
    """The largest radius over distance at which a cell is taken whole."""
    return float(min(0.35 / (1 + abs(exponent)) ** 0.5, 0.45 / max(abs(exponent), 1)))


class RowSums(NamedTuple):
    """For each i, over j ≠ i. φ is the chance of a link or the rate, and c its slope in ln r."""

    value: Floats
    slope: Floats
    value_by_log: Floats  # Σ φ ln d
    slope_by_log: Floats
    slope_by_square: Floats  # Σ c (ln d)²
    coupled: Floats  # Σ c × amount_j


class RowSummer:
    """Sums at the rates exp(u_i + v_j) d_ij^−γ, without the pairs that the graph `skipped` links.

    φ is the chance if `bounded`. Calls with nearly the same rates open the same cells, so that a
    solver meets a smooth function near its solution.
    """

    def __init__(
        self, coordinates: Coordinates, bounded: bool, skipped: sparse.csr_array | None = None
    ) -> None:
        self._coordinates, self._tree, self._bounded = coordinates, coordinates.tree, bounded
        self._cells, order = self._tree.pieces(_NEIGHBOURS), self._tree.order
        self._minds_high_rates = bounded or skipped is not None
        graph = sparse.csr_array((len(order),) * 2) if skipped is None else skipped[order][:, order]
        self._skipped = graph.indptr.astype(np.int32), graph.indices.astype(np.int32)
        self._walked: tuple[Floats, Floats, float] | None = None

    def __call__(
        self, u: Floats, v: Floats, exponent: float, amounts: Floats | None = None
    ) -> RowSums:
        """With `amounts` the sums are rough, to some percent, and several times as quick."""
        tree, coordinates, log_unit = self._tree, self._coordinates, log(self._coordinates.unit)
        found = np.zeros((len(u), 6))
        if (top := v.max()) > -np.inf:
            u, v = u[tree.order] + (top - exponent * log_unit), v - top
            walk = self._walk(u, v, exponent, rough=amounts is not None)
            y, amounts = np.exp(v), np.ones(len(u)) if amounts is None else amounts
            nodes = np.array([row[tree.order] for row in (y, amounts, coordinates.squared_floors)])
            moments = moments_of(tree, y, amounts)
            rates = Rates(float(exponent), coordinates.sphere, self._bounded, u, nodes, moments)
            in_threads(
                lambda span: sum_rows(tree, self._cells[span], walk, rates, self._skipped, found),
                spans(len(self._cells), _CELLS_A_TASK),
            )
        sums = RowSums(*found.T)
        return sums._replace(
            value_by_log=sums.value_by_log + log_unit * sums.value,
            slope_by_log=sums.slope_by_log + log_unit * sums.slope,
            slope_by_square=sums.slope_by_square
            + log_unit * (2 * sums.slope_by_log + log_unit * sums.slope),
        )

    def _walk(self, u: Floats, v: Floats, exponent: float, rough: bool) -> Walk:
        if self._walked is None or _moved(self._walked, (u, v, exponent)) > _KEPT_WITHIN:
            self._walked = u, v, exponent
            with np.errstate(divide="ignore"):
                self._tops = np.log(totals_and_tops(self._tree, np.exp(v))[:, 1])
        u, _, exponent = self._walked
        logs = u - log(_ROUGH_RATE if rough else _HIGH_RATE)
        logs = logs if self._minds_high_rates else np.full(len(u), -np.inf)
        angle = opening_angle(exponent)
        return Walk(
            min(3 * angle, _ROUGH_ANGLE) if rough else angle, float(exponent), logs, self._tops
        )


def _moved(before: tuple[Floats, Floats, float], now: tuple[Floats, Floats, float]) -> float:
    with np.errstate(invalid="ignore"):
        sides = [np.fmax.reduce(np.abs(before[k] - now[k]), initial=0) for k in (0, 1)]
    return float(sum(sides)) + 10 * abs(before[2] - now[2])


def fitness_logs(term: Term) -> tuple[Floats, Floats]:
    """u, which holds δ too, and v."""
    with np.errstate(divide="ignore"):
        return np.log(term.fitness) + log(term.delta), np.log(term.target_fitness)


class PointSums:
    """`PairSums` for one term whose factor is a power of the distance between points."""

    def __init__(
        self, term: Term, coordinates: Coordinates, exponent: float, self_loops: bool
    ) -> None:
        self._term, self._exponent, self._self_loops = term, exponent, self_loops
        self._summer, self._orders = RowSummer(coordinates, True), 1 if term.one_way else 2

    @cached_property
    def counts(self) -> tuple[int, int]:
        term = self._term
        out, into = term.fitness > 0, term.target_fitness > 0
        pairs = int(out.sum()) * int(into.sum()) - int((out & into).sum())
        looped = out & into if term.loops is None else out & into & (term.loops > 0)
        return 0, pairs // self._orders + self._self_loops * int(looped.sum())

    def surely_over(self, factors: Sequence[float], links: float) -> tuple[float, Floats] | None:
        return surely_over([self._term.times(factors[0])], links)

    def at(self, factors: Sequence[float], absent: bool = False) -> tuple[float, Floats]:
        term = self._term.times(factors[0])
        rows = self._summer(*fitness_logs(term), self._exponent)
        found = np.array([rows.value.sum(), rows.slope.sum()]) / self._orders
        if self._self_loops:
            found += link_sums([term.loop_rates()], False)
        return float(self.counts[1] - found[0] if absent else found[0]), found[1:]

    def links(self) -> float:
        return min(self.at([1.0])[0], self.counts[1])

    def degrees(self) -> Floats:
        return self._summer(*fitness_logs(self._term), self._exponent).value.copy()
