"""Draws of a fitted member, each refitted and measured as the observed graph was."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netrenorm.numerics.rates import Floats
from netrenorm.study.estimator import Estimator, Fit, InfiniteFitness
from netrenorm.study.verdict.discrepancies import Discrepancies, Measure

log = logging.getLogger(__name__)

_CHAINS = 12
# Each generation is shifted less than the one before, so the data's shift exceeds the draws'.
_MOST_SHIFTS = 3


class Unfittable(Exception):
    """Most draws of the model cannot be fitted."""


def residuals(measures: list[Measure]) -> Floats:
    return np.array([one.residual for one in measures])


class Bootstrap:
    """A draw that cannot be fitted is replaced, since the observed graph is one that could be."""

    def __init__(
        self, estimator: Estimator, discrepancies: Discrepancies, rng: np.random.Generator
    ) -> None:
        self._estimator, self._discrepancies, self._rng = estimator, discrepancies, rng
        self._made = self.failed = 0
        # No statistic depends on the refitted law of the weights, which is slow to fit.
        self._of_links = replace(estimator, network=replace(estimator.network, weights=None))

    def residuals(self, fit: Fit) -> Iterator[Floats]:
        while True:
            yield self._draw(fit, self._of_links)[1]

    def bias(self, fit: Fit, observed: Floats) -> Floats:
        """The part of each residual's gap from the draws' that the fit's own noise may cause.

        A fitness fitted to one node's weights is far from the true one, so the draws do not
        stand to their model as the data does to the truth. Draws of the refitted draws show
        which way, and how far, that shifts each statistic.
        """
        children, grandchildren = np.mean([self._chain(fit) for _ in range(_CHAINS)], axis=0)
        most = _MOST_SHIFTS * (children - grandchildren)
        return np.clip(observed - children, np.minimum(most, 0), np.maximum(most, 0))

    def _chain(self, fit: Fit) -> tuple[Floats, Floats]:
        refit, child = self._draw(fit, self._estimator)
        return child, self._draw(refit, self._of_links)[1]

    def _draw(self, fit: Fit, estimator: Estimator) -> tuple[Fit, Floats]:
        while self.failed <= 20 + self._made:
            graph = fit.model.sample(self._rng)
            try:
                refit = estimator.fit(graph, start=fit)
                if self._estimator.weighted and refit.solved and len(refit.solved.infinite):
                    raise InfiniteFitness(refit.solved.infinite)
            except ValueError as reason:
                log.debug("a draw cannot be fitted: %s", reason)
                self.failed += 1
            else:
                self._made += 1
                return refit, residuals(self._discrepancies.measure(graph, refit.model, self._rng))
        raise Unfittable
