"""Observed and expected properties: over all levels, and block by block."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import (
    legend_above,
    level_axis,
    level_title,
    nearest_levels,
    say_if_empty,
    spans,
)
from netrenorm.report.figures.style import BLUE, PAGE, RED, label_panels, literal, new_figure
from netrenorm.report.vocabulary import Vocabulary

_MOST_POINTS = 2000

_LOCAL = {
    "degree": "Degree",
    "out_degree": "Out-degree",
    "in_degree": "In-degree",
    "knn": "Neighbour degree",
    "clustering": "Clustering",
    "strength": "Strength",
    "out_strength": "Out-strength",
    "in_strength": "In-strength",
}


def global_properties(levels: pd.DataFrame, self_loops: bool) -> Figure:
    density = "density" if self_loops else "reduced_degree"
    labels = {
        density: "Density" + ("" if self_loops else ", without self-loops"),
        "knn": "Neighbour degree / (N − 1)",
        "clustering": "Mean clustering",
        "shared_neighbours": "Shared neighbours:\nclosed paths of three links",
        "reciprocity": "Reciprocity",
        "strength": "Mean strength",
    }
    labels = {name: label for name, label in labels.items() if f"{name}_observed" in levels}
    rows, columns = {4: (2, 2), 5: (2, 3)}.get(len(labels), (1, 3))
    figure = new_figure(PAGE, 0.5 + (2.2 + 0.4 * _named(levels)) * rows)
    grid = figure.add_gridspec(rows, columns)
    panels = [figure.add_subplot(grid[number]) for number in range(len(labels))]
    blocks = levels["nodes"]
    for panel, (name, label) in zip(panels, labels.items(), strict=True):
        observed, expected = levels[f"{name}_observed"], levels[f"{name}_expected"]
        panel.plot(blocks, observed, "o", color=BLUE, label="Observed", zorder=3, clip_on=False)
        panel.plot(blocks, expected, "x-", color=RED, label="Expected")
        low, high = levels[f"{name}_low"], levels[f"{name}_high"]
        if low.notna().any():
            panel.fill_between(blocks, low, high, color=RED, alpha=0.2, lw=0, label="95% band")
        level_axis(panel, levels)
        panel.set_ylabel(label)
        if spans([observed, expected], 50):
            panel.set_yscale("log")
        else:
            # Neither so close that a small gap looks large, nor so far that the band vanishes.
            values = pd.concat([observed, expected, low, high]).dropna()
            if values.any():
                margin = 0.1 * values.max()
                ceiling = np.inf if name == "strength" else 1
                panel.set_ylim(max(0, values.min() - margin), min(ceiling, values.max() + margin))
        say_if_empty(panel, [observed, expected])
    label_panels(panels)
    legend_above(figure, panels[0])
    return figure


def _named(table: pd.DataFrame) -> bool:
    return "grouping" in table and bool(table["grouping"].any())


def local_properties(nodes: pd.DataFrame, blocks: Sequence[int], words: Vocabulary) -> Figure:
    """A column for level 0, and one for the level nearest to each count of `blocks`."""
    names = [name for name in _LOCAL if f"{name}_observed" in nodes]
    if "out_degree" in names:
        names.remove("degree")
    by_level = [table for _, table in nodes.groupby("level")]
    # A complete graph, as the top levels of a large network are, shows nothing but its weights.
    if not any(name.endswith("strength") for name in names):
        by_level[1:] = [t for t in by_level[1:] if t[f"{names[0]}_observed"].min() < _partners(t)]
    shown = [0, *nearest_levels([len(table) for table in by_level], blocks)]
    figure = new_figure(PAGE, 0.9 + min(1.7, 8.4 / len(names)) * len(names))
    # Where a node's fitness as a target is another, the rows cannot share an axis.
    two_sided = "in_fitness" in nodes and not nodes["in_fitness"].equals(nodes["fitness"])
    panels = figure.subplots(
        len(names), len(shown), sharex=False if two_sided else "col", squeeze=False
    )
    for column, place in zip(panels.T, shown, strict=True):
        whole = by_level[place]
        first, tables = whole.iloc[0], {False: _thinned(whole)}
        if two_sided:
            tables[True] = _thinned(whole.assign(fitness=whole["in_fitness"]))
        for panel, name in zip(column, names, strict=True):
            incoming = two_sided and name.startswith("in_")
            _against_fitness(panel, tables[incoming], name)
            if two_sided or panel is column[-1]:
                panel.set_xlabel(
                    "ln(fitness as a target)" if incoming else literal(words.log_fitness)
                )
        title = level_title(first["level"], len(whole), first.get("grouping", ""), words.nodes)
        column[0].set_title(title, loc="right")
    for panel, name in zip(panels[:, 0], names, strict=True):
        panel.set_ylabel(_LOCAL[name])
    label_panels(panels.flat)
    # A large level may lack the bands that a small one has.
    legend_above(figure, max(panels[0], key=lambda panel: len(panel.lines)))
    return figure


def _partners(level: pd.DataFrame) -> int:
    """The least degree of a complete graph."""
    return int(level["side"].value_counts().min()) if "side" in level else len(level) - 1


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
        # One broken line draws much faster than a line a block.
        bars = np.column_stack([low, high, np.full(len(x), np.nan)]).ravel()
        style: dict[str, Any] = {"alpha": 0.25, "lw": 0.7, "solid_capstyle": "butt"}
        panel.plot(np.repeat(x, 3), bars, color=RED, label="95% band", **style)
    if name.endswith("strength") and (expected > 0).any():
        panel.set_yscale("log", nonpositive="mask")
    elif name != "clustering" and expected.max() > 100 * max(expected.min(), 3):
        panel.set_yscale("symlog", linthresh=1, linscale=0.4)
    say_if_empty(panel, [observed, expected])
