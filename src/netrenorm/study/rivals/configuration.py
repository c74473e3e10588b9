"""The configuration-model form p = z / (1 + z), z = δ x_i y_j f_ij: the usual rival."""

from collections.abc import Callable
from functools import cached_property
from math import exp, log

import numpy as np

from netrenorm.numerics.delta_solver import solve_for_delta
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.graph_fit.losses import logit_law
from netrenorm.numerics.graph_fit.quadrature import Quadrature
from netrenorm.numerics.rates import Floats, Term
from netrenorm.numerics.terms import scale_for_links
from netrenorm.numerics.threads import in_threads


class ConfigurationForm:
    """The form over given nodes, as a function of δ. The odds z are a multiscale term's rates."""

    def __init__(
        self, fitness: Floats, dyadic: Floats | Factor | None, in_fitness: Floats | None = None
    ) -> None:
        self.odds = Term(fitness, 1.0, dyadic, in_fitness)
        self._visits = self.odds.visits_pairs or not self.odds.factor.uniform

    def expected_degrees(self, delta: float, incoming: bool = False) -> Floats:
        if self._visits:
            term = self.odds.reversed() if incoming else self.odds
            return np.concatenate(self._by_strips(term.times(delta), lambda p: p.sum(axis=1)))
        (own, _), (other, weights) = self._sides[:: -1 if incoming else 1]
        chances = logit_law(np.add.outer(own.points, other.points + log(delta)))[0]
        sums = own.values(np.einsum("ij,j->i", chances, weights))
        return sums - logit_law(self._logs.sum(axis=0) + log(delta))[0]

    def fit(self, links: int, self_loops: bool) -> float:
        """The δ that expects this many links. A count that none gives is a ValueError."""
        # z / (1 + z) never exceeds 1 − exp(−z), so the multiscale model's δ is a lower bound.
        start = log(scale_for_links([self.odds], links, self_loops))

        def equation(log_delta: float) -> tuple[float, float]:
            total, slope = self._links(log_delta, self_loops)
            return log(total / links), slope / total

        return solve_for_delta(equation, start)

    def _links(self, log_delta: float, self_loops: bool) -> Floats:
        """The expected links, and their slope in ln δ."""
        share = 1 if self.odds.one_way else 1 / 2
        if self._visits:
            term = self.odds.times(exp(log_delta))
            sums = self._by_strips(term, lambda p: np.array([p.sum(), (p - p * p).sum()]))
            loops = _chance(term.loop_rates()) * self_loops
            return share * np.sum(sums, axis=0) + [loops.sum(), (loops - loops**2).sum()]

        def total(logs: Floats, weights: Floats) -> Floats:
            return np.array([(each * weights).sum() for each in logit_law(logs + log_delta)])

        (rows, by_row), (columns, by_column) = self._sides
        pairs = total(np.add.outer(rows.points, columns.points), np.outer(by_row, by_column))
        own, counts = self._diagonal
        return share * (pairs - total(own, counts)) + self_loops * total(own + log(share), counts)

    @staticmethod
    def _by_strips(term: Term, summary: Callable[[Floats], Floats]) -> list[Floats]:
        def visit(rows: slice) -> Floats:
            odds = term.strip(rows, 0)
            np.fill_diagonal(odds[:, rows], 0)
            return summary(_chance(odds))

        return in_threads(visit, term.strips())

    @cached_property
    def _logs(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log([self.odds.fitness, self.odds.target_fitness])

    @cached_property
    def _sides(self) -> list[tuple[Quadrature, Floats]]:
        sources = _counted(self._logs[0])
        return [sources, _counted(self._logs[1]) if self.odds.one_way else sources]

    @cached_property
    def _diagonal(self) -> tuple[Floats, Floats]:
        if not self.odds.one_way:
            return 2 * self._sides[0][0].points, self._sides[0][1]
        panels, counts = _counted(self._logs.sum(axis=0))
        return panels.points, counts


def _counted(logs: Floats) -> tuple[Quadrature, Floats]:
    panels = Quadrature(logs)
    return panels, panels.weights(np.ones(len(logs)))


def _chance(odds: Floats) -> Floats:
    finite = np.minimum(odds, 1e300)
    return finite / (1 + finite)
