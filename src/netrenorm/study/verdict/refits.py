"""δ refitted at each level, with its interval. For several terms, one factor moves them all."""

import logging
from collections.abc import Iterable
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.study.levels import Level
from netrenorm.study.scales import Scale, records_self_loops, scale_by_likelihood, scale_by_links

log = logging.getLogger(__name__)

# Leaving self-loops out is unbiased whether or not the data can record them.
UNBIASED = "links_without_self_loops"
_Z95 = NormalDist().inv_cdf(0.975)


class Refits:
    """A row for each level and method, with δ's 95% interval. Where no δ fits, they are NaN.

    δ is the sum of the terms'. The levels are added finest first.
    """

    def __init__(self, self_loops: bool) -> None:
        self._self_loops, self._observable = self_loops, False
        self._rows: list[tuple[Any, ...]] = []

    def add(self, level: Level) -> None:
        if level.number == 0:
            self._observable = records_self_loops(level.graph)
        base = sum(term.delta for term in level.model.terms)
        for method, fit, loops in (
            ("links", scale_by_links, self._self_loops),
            (UNBIASED, scale_by_links, False),
            ("likelihood", scale_by_likelihood, self._self_loops and self._observable),
        ):
            try:
                factor, error = fit(level.model, level.graph, loops)
            except ValueError as reason:
                log.info("level %d has no δ by %s: %s", level.number, method, reason)
                factor, error = Scale(np.nan, np.nan)
            with np.errstate(over="ignore"):
                delta, low, high = base * factor * np.exp([0, -_Z95 * error, _Z95 * error])
            place = level.number, len(level), method
            self._rows.append((*place, delta, error, low, high, level.grouping))

    def table(self) -> pd.DataFrame:
        columns = ["level", "nodes", "method", "delta", "log_error", "low", "high", "grouping"]
        return pd.DataFrame(self._rows, columns=columns)


def refit_table(levels: Iterable[Level], self_loops: bool) -> pd.DataFrame:
    refits = Refits(self_loops)
    for level in levels:
        refits.add(level)
    return refits.table()


def recovery(refits: pd.DataFrame, planted: float) -> dict[str, Any]:
    """Set the δ planted in simulated data beside the one fitted at level 0."""
    fit = refits.query("level == 0 and method == @UNBIASED").iloc[0]
    score = float(np.log(fit["delta"] / planted) / fit["log_error"])
    return {
        "planted_delta": planted,
        "fitted_delta": float(fit["delta"]),
        "low": float(fit["low"]),
        "high": float(fit["high"]),
        "standard_errors": score,
        # A 95% interval would fail one seed in twenty.
        "recovered": abs(score) < 3,
    }
