"""A few points that stand for many logarithms, in any sum of a link's chance over them.

Unlike the fitness bins of a fixed model, the weights may change: a Hessian's product needs that.
"""

import numpy as np
from scipy import sparse

from netrenorm.numerics.rates import Floats
from netrenorm.numerics.threads import spans

# On a bin this wide in ln r, a polynomial through so many Chebyshev points matches a link's
# chance to about 1e-13.
_WIDTH = 0.5
_ORDER = 12
_ANGLES = np.pi * (np.arange(_ORDER) + 0.5) / _ORDER
# Row k turns values at the points into the coefficient of the Chebyshev polynomial T_k.
_TO_SERIES = np.cos(np.outer(np.arange(_ORDER), _ANGLES)) * 2 / _ORDER
_TO_SERIES[0] /= 2
_MOST_UNINTERPOLATED = 256


class Quadrature:
    """A log of −inf counts for nothing. A few logs are their own `points`."""

    def __init__(self, logs: Floats) -> None:
        self.points, self._series = logs, None
        active = logs > -np.inf
        if len(logs) <= _MOST_UNINTERPOLATED:
            return
        scaled = np.where(active, logs, logs.max() if active.any() else 0) / _WIDTH
        floors = np.floor(scaled)
        bins = (floors - floors.min()).astype(np.intp)
        used = np.bincount(bins) > 0
        starts = np.flatnonzero(used) + floors.min()
        self.points = _WIDTH * np.add.outer(starts, (1 + np.cos(_ANGLES)) / 2).ravel()
        values = np.empty((len(logs), _ORDER))
        for span in spans(len(logs), 1 << 13):
            position = 2 * (scaled[span] - floors[span]) - 1
            values[span] = np.polynomial.chebyshev.chebvander(position, _ORDER - 1)
        values[~active] = 0
        columns = np.arange(len(self.points), dtype=np.int32).reshape(-1, _ORDER)
        columns = columns.take((np.cumsum(used) - 1)[bins], axis=0).ravel()
        rows = np.arange(0, values.size + 1, _ORDER, dtype=np.min_scalar_type(-values.size - 1))
        self._series = sparse.csr_array(
            (values.ravel(), columns, rows), shape=(len(logs), len(self.points))
        )
        self._moments = self._series.T

    def weights(self, amounts: Floats) -> Floats:
        """The points' shares of an amount at each log."""
        if self._series is None:
            return amounts
        moments = (self._moments @ amounts).reshape(-1, _ORDER)
        return np.einsum("ak,kp->ap", moments, _TO_SERIES).ravel()

    def values(self, at_points: Floats) -> Floats:
        """A function's value at each log."""
        if self._series is None:
            return at_points
        series = np.einsum("ap,kp->ak", at_points.reshape(-1, _ORDER), _TO_SERIES)
        return self._series @ series.ravel()
