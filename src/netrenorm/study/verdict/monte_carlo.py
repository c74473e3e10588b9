"""A Monte Carlo test of many statistics at once, which stops drawing when its answer is plain.

A graph's score is its largest standardized deviation, and the p-value is the rank of the observed
graph's score. Every graph is scored by the same rule, so the rank is uniform if the graphs are
exchangeable, whatever the statistics' laws and however few the draws.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from netrenorm.numerics.rates import Floats

SIGNIFICANCE = 0.05
FEWEST_DRAWS = 19

# A graph that leads its batch by this many standard deviations ends the test. The level holds
# for any value: a high one only leaves close cases to the full number of draws.
_PLAIN = 5.0
_MOST_BATCHES = 10


@dataclass(frozen=True)
class Plan:
    """Graphs come in `batches` of `size`, and the observed one is the first of the first."""

    size: int
    batches: int

    @classmethod
    def of(cls, work: float, draws: int | None = None) -> "Plan":
        """`work` is the cost of a draw, counted in links. `draws` caps their number.

        >>> Plan.of(1e4).looks, Plan.of(1e7).looks, Plan.of(1e4, draws=50).looks
        ([40, 100, 200, 400], [20], [40, 51])
        """
        size, most = (100, 399) if work < 3e5 else (20, 99 if work < 1.5e6 else FEWEST_DRAWS)
        graphs = (draws or most) + 1
        batches = min(max(graphs // size, 1), _MOST_BATCHES)
        return cls(graphs // batches, batches)

    @property
    def looks(self) -> list[int]:
        """The numbers of graphs at which the test may stop."""
        whole = {self.size * min(count, self.batches) for count in (1, 2, 4, _MOST_BATCHES)}
        return sorted(whole | {min(40, self.size)})


@dataclass(frozen=True)
class Ranking:
    """`drawn` has a row of residuals for each draw. The others have an entry for each statistic.

    `p_values` allow for all the statistics together, and the least of them is the test's.
    """

    drawn: Floats
    deviations: Floats
    p_values: Floats


def deviations(residuals: Floats) -> Floats:
    """Each row's distance from the mean of the other rows, in their standard deviations.

    A residual is counted in its own smallest step, and one step squared is added to the variance.
    So a count that never varied is not infinitely far off when it moves by one.

    >>> deviations(np.array([[6.0], [0], [0], [0]]))[0].tolist()
    [6.0]
    """
    count = len(residuals)
    centred = residuals - residuals.mean(axis=0)
    gaps = centred * count / (count - 1)
    squares = np.maximum((centred**2).sum(axis=0) - centred * gaps, 0)
    return gaps / np.sqrt(squares / (count - 2) + 1)


def rank(observed: Floats, draws: Iterator[Floats], plan: Plan) -> Ranking:
    """Set the observed residuals among drawn ones.

    Neither way of stopping early raises the rate of false rejections. One gives up on rejecting.
    The other knows the final rank already: a batch's plain leader gets an infinite score, and
    there is at most one to a batch, so its p-value cannot end above 1 / `plan.size`.
    """
    rows = [observed]
    for look in plan.looks:
        rows += islice(draws, look - len(rows))
        residuals = np.array(rows)
        # No graph ranks above a NaN, so it would reject.
        if not np.isfinite(residuals).all():
            raise FloatingPointError("a statistic of the verdict is not finite")
        standardized = deviations(residuals)
        scores = np.abs(standardized).max(axis=1)
        for start in range(0, look - plan.size + 1, plan.size):
            if (leader := _plain_leader(residuals[start : start + plan.size])) is not None:
                scores[start + leader] = np.inf
        # Ties, also those that rounding has broken, count against rejecting.
        ahead = 1 + (scores[1:, np.newaxis] >= np.abs(standardized[0]) - 1e-6).sum(axis=0)
        allowed = SIGNIFICANCE * look
        if scores[0] == np.inf or ahead.min() > allowed + 3 * np.sqrt(allowed):
            break
    return Ranking(residuals[1:], standardized[0], ahead / len(rows))


def _plain_leader(batch: Floats) -> int | None:
    scores = np.abs(deviations(batch)).max(axis=1)
    second, first = np.sort(scores)[-2:]
    return int(scores.argmax()) if first > max(second + 1e-6, _PLAIN) else None
