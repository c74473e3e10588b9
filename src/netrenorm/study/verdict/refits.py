"""δ refitted at each level. A scale-invariant network gives the same δ at all of them."""

import logging
from collections.abc import Iterable
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.study.calibration import Estimate, fit_likelihood, fit_links, records_self_loops
from netrenorm.study.levels import Level

log = logging.getLogger(__name__)

# Leaving self-loops out is unbiased whether or not the data can record them.
UNBIASED = "links_without_self_loops"
_Z95 = NormalDist().inv_cdf(0.975)


def refit_table(levels: Iterable[Level], self_loops: bool) -> pd.DataFrame:
    """A row for each level and method, with δ's 95% interval. Where no δ fits, they are NaN."""
    rows = []
    observable = False
    for level in levels:
        if level.number == 0:
            observable = records_self_loops(level.graph)
        for method, fit, loops in (
            ("links", fit_links, self_loops),
            (UNBIASED, fit_links, False),
            ("likelihood", fit_likelihood, self_loops and observable),
        ):
            try:
                delta, error = fit(level.model.fitness, level.model.dyadic, level.graph, loops)
            except ValueError as reason:
                log.info("level %d has no δ by %s: %s", level.number, method, reason)
                delta, error = Estimate(np.nan, np.nan)
            with np.errstate(over="ignore"):
                low, high = delta * np.exp([-_Z95 * error, _Z95 * error])
            rows.append((level.number, len(level), method, delta, error, low, high))
    columns = ["level", "nodes", "method", "delta", "log_error", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


def flatness(refits: pd.DataFrame) -> dict[str, Any]:
    """Test whether each level's δ is level 0's, at 5% over all the levels together.

    The two estimates share links, so treating them as independent errs towards "flat".
    """
    fits = refits[refits["method"] == UNBIASED].dropna().set_index("level")
    if 0 not in fits.index or len(fits) < 2:
        return {"flat": None, "levels_tested": 0, "answer": "Not tested: no two levels give a δ."}
    base, above = fits.loc[0], fits.drop(index=0)
    shifts = np.log(above["delta"] / base["delta"])
    scores = shifts.abs() / np.hypot(above["log_error"], base["log_error"])
    off = int((scores > NormalDist().inv_cdf(1 - 0.025 / len(above))).sum())
    low, high = np.exp(min(shifts.min(), 0)), np.exp(max(shifts.max(), 0))
    finding = (
        f"Not exactly scale-invariant: at {off} of {len(above)} levels δ differs from level 0's "
        "by more than chance allows"
        if off
        else f"Consistent with scale invariance: δ is flat within errors over {len(fits)} levels"
    )
    return {
        "flat": off == 0,
        "levels_tested": len(above),
        "levels_off": off,
        "lowest_ratio": float(low),
        "highest_ratio": float(high),
        "answer": f"{finding}. It ranges from {low:.3g} to {high:.3g} times its value at level 0.",
    }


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
