"""δ refitted at each level, and each statistic of the verdict against its simulated spread."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from netrenorm.report.figures.level_axes import legend_above, level_axis, spans
from netrenorm.report.figures.style import (
    BLUE,
    GREY,
    PAGE,
    PALETTE,
    RED,
    label_panels,
    look,
    new_figure,
)

_METHODS = {
    "links_without_self_loops": "Links, no self-loops",
    "links": "Links, with self-loops",
    "likelihood": "Maximum likelihood",
}
_OF_NODES = {
    "links": "Links",
    "degree_error": "Degree error\n(links)",
    "linked_fitness": "Fitness at\nlinks' ends",
    "impossible_links": "Impossible\nlinks",
    "regularity": "Regularity\nof degrees",
    "hub_links": "Links among\nhubs",
    "link_length": "Link\nlength",
    "reciprocity": "Reciprocity",
    "transitivity": "Transitivity",
    "shared_neighbours": "Shared\nneighbours",
    "weight_scatter": "Scatter of\nweights",
    "strength_error": "Strength\nerror",
    "hidden_groups": "Hidden\ngroups (z)",
}
_OF_LEVELS = {
    "links_between": "Links between blocks",
    "links_inside": "Links inside blocks",
    "weight_inside": "Weights inside blocks",
}
_BAND = "#C8C8C8"
_OBSERVED = {
    False: {"label": "Observed, within chance", "color": BLUE, "marker": "o"},
    True: {"label": "Observed, off", "color": RED, "marker": "D"},
}


def delta_by_level(refits: pd.DataFrame, label: str, planted: float | None) -> Figure:
    """A panel a method, so that their error bars do not hide each other."""
    methods = {name: refits[refits["method"] == name] for name in _METHODS}
    with_loops, without = methods["links"], methods["links_without_self_loops"]
    if np.array_equal(with_loops["delta"], without["delta"], equal_nan=True):
        del methods["links"]  # the config leaves self-loops out of it too
    figure = new_figure(PAGE, 2.9)
    panels = figure.subplots(1, len(methods), sharey=True)
    for panel, (name, fits) in zip(panels, methods.items(), strict=True):
        bars = [fits["delta"] - fits["low"], fits["high"] - fits["delta"]]
        panel.errorbar(
            fits["nodes"], fits["delta"], bars, ls="", label="Fit and 95% interval", **look(0)
        )
        panel.axhline(fits["delta"].iloc[0], color=GREY, lw=0.8, label="Level 0")
        if planted is not None:
            panel.axhline(planted, color=PALETTE[1], ls="--", lw=0.8, label="Planted")
        panel.set_title(_METHODS[name], loc="right")
        level_axis(panel, fits)
    panels[0].set_ylabel(label)
    if refits["delta"].notna().any():
        # The interval of a nearly complete level can span dozens of decades.
        bottom = max(refits["low"].min() / 1.1, refits["delta"].min() / 10)
        top = min(refits["high"].max() * 1.1, refits["delta"].max() * 10)
        panels[0].set(yscale="log", ylim=(bottom, top))
    label_panels(panels)
    legend_above(figure, panels[0])
    return figure


def goodness_of_fit(findings: pd.DataFrame) -> Figure:
    """A row of panels for each question: the nodes' statistics, and those of each level."""
    of_nodes = findings[findings["question"] != "levels"]
    of_levels = findings.assign(nodes=findings["blocks"])[findings["question"] == "levels"]
    heights = [1.9] * bool(len(of_nodes)) + [2.6] * bool(len(of_levels))
    figure = new_figure(PAGE, sum(heights) + 0.4)
    if not heights:
        blank = figure.add_subplot()
        blank.set_axis_off()
        blank.text(0.5, 0.5, "Nothing could be tested.", ha="center", va="center")
        return figure
    grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    if len(of_nodes):
        cells = grid[0].subgridspec(1, max(len(of_nodes), 4))
        panels = [figure.add_subplot(cells[k]) for k in range(len(of_nodes))]
        for k, panel in enumerate(panels):
            _of_nodes(panel, of_nodes.iloc[[k]])
        panels[0].set_ylabel("At the nodes")
    if len(of_levels):
        statistics = of_levels.groupby("statistic", sort=False)
        cells = grid[-1].subgridspec(1, len(statistics))
        for k, (_, rows) in enumerate(statistics):
            _of_levels(figure.add_subplot(cells[k]), rows)
    handles = [Line2D([], [], ls="", ms=4, **style) for style in _OBSERVED.values()]
    band = Patch(color=_BAND, label="95% of the model's draws")
    mean = Line2D([], [], color=GREY, lw=0.8, label="Their mean")
    figure.legend(handles=[*handles, band, mean], loc="outside upper center", ncols=4)
    return figure


def _of_nodes(panel: Axes, row: pd.DataFrame) -> None:
    one = row.iloc[0]
    panel.fill_between([-0.5, 0.5], one["low"], one["high"], color=_BAND, lw=0)
    panel.hlines(one["expected"], -0.5, 0.5, color=GREY, lw=0.8)
    panel.plot(0, one["observed"], ls="", ms=4, **_OBSERVED[bool(one["off"])])
    panel.set(xlim=(-1, 1), xticks=[], xlabel=_OF_NODES[one["statistic"]])
    panel.margins(y=0.12)
    panel.yaxis.set_major_locator(MaxNLocator(4, integer=one["statistic"].endswith("links")))
    panel.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5))


def _of_levels(panel: Axes, rows: pd.DataFrame) -> None:
    """Counts span decades from level to level, so each is shown over its simulated mean."""
    mean = rows["expected"].where(rows["expected"] > 0)
    observed, low, high = (rows[name] / mean for name in ("observed", "low", "high"))
    panel.vlines(rows["nodes"], low, high, color=_BAND, lw=5)
    panel.axhline(1, color=GREY, lw=0.8)
    panel.plot(rows["nodes"], observed, color="black", lw=0.6)
    for off, style in _OBSERVED.items():
        chosen = rows["off"] == off
        panel.plot(rows["nodes"][chosen], observed[chosen], ls="", ms=3.5, **style)
    if spans([observed.min(), observed.max(), 1], 10):
        panel.set_yscale("log")
    else:
        panel.ticklabel_format(axis="y", useOffset=False)
    panel.set(title=_OF_LEVELS[rows["statistic"].iloc[0]], ylabel="Observed / mean")
    level_axis(panel, rows)
