"""The figures of the annealed model, each from its table."""

from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from netrenorm.report.figures import style

_KAPPA = r"Reduced degree $\kappa$"
_DASHED: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 0.9}
_COMPACT: dict[str, Any] = {"columnspacing": 1.0, "handletextpad": 0.4, "handlelength": 1.8}


def fitness_distribution(table: pd.DataFrame) -> Figure:
    figure, axes = _panel("Fitness $x$", r"Share of nodes with fitness $\geq x$")
    _draw_series(axes, table, "fitness", "share")
    axes.set_ylim(_simulated(table)["share"].min() / 3, 1.6)
    _key(axes, rf"$\propto x^{{-{table['alpha'][0]:g}}}$", "lower left")
    _legend(figure, table)
    return figure


def degree_vs_fitness(table: pd.DataFrame) -> Figure:
    figure, axes = _panel("Fitness $x$", _KAPPA)
    _draw_series(axes, table, "fitness", "reduced_degree", crowded=True)
    # The curves run on for decades below one link, where no node can be drawn.
    axes.set_ylim(table.loc[table["series"] != "theory", "reduced_degree"].min() / 3, 2)
    _key(axes, rf"$\propto x^{{{table['alpha'][0]:g}}}$", "best")
    _legend(figure, table)
    return figure


def degree_distribution(table: pd.DataFrame) -> Figure:
    figure, axes = _panel(_KAPPA, r"Share of nodes with reduced degree $\geq \kappa$")
    _draw_series(axes, table, "reduced_degree", "share")
    axes.set_ylim(table.loc[table["reduced_degree"] < 0.9, "share"].min() / 2, 1.6)
    _key(axes, r"$\propto \kappa^{-1}$", "lower left")
    _legend(figure, table)
    return figure


def assortativity_and_clustering(table: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.PAGE, 3.1)
    panels = figure.subplots(1, 2, sharex=True)
    labels = {"knn": "Average neighbour degree $k^{nn}$", "clustering": "Local clustering $c$"}
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        axes.set(xscale="log", yscale="log", xlabel="Degree $k$", ylabel=label)
        shown = table[column] > 0
        _draw_series(axes, table.assign(y=table[column].where(shown)), "degree", "y", crowded=True)
        if not shown.any():
            axes.set(xlim=(1, 10), ylim=(0.1, 1))
            axes.text(
                0.5, 0.5, "No node has a value above 0", ha="center", transform=axes.transAxes
            )
    style.label_panels(panels)
    _legend(figure, table, columns=7)
    return figure


def cutoff_factors(table: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.COLUMN, 4.8)
    lower, tail = figure.subplots(2, 1, sharex=True)
    lower.set(xscale="log", ylabel=r"Lower cut-off $A_\ell(\kappa)$")
    tail.set(yscale="log", xlabel=_KAPPA, ylabel=r"Tail factor $B_\ell(\kappa)$")
    _draw_series(lower, table, "reduced_degree", "A")
    _draw_series(tail, table, "reduced_degree", "B")
    style.label_panels([lower, tail])
    tail.legend(handles=[Line2D([], [], label=r"$\propto \kappa^{-2}$", **_DASHED)])
    _legend(figure, table)
    return figure


def clustering_vs_density(means: pd.DataFrame) -> Figure:
    """`means` has the levels of one α."""
    figure = style.new_figure(style.PAGE, 3.1)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    conventions = {"clustering": "left out", "clustering_with_zeros": "counted as 0"}
    reference = 1 / means.loc[means["level"] == 0, "nodes"].item()
    densities = means[["expected_density", "reduced_degree_mean", "reduced_degree_single"]]
    lowest = min(reference, densities[densities > 0].min(axis=None))
    panels[0].set(xscale="log", xlim=(lowest / 2, 1.4), ylim=(-0.04, 1.04))
    for axes, (local, convention) in zip(panels, conventions.items(), strict=True):
        axes.set_xlabel(r"Link density $\bar\kappa_\ell$")
        axes.set_title(f"Nodes of degree under 2 {convention}")
        kinds = [(local, "Local", style.BLUE, "^"), ("global_clustering", "Global", style.RED, "v")]
        for name, label, colour, marker in kinds:
            axes.plot(
                means["reduced_degree_mean"],
                means[f"{name}_mean"],
                color=colour,
                label=f"{label}, ensemble mean",
            )
            axes.plot(
                means["reduced_degree_single"],
                means[f"{name}_single"],
                label=f"{label}, one realization",
                **_points(colour, marker) | {"markersize": 4.5},
            )
        axes.axvline(reference, color="black", linestyle="--", linewidth=0.8, label="$1/N_0$")
    panels[0].set_ylabel("Clustering coefficient")
    style.label_panels(panels)
    _above(figure, panels[0].get_legend_handles_labels()[0], columns=5)
    return figure


