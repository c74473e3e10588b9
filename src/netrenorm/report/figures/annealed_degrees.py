"""The two figures that set one annealed realization's degrees beside those of many."""

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator, NullLocator

from netrenorm.report.figures import annealed_parts as parts
from netrenorm.report.figures import style

_MOST_STRIPS = 6


def degree_vs_fitness(table: pd.DataFrame, binned: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.PAGE, 3.3)
    one, many = panels = figure.subplots(1, 2, sharex=True, sharey=True)
    parts.log_axes(one, "Fitness x", parts.KAPPA)
    parts.draw_series(one, table, "fitness", "reduced_degree", crowded=True)
    parts.draw_series(many, table[table["series"] != "simulated"], "fitness", "reduced_degree")
    for level, colour, marker in parts.levels(table):
        x, y, error = binned.loc[
            binned["level"] == level, ["fitness", "reduced_degree", "error"]
        ].T.to_numpy()
        many.vlines(x, y - 2 * error, y + 2 * error, color=colour, linewidth=0.7)
        many.plot(x, y, **parts.points(colour, marker), markersize=3)
    # The curves run on for decades below one link, where no node can be drawn.
    shown = pd.concat([table[table["series"] != "theory"], binned[binned["reduced_degree"] > 0]])
    one.set(ylim=(shown["reduced_degree"].min() / 3, 2), title="One realization")
    one.set_xlim(table["fitness"].min() / 2, table["fitness"].max() * 2)
    many.set(xlabel=one.get_xlabel(), title="Means in bins of fitness, all realizations")
    parts.key(many, f"Slope {table['alpha'][0]:g}", "lower right")
    style.label_panels(panels)
    parts.legend(figure, table, columns=7)
    return figure


def degree_distribution(table: pd.DataFrame, bands: pd.DataFrame) -> Figure:
    # The last step of the grid, to the complete degree, is too long to draw as a line.
    bands = bands[bands["reduced_degree"] < 0.9]
    levels = list(parts.levels(table))
    strips = levels[:: -(-len(levels) // _MOST_STRIPS)]
    figure = style.new_figure(style.PAGE, 3.9)
    grid = figure.add_gridspec(len(strips), 2)
    axes = figure.add_subplot(grid[:, 0])
    parts.log_axes(axes, parts.KAPPA, parts.SHARE_OF_KAPPA)
    parts.draw_series(axes, table[table["series"] != "theory"], "reduced_degree", "share")
    for level, colour, _ in levels:
        exact = bands[bands["level"] == level]
        limit = table[(table["level"] == level) & (table["series"] == "theory")]
        axes.plot(exact["reduced_degree"], exact["exact"], color=colour, linewidth=0.9, zorder=3)
        axes.plot(limit["reduced_degree"], limit["share"], ":", color=colour, linewidth=0.8)
    axes.set_ylim(table.loc[table["reduced_degree"] < 0.9, "share"].min() / 2, 1.6)
    handles: list[Artist] = [
        Line2D([], [], label="One realization", **parts.points(style.GREY, "o")),
        Line2D([], [], label="Exact law", color=style.GREY, linewidth=0.9),
        Line2D([], [], label="Limit of many nodes", color=style.GREY, linewidth=0.8, ls=":"),
        Line2D([], [], label="Slope −1", **parts.DASHED),
    ]
    if bands["low"].notna().any():
        handles.append(Patch(label="95% of realizations", color=style.GREY, alpha=0.25, lw=0))
    axes.legend(handles=handles, loc="lower left", **parts.COMPACT)

    panels = [figure.add_subplot(grid[row, 1]) for row in range(len(strips))]
    for panel, (level, colour, marker) in zip(panels, strips, strict=True):
        panel.set(xscale="log", xlim=axes.get_xlim())
        _draw_ratio(panel, bands[bands["level"] == level], colour, marker)
        panel.set_ylabel(parts.level_name(level))
    for panel in panels[:-1]:
        panel.xaxis.set_major_locator(NullLocator())
    panels[0].set_title("Share over the exact law")
    panels[-1].set_xlabel(parts.KAPPA)
    style.label_panels([axes, panels[0]])
    parts.legend(figure, table, columns=7)
    return figure


def _draw_ratio(panel: Axes, rows: pd.DataFrame, colour: str, marker: str) -> None:
    kappa = rows["reduced_degree"]
    low, high, single = (rows[name] / rows["exact"] for name in ("low", "high", "single"))
    panel.fill_between(kappa, low, high, color=colour, alpha=0.25, linewidth=0)
    panel.axhline(1, color=colour, linewidth=0.9)
    panel.plot(kappa, single, **parts.points(colour, marker), markersize=3)
    panel.set_ylim(-0.3, max(4.3, single.max() + 0.5))
    panel.yaxis.set_major_locator(FixedLocator([1, 3]))
    panel.xaxis.set_minor_locator(NullLocator())
