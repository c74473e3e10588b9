"""Three scores of predicted rates on hidden pairs, and their errors from the split.

Each score is an array: first on all the pairs, and then with each part of them left out. The spread
of the latter gives the jackknife's error, and that of a difference between two models is paired.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrenorm.numerics.rates import Floats
from netrenorm.study.held_out.split import PARTS, Fold

# With fewer hidden links, or absent links, than this there is no score.
FEWEST_HIDDEN = 15


class Scores(NamedTuple):
    """Brier skill is 1 less the Brier score over that of the hidden pairs' own density."""

    bits_per_link: Floats
    brier_skill: Floats
    average_precision: Floats


class HiddenPairs:
    """Those of some folds, pooled."""

    def __init__(self, folds: Sequence[Fold]) -> None:
        self._linked = np.concatenate([fold.pairs.linked for fold in folds])
        self._weight = np.concatenate([fold.pairs.weight for fold in folds])
        self._parts = np.concatenate([fold.parts for fold in folds])
        self._links, self._pairs = self._sums(self._linked), self._sums(1)

    @property
    def links(self) -> int:
        return round(self._links[0])

    def shortage(self) -> str:
        """Why these pairs give no score, or "" if they do."""
        counts = {"links": self._linked.sum(), "absent links": (~self._linked).sum()}
        for name, count in counts.items():
            if count < FEWEST_HIDDEN:
                return f"too few hidden {name} ({count})"
        return ""

    def expected_links(self, rates: Floats) -> float:
        return float(np.sum(self._weight * -np.expm1(-rates)))

    def scores(self, rates: Floats) -> Scores:
        """Of p = 1 − exp(−rate), unclipped: a link with no chance costs infinitely many bits."""
        chances = -np.expm1(-rates)
        with np.errstate(divide="ignore", invalid="ignore"):
            losses = -np.log(chances, out=-rates, where=self._linked) / np.log(2)
            constant = self._links * (1 - self._links / self._pairs)
            return Scores(
                self._sums(losses) / self._links,
                1 - self._sums((chances - self._linked) ** 2) / constant,
                self._average_precision(rates),
            )

    def _sums(self, values: np.ndarray | float) -> Floats:
        return _with_each_left_out(np.bincount(self._parts, self._weight * values, PARTS))

    def _average_precision(self, rates: Floats) -> Floats:
        """Ties form one step. Rates that differ only by rounding tie."""
        with np.errstate(over="ignore"):
            ranks = -rates.astype(np.float32)
        steps = np.unique(ranks[self._linked])
        cells = self._parts * (len(steps) + 1) + np.searchsorted(steps, ranks)

        def by_step(weights: Floats) -> Floats:
            table = np.bincount(cells, weights, PARTS * (len(steps) + 1))
            return _with_each_left_out(table.reshape(PARTS, -1)[:, :-1])

        hits, pairs = by_step(self._weight * self._linked), by_step(self._weight)
        precision = np.cumsum(hits, axis=1) / np.maximum(np.cumsum(pairs, axis=1), 1e-300)
        return np.asarray((hits * precision).sum(axis=1) / self._links)


def error(score: Floats) -> float:
    """The standard error. It is NaN for an infinite score."""
    return float(np.sqrt((PARTS - 1) * score[1:].var())) if np.isfinite(score).all() else np.nan


def is_clear(gain: float, paired_error: float, skill: float) -> bool:
    """Whether a gain in Brier skill is beyond two errors, and a point or a tenth of `skill`."""
    return bool(gain > 2 * paired_error and gain >= min(0.01, abs(skill) / 10))


def _with_each_left_out(by_part: np.ndarray) -> Floats:
    total = by_part.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - by_part])
