"""Panels that show one score against the number of blocks."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from netrenorm.report.figures.level_axes import blocks_axis, say_if_empty, spans

SCORES = {
    "log_likelihood": "−Log-likelihood per pair",
    "brier": "Brier score",
    "auc": "AUC (higher is better)",
    "degree_error": "Relative degree error",
}


def per_pair(table: pd.DataFrame, name: str, nodes: Any) -> pd.Series:
    values = table[name].astype(float)
    return -values / (nodes * (nodes - 1) / 2) if name.startswith("log_likelihood") else values


def finish(panel: Axes, counts: pd.Series, values: Any, label: str) -> None:
    blocks_axis(panel, counts)
    panel.set_ylabel(label)
    if spans(values, 30):
        panel.set_yscale("log")
    say_if_empty(panel, values)
