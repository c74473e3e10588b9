"""Observed and expected properties: over all levels, and block by block."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import (
    blocks_axis,
    legend_above,
    nearest_levels,
    say_if_empty,
    spans,
)
from netrenorm.report.figures.style import BLUE, PAGE, RED, label_panels, new_figure
from netrenorm.report.figures.vocabulary import Vocabulary

_MOST_POINTS = 2000

_LOCAL = {
    "degree": "Degree $k$",
    "knn": r"Neighbour degree $k^\mathrm{nn}$",
    "clustering": "Clustering $c$",
}


def global_properties(levels: pd.DataFrame, self_loops: bool) -> Figure:
    density = "density" if self_loops else "reduced_degree"
    labels = {
        density: r"Density $D_\ell$" + ("" if self_loops else ", without self-loops"),
        "knn": r"Neighbour degree $\bar{k}^\mathrm{nn}_\ell / (N_\ell - 1)$",
        "clustering": r"Clustering $\bar{c}_\ell$",
    }
    figure = new_figure(PAGE, 2.7)
    panels = figure.subplots(1, 3)
    blocks = levels["nodes"]
    for panel, (name, label) in zip(panels, labels.items(), strict=True):
        observed, expected = levels[f"{name}_observed"], levels[f"{name}_expected"]
        panel.plot(blocks, observed, "o", color=BLUE, label="Observed", zorder=3, clip_on=False)
        panel.plot(blocks, expected, "x-", color=RED, label="Expected")
        low, high = levels[f"{name}_low"], levels[f"{name}_high"]
        if low.notna().any():
            panel.fill_between(blocks, low, high, color=RED, alpha=0.2, lw=0, label="95% band")
        blocks_axis(panel, blocks)
        panel.set_ylabel(label)
        if spans([observed, expected], 50):
            panel.set_yscale("log")
        else:
            # Neither so close that a small gap looks large, nor so far that the band vanishes.
            values = pd.concat([observed, expected, low, high]).dropna()
            if values.any():
                margin = 0.1 * values.max()
                panel.set_ylim(max(0, values.min() - margin), min(1, values.max() + margin))
        say_if_empty(panel, [observed, expected])
    label_panels(panels)
    legend_above(figure, panels[0])
    return figure


def local_properties(nodes: pd.DataFrame, blocks: Sequence[int], words: Vocabulary) -> Figure:
    """A column for level 0, and one for the level nearest to each count of `blocks`."""
    # A complete graph, as the top levels of a large network are, has nothing to show.
    by_level = [
        table
        for level, table in nodes.groupby("level")
        if level == 0 or table["degree_observed"].min() < len(table) - 1
    ]
    shown = [0, *nearest_levels([len(table) for table in by_level], blocks)]
    figure = new_figure(PAGE, 6.3)
    panels = figure.subplots(3, len(shown), sharex="col", squeeze=False)
    for column, place in zip(panels.T, shown, strict=True):
        whole = by_level[place]
        table, level = _thinned(whole), whole["level"].iloc[0]
        for panel, name in zip(column, _LOCAL, strict=True):
            _against_fitness(panel, table, name)
        title = f"Level {level}: {len(whole):,} {'blocks' if level else words.nodes}"
        column[0].set_title(title, loc="right")
        column[-1].set_xlabel(words.log_fitness)
    for panel, label in zip(panels[:, 0], _LOCAL.values(), strict=True):
        panel.set_ylabel(label)
    label_panels(panels.flat)
    legend_above(figure, panels[0, 0])
    return figure


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    """At most _MOST_POINTS rows, evenly spread in the logarithm of the rank by fitness."""
    table = table[table["fitness"] > 0].sort_values("fitness", ascending=False, kind="stable")
    if len(table) <= _MOST_POINTS:
        return table
    return table.iloc[np.unique(np.geomspace(1, len(table), _MOST_POINTS).astype(int)) - 1]


def _against_fitness(panel: Axes, table: pd.DataFrame, name: str) -> None:
    x = np.log(table["fitness"])
    observed, expected = table[f"{name}_observed"], table[f"{name}_expected"]
    panel.plot(x, observed, "o", color=BLUE, ms=2.6, mew=0, alpha=0.85, label="Observed", zorder=3)
    panel.plot(x, expected, "x", color=RED, ms=2.6, mew=0.6, label="Expected", zorder=4)
    low, high = table[f"{name}_low"], table[f"{name}_high"]
    if low.notna().any():
        panel.vlines(x, low, high, color=RED, alpha=0.25, lw=0.7, label="95% band")
    if name != "clustering" and expected.max() > 100 * max(expected.min(), 3):
        panel.set_yscale("symlog", linthresh=1, linscale=0.4)
    say_if_empty(panel, [observed, expected])
