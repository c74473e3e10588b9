"""The configuration-model form p = z / (1 + z), z = δ x_i x_j f_ij: the usual rival."""

import numpy as np
from scipy.optimize import brentq

from netrenorm.model import MultiscaleModel
from netrenorm.study.scores import Floats

# With f = 1 and more nodes than this, nodes of nearly equal fitness are summed as one.
_BINS = 2000
_CELLS_AT_ONCE = 1 << 20


class ConfigurationForm:
    """The form over given nodes, as a function of δ."""

    def __init__(self, fitness: Floats, dyadic: Floats | None) -> None:
        self._fitness, self._dyadic = fitness, dyadic
        self._values, self._counts = fitness, np.ones(len(fitness))
        self._binned = dyadic is None and len(fitness) > _BINS
        if self._binned:
            positive = fitness[fitness > 0]
            edges = np.geomspace(positive.min(), positive.max(), _BINS)
            _, index = np.unique(np.searchsorted(edges, positive), return_inverse=True)
            self._counts = np.bincount(index).astype(np.float64)
            self._values = np.bincount(index, positive) / self._counts

    def expected_degrees(self, delta: float) -> Floats:
        sums = self._row_sums(delta)
        if self._binned:
            # Interpolating the sum per unit of fitness is exact wherever the graph is sparse.
            sums = self._fitness * np.interp(self._fitness, self._values, sums / self._values)
        return np.asarray(sums - _chance(self._own_odds(delta, self._fitness)))

    def expected_links(self, delta: float, self_loops: bool) -> float:
        own = self._own_odds(delta, self._values)
        links = (self._row_sums(delta) - _chance(own)) / 2
        return float(np.sum(self._counts * (links + (_chance(own / 2) if self_loops else 0))))

    def fit(self, links: int, self_loops: bool) -> float:
        """The δ that expects this many links. A count that none gives is a ValueError."""

        def excess(log_delta: float) -> float:
            return self.expected_links(np.exp(log_delta), self_loops) - links

        # z / (1 + z) never exceeds 1 − exp(−z), so the multiscale model's δ is a lower bound.
        low = np.log(MultiscaleModel.fit(self._fitness, links, self._dyadic, self_loops).delta) - 1
        high = low + 2
        while excess(high) < 0 and high < 300:
            low, high = high, high + 2 * (high - low)
        return float(np.exp(brentq(excess, low, high, xtol=1e-9)))

    def _own_odds(self, delta: float, fitness: Floats) -> Floats:
        with np.errstate(over="ignore"):
            odds = (np.sqrt(delta) * fitness) ** 2
        return np.asarray(odds if self._dyadic is None else odds * self._dyadic.diagonal())

    def _row_sums(self, delta: float) -> Floats:
        scaled = np.sqrt(delta) * self._values
        sums = np.empty(len(scaled))
        step = max(1, _CELLS_AT_ONCE // len(scaled))
        for start in range(0, len(scaled), step):
            rows = slice(start, start + step)
            with np.errstate(over="ignore"):
                odds = np.outer(scaled[rows], scaled)
                if self._dyadic is not None:
                    odds *= self._dyadic[rows]
            sums[rows] = (_chance(odds) * self._counts).sum(axis=1)
        return sums


def _chance(odds: Floats) -> Floats:
    finite = np.minimum(odds, 1e300)
    return np.asarray(finite / (1 + finite))