def degree_exponent(table: pd.DataFrame) -> Figure:
    figure, axes = _panel(_KAPPA, r"Share of nodes with reduced degree $\geq \kappa$")
    groups = list(table.groupby("alpha"))
    for (alpha, rows), colour, marker in zip(groups, *_looks(len(groups)), strict=True):
        axes.plot(rows["reduced_degree"], rows["theory"], color=colour, linewidth=0.8)
        seen = rows[rows["simulated"] > 0]
        label = rf"$\alpha = {alpha:g}$"
        axes.plot(seen["reduced_degree"], seen["simulated"], label=label, **_points(colour, marker))
    _, first = groups[0]
    axes.plot(first["reduced_degree"], first["reference"], **_DASHED)
    axes.set_xlim(table["reduced_degree"].min() / 1.5, 1.3)
    _key(axes, r"$\propto \kappa^{-1}$", "lower left")
    _above(figure, axes.get_legend_handles_labels()[0], columns=3)
    return figure


def _panel(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure = style.new_figure(style.COLUMN, 3.3)
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", xlabel=xlabel, ylabel=ylabel)
    # At small α the fitness spans dozens of decades, whose default labels would touch.
    axes.xaxis.set_major_locator(LogLocator(numticks=7))
    return figure, axes


def _simulated(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["series"] == "simulated"]


def _looks(count: int) -> tuple[list[Any], list[str]]:
    """A colour and a marker for each of so many series."""
    many = count > len(style.PALETTE)
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.9, count)) if many else style.PALETTE
    return list(colours[:count]), [style.MARKERS[i % len(style.MARKERS)] for i in range(count)]


def _levels(table: pd.DataFrame) -> Iterator[tuple[int, Any, str]]:
    levels = sorted(table["level"].unique())
    return zip(levels, *_looks(len(levels)), strict=True)


def _points(colour: Any, marker: str) -> dict[str, Any]:
    return {"color": colour, "marker": marker, "linestyle": "none", "markerfacecolor": "none"}


def _draw_series(axes: Axes, table: pd.DataFrame, x: str, y: str, crowded: bool = False) -> None:
    size = {"markersize": 2.4, "markeredgewidth": 0.4} if crowded else {"markersize": 3}
    for level, colour, marker in _levels(table):
        rows = table[table["level"] == level]
        points, curve = _simulated(rows), rows[rows["series"] == "theory"]
        axes.plot(points[x], points[y], **_points(colour, marker), **size)
        axes.plot(curve[x], curve[y], color=colour, linewidth=0.9, zorder=3)
    reference = table[table["series"] == "reference"]
    axes.plot(reference[x], reference[y], **_DASHED)


def _key(axes: Axes, slope: str, place: Any) -> None:
    handles = [
        Line2D([], [], label="Simulated", **_points(style.GREY, "o")),
        Line2D([], [], label="Theory", color=style.GREY, linewidth=0.9),
        Line2D([], [], label=slope, **_DASHED),
    ]
    axes.legend(handles=handles, loc=place, **_COMPACT)


def _legend(figure: Figure, table: pd.DataFrame, columns: int = 3) -> None:
    series = set(table["series"])
    handles = [
        Line2D(
            [],
            [],
            color=colour,
            marker=marker if "simulated" in series else "",
            markerfacecolor="none",
            linestyle="-" if "theory" in series else "none",
            label=rf"$\ell = {{{level}}}$",
        )
        for level, colour, marker in _levels(table)
    ]
    _above(figure, handles, columns)


def _above(figure: Figure, handles: list[Any], columns: int) -> None:
    if handles:
        # Matplotlib fills a legend by columns, and the entries should read along the rows.
        handles = [handle for start in range(columns) for handle in handles[start::columns]]
        figure.legend(handles=handles, loc="outside upper center", ncols=columns, **_COMPACT)
