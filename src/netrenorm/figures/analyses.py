"""δ by level and by year, and the scores of the rival models and of the reconstruction."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from netrenorm.figures.level_axes import blocks_axis, legend_above, say_if_empty, spans
from netrenorm.figures.style import (
    BLUE,
    COLUMN,
    GREY,
    MARKERS,
    PAGE,
    PALETTE,
    label_panels,
    new_figure,
)

_METHODS = {
    "links_without_self_loops": "Link count, without self-loops",
    "links": "Link count, with self-loops",
    "likelihood": "Maximum likelihood",
}
_MODELS = {
    "multiscale": "Multiscale",
    "no_distances": "Multiscale, no distances",
    "configuration": "Configuration form",
    "erdos_renyi": "Erdős–Rényi",
}
_SCORES = {
    "log_likelihood": "−Log-likelihood per pair",
    "brier": "Brier score",
    "auc": "AUC (higher is better)",
    "degree_error": "Relative degree error",
}
_ERRORS = {"density": "Density", "knn": "Neighbour degree", "clustering": "Clustering"}


def _look(number: int) -> dict[str, Any]:
    look = {"color": PALETTE[number], "marker": MARKERS[number], "ms": 3, "lw": 0.8}
    # Hollow, so that a curve stays visible under another with the same values.
    return look | {"mfc": "none", "mew": 0.5, "ms": 3.8} if number else look


def delta_by_level(refits: pd.DataFrame, label: str, planted: float | None) -> Figure:
    """A panel a method, so that their error bars do not hide each other."""
    methods = {name: refits[refits["method"] == name] for name in _METHODS}
    with_loops, without = methods["links"], methods["links_without_self_loops"]
    if np.array_equal(with_loops["delta"], without["delta"], equal_nan=True):
        del methods["links"]  # the config leaves self-loops out of it too
    figure = new_figure(PAGE, 2.7)
    panels = figure.subplots(1, len(methods), sharey=True)
    for panel, (name, fits) in zip(panels, methods.items(), strict=True):
        bars = [fits["delta"] - fits["low"], fits["high"] - fits["delta"]]
        panel.errorbar(
            fits["nodes"], fits["delta"], bars, ls="", label="Fit and 95% interval", **_look(0)
        )
        panel.axhline(fits["delta"].iloc[0], color=GREY, lw=0.8, label="Level 0")
        if planted is not None:
            panel.axhline(planted, color=PALETTE[1], ls="--", lw=0.8, label="Planted")
        panel.set_title(_METHODS[name], loc="right")
        blocks_axis(panel, fits["nodes"])
    panels[0].set(ylabel=label, yscale="log")
    # The interval of a nearly complete level can span dozens of decades.
    lowest, highest = refits["delta"].min(), refits["delta"].max()
    panels[0].set_ylim(
        max(refits["low"].min() / 1.1, lowest / 10), min(refits["high"].max() * 1.1, highest * 10)
    )
    label_panels(panels)
    legend_above(figure, panels[0])
    return figure


def rivals(scores: pd.DataFrame) -> Figure:
    figure = new_figure(PAGE, 4.5)
    rows = figure.subfigures(2, 1, squeeze=False)[:, 0]
    everything: list[Axes] = []
    for row, place in zip(rows, ("level 0", "this level"), strict=True):
        row.suptitle(f"δ fitted at {place.replace('this', 'each')}", size=8, weight="bold")
        fitted = scores[scores["fitted_at"] == place]
        for panel, (name, label) in zip(row.subplots(1, 4), _SCORES.items(), strict=True):
            values = _per_pair(fitted, name, fitted["nodes"])
            for number, (model, title) in enumerate(_MODELS.items()):
                if (own := fitted["model"] == model).any():
                    panel.plot(fitted["nodes"][own], values[own], label=title, **_look(number))
            _finish(panel, fitted["nodes"], values, label)
            everything.append(panel)
    label_panels(everything)
    legend_above(figure, everything[0])
    return figure


def reconstruction(scores: pd.DataFrame, nodes: int) -> Figure:
    figure = new_figure(PAGE, 2.6)
    panels = figure.subplots(1, 3)
    for panel, name in zip(panels, ("log_likelihood", "brier", "auc"), strict=True):
        given, prior = (_per_pair(scores, name + suffix, nodes) for suffix in ("", "_prior"))
        panel.plot(scores["nodes"], given, label="Given the coarse graph", **_look(0))
        panel.plot(scores["nodes"], prior, label="The model alone, with the same δ", **_look(1))
        _finish(panel, scores["nodes"], [given, prior], _SCORES[name])
    label_panels(panels)
    legend_above(figure, panels[0])
    return figure


def years(table: pd.DataFrame, label: str) -> Figure:
    figure = new_figure(PAGE, 2.6)
    panels = delta, ratios, errors = figure.subplots(1, 3)
    bars = [table["delta"] - table["delta_low"], table["delta_high"] - table["delta"]]
    delta.errorbar(table["year"], table["delta"], bars, **_look(0))
    delta.set(ylabel=label, yscale="log")
    ratios.vlines(table["year"], table["lowest_ratio"], table["highest_ratio"], color=BLUE, lw=2)
    ratios.axhline(1, color=GREY, lw=0.8)
    ratios.set_ylabel(r"Range of $\delta_\ell / \delta_0$ over the levels")
    for number, (name, title) in enumerate(_ERRORS.items(), start=1):
        errors.plot(table["year"], table[f"{name}_error"], label=title, **_look(number))
    errors.set_ylabel("Mean absolute error")
    errors.set_ylim(0, 1.5 * errors.get_ylim()[1])
    errors.legend(loc="upper left")
    for panel in panels:
        panel.set_xlabel("Year")
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        panel.ticklabel_format(axis="x", useOffset=False)
    label_panels(panels)
    return figure


def link_probabilities(links: pd.DataFrame) -> Figure:
    """The matrix of reconstructed probabilities, with the nodes in the order of their groups."""
    figure = new_figure(1.4 * COLUMN, 1.25 * COLUMN)
    panel = figure.subplots()
    panel.set(xlabel="Node, by group", ylabel="Node, by group")
    if links.empty:
        say_if_empty(panel, [], "Too many nodes to list their pairs")
        return figure
    group: Mapping[str, int] = dict(
        zip(
            [*links["source"], *links["target"]],
            [*links["source_block"], *links["target_block"]],
            strict=True,
        )
    )
    order = pd.Index(sorted(group, key=group.__getitem__))
    i, j = order.get_indexer(links["source"]), order.get_indexer(links["target"])
    matrix = np.zeros((len(order), len(order)))
    matrix[i, j] = matrix[j, i] = links["probability"]
    image = panel.imshow(matrix, vmin=0, vmax=1, cmap="Blues", interpolation="nearest")
    figure.colorbar(image, label="Link probability", shrink=0.85)
    return figure


def _per_pair(table: pd.DataFrame, name: str, nodes: Any) -> pd.Series:
    values = table[name].astype(float)
    return -values / (nodes * (nodes - 1) / 2) if name.startswith("log_likelihood") else values


def _finish(panel: Axes, counts: pd.Series, values: Any, label: str) -> None:
    blocks_axis(panel, counts)
    panel.set_ylabel(label)
    if spans(values, 30):
        panel.set_yscale("log")
    say_if_empty(panel, values)
