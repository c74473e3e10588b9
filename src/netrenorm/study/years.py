"""How far the model is from the data, in a few numbers that can be followed over the years."""

from typing import Any

import numpy as np
import pandas as pd

GLOBAL = ("density", "knn", "clustering")


def gaps(table: pd.DataFrame, name: str) -> pd.Series:
    return (table[f"{name}_expected"] - table[f"{name}_observed"]).abs()


def global_errors(levels: pd.DataFrame) -> dict[str, float]:
    """For each global property, the mean over the levels of |expected − observed|."""
    return {f"{name}_error": float(gaps(levels, name).mean()) for name in GLOBAL}


def year_row(
    year: int, calibration: dict[str, Any], flatness: dict[str, Any], levels: pd.DataFrame
) -> dict[str, Any]:
    spread = np.exp(1.96 * (calibration["log_delta_error"] or np.nan))
    return {
        "year": year,
        **{key: calibration[key] for key in ("nodes", "links", "delta")},
        "delta_low": calibration["delta"] / spread,
        "delta_high": calibration["delta"] * spread,
        **global_errors(levels),
        **{key: flatness.get(key) for key in ("flat", "lowest_ratio", "highest_ratio")},
        **{key: flatness.get(key) for key in ("verdict", "nodes_verdict", "levels_verdict")},
        **{key: calibration[key] for key in ("fitness_exponent", "distance_exponent")},
    }
