"""The mean and the 95% band of many quantities, from samples that need not all be kept."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A further sample falls below the k-th least of n with the chance k / (n + 1), whatever their law.
# That is to be one in 40, so a band needs as many.
FEWEST_FOR_BAND = 40
# The standard error of a normal law's 2.5% point, over that of its mean.
BAND_OVER_MEAN_ERROR = 2.67


class Tails:
    """Has a column for each quantity, and skips NaN. `most` is the most rows that may be added."""

    def __init__(self, columns: int, most: int) -> None:
        self.defined, self._sum = np.zeros(columns, dtype=np.int64), np.zeros(columns)
        self._depth = (most + 1) // FEWEST_FOR_BAND
        self._rows: list[NDArray[Any]] = [np.empty((0, columns))]

    def add(self, rows: NDArray[Any]) -> None:
        known = ~np.isnan(rows)
        self.defined += known.sum(axis=0)
        # Row by row, so that the last digits do not depend on how the rows were batched.
        self._sum = np.cumsum(np.vstack([self._sum, np.where(known, rows, 0)]), axis=0)[-1].copy()
        self._rows += [rows] * bool(self._depth)
        if sum(map(len, self._rows)) > 4 * self._depth + FEWEST_FOR_BAND:
            self._rows = [self._outermost()]

    def _outermost(self) -> Floats:
        """Each column's least and greatest values, sorted, with NaN last."""
        ordered = np.sort(np.concatenate(self._rows), axis=0)
        if len(ordered) <= 2 * self._depth:
            return ordered
        places = np.arange(2 * self._depth)[:, np.newaxis]
        skipped = np.maximum(np.count_nonzero(~np.isnan(ordered), axis=0) - 2 * self._depth, 0)
        return np.take_along_axis(ordered, places + (places >= self._depth) * skipped, axis=0)

    @property
    def mean(self) -> Floats:
        return self._sum / np.where(self.defined > 0, self.defined, np.nan)

    @property
    def has_band(self) -> NDArray[np.bool_]:
        return self.defined >= FEWEST_FOR_BAND

    def band(self) -> tuple[Floats, Floats]:
        """The narrowest pair of ranks that holds a further sample at least 95% of the time."""
        low, high = np.full((2, len(self.defined)), np.nan)
        if len(banded := np.flatnonzero(self.has_band)):
            kept, count = self._outermost(), self.defined[banded]
            rank, last = (count + 1) // FEWEST_FOR_BAND - 1, np.minimum(count, 2 * self._depth) - 1
            low[banded], high[banded] = kept[rank, banded], kept[last - rank, banded]
        return low, high
