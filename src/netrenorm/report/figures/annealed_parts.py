"""The axes, series and legends that the figures of the annealed model share."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from netrenorm.report.figures import style

KAPPA = "Reduced degree κ"
SHARE_OF_KAPPA = "Share of nodes with reduced degree ≥ κ"
DASHED: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 0.9}
COMPACT: dict[str, Any] = {"columnspacing": 1.0, "handletextpad": 0.4, "handlelength": 1.8}


def panel(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure = style.new_figure(style.COLUMN, 3.3)
    axes = figure.subplots()
    log_axes(axes, xlabel, ylabel)
    return figure, axes


def log_axes(axes: Axes, xlabel: str, ylabel: str) -> None:
    axes.set(xscale="log", yscale="log", xlabel=xlabel, ylabel=ylabel)
    # At small α the fitness spans dozens of decades, whose default labels would touch.
    axes.xaxis.set_major_locator(LogLocator(numticks=7))


def level_name(level: int) -> str:
    return f"ℓ = {level}".replace("-", "−")


def simulated(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["series"] == "simulated"]


def looks(count: int) -> tuple[list[Any], list[str]]:
    """A colour and a marker for each of so many series."""
    many = count > len(style.PALETTE)
    colours = style.sns.color_palette("viridis", count) if many else style.PALETTE
    return list(colours[:count]), [style.MARKERS[i % len(style.MARKERS)] for i in range(count)]


def levels(table: pd.DataFrame) -> Iterator[tuple[int, Any, str]]:
    numbers = sorted(table["level"].unique())
    return zip(numbers, *looks(len(numbers)), strict=True)


def points(colour: Any, marker: str) -> dict[str, Any]:
    return {"color": colour, "marker": marker, "linestyle": "none", "markerfacecolor": "none"}


def draw_series(axes: Axes, table: pd.DataFrame, x: str, y: str, crowded: bool = False) -> None:
    size = {"markersize": 2.4, "markeredgewidth": 0.4} if crowded else {"markersize": 3}
    for level, colour, marker in levels(table):
        rows = table[table["level"] == level]
        drawn, curve = simulated(rows), rows[rows["series"] == "theory"]
        axes.plot(drawn[x], drawn[y], **points(colour, marker), **size)
        axes.plot(curve[x], curve[y], color=colour, linewidth=0.9, zorder=3)
    reference = table[table["series"] == "reference"]
    axes.plot(reference[x], reference[y], **DASHED)


def key(axes: Axes, slope: str, place: Any) -> None:
    handles = [
        Line2D([], [], label="Simulated", **points(style.GREY, "o")),
        Line2D([], [], label="Theory", color=style.GREY, linewidth=0.9),
        Line2D([], [], label=slope, **DASHED),
    ]
    axes.legend(handles=handles, loc=place, **COMPACT)


def legend(figure: Figure, table: pd.DataFrame, columns: int = 3) -> None:
    series = set(table["series"])
    handles = [
        Line2D(
            [],
            [],
            color=colour,
            marker=marker if "simulated" in series else "",
            markerfacecolor="none",
            linestyle="-" if "theory" in series else "none",
            label=level_name(level),
        )
        for level, colour, marker in levels(table)
    ]
    above(figure, handles, columns)


def above(figure: Figure, handles: list[Any], columns: int) -> None:
    if handles:
        # Matplotlib fills a legend by columns, and the entries should read along the rows.
        handles = [handle for start in range(columns) for handle in handles[start::columns]]
        figure.legend(handles=handles, loc="outside upper center", ncols=columns, **COMPACT)
