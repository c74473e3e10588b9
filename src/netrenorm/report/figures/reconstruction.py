"""A reconstruction: its scores, its link probabilities, and how they move with the density."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import level_axis, say_if_empty, shortened, spans
from netrenorm.report.figures.style import (
    GREY,
    PAGE,
    SHADES,
    label_panels,
    literal,
    look,
    new_figure,
)

_METHODS = {
    "links": "Coarse links",
    "sizes": "Sizes alone",
    "flows": "Flows",
    "ras": "RAS",
    "gravity": "Gravity",
}
_LABELS = {
    "log_likelihood": "−Log-likelihood per link",
    "brier": "Brier score",
    "auc": "AUC (higher is better)",
    "average_precision": "Average precision\n(higher is better)",
    "calibration_error": "Calibration error",
    "weight_misplaced": "Share of weight misplaced",
}
_MOST_CELLS, _MOST_NAMES = 300, 25


def reconstruction(
    scores: pd.DataFrame, nodes: int = 0, methods: pd.DataFrame | None = None
) -> Figure:
    """Above, with δ from the coarse graph. Below, beside the alternatives, at the true density."""
    rows = 1 if methods is None else 2
    figure = new_figure(PAGE, 2.5 * rows + 0.2)
    panels = figure.subplots(rows, 3, squeeze=False)
    for panel, name in zip(panels[0], ("log_likelihood", "brier", "auc"), strict=True):
        unit = -scores["links_observed"] if name == "log_likelihood" else 1
        curves = [scores[name + suffix].astype(float) / unit for suffix in ("", "_prior")]
        for number, curve in enumerate(curves):
            panel.plot(scores["nodes"], curve, **look(number))
        _finish(panel, scores, curves, name)
    handles = dict(zip(_METHODS.values(), panels[0, 0].lines, strict=False))
    if methods is not None:
        handles |= _compare(panels[1], methods)
    label_panels(panels.flat)
    seen = "".join(scores["seen_answer"].dropna().astype(str)[:1])
    for panel, given in zip(panels[:, 0], ("δ from coarse links", "True link count"), strict=False):
        panel.set_title(f"{panel.get_title('left')} {given}", loc="left")
    caveat = (
        f"These scores flatter, because part of the model ({seen}) was fitted to the very graph "
        "that is reconstructed."
    )
    remarks = textwrap.wrap(caveat, 130) if seen else []
    if methods is not None and methods["dyadic"].any():
        remarks.append("Every method uses the dyadic factor too.")
    if scores.empty:
        remarks = ["Not tried: the network has two sides, or no level above its nodes."]
    title = "\n".join(remarks) or None
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=5, title=title)
    return figure


def _compare(panels: Any, methods: pd.DataFrame) -> dict[str, Any]:
    shown = methods[methods["dyadic"] == methods["dyadic"].max()]
    last = "weight_misplaced" if shown["weight_misplaced"].notna().any() else "brier"
    handles = {}
    for panel, name in zip(panels, ("average_precision", "calibration_error", last), strict=True):
        for number, (method, label) in enumerate(_METHODS.items()):
            own = shown[shown["method"] == method]
            if len(own):
                (handles[label],) = panel.plot(own["nodes"], own[name], **look(number))
        _finish(panel, shown, shown[name], name)
    return handles


def _finish(panel: Axes, table: pd.DataFrame, values: Any, name: str) -> None:
    level_axis(panel, table)
    panel.set_ylabel(_LABELS[name])
    if spans(values, 30):
        panel.set_yscale("log")
    say_if_empty(panel, values)


def link_probabilities(
    links: pd.DataFrame,
    densities: pd.DataFrame | None = None,
    calibration: Mapping[str, Any] | None = None,
) -> Figure:
    """The matrix of probabilities, with the nodes by group, beside the effect of the density."""
    figure, record = new_figure(PAGE, 3.9), calibration or {}
    layout = "a" if densities is None else "ab;ac"
    panels = figure.subplot_mosaic(layout, width_ratios=None if densities is None else [2.3, 1])
    _matrix(figure, panels["a"], links, record)
    if densities is not None:
        used = densities[densities["delta_factor"] == 1].iloc[0]
        top = f"the top {used['top_pairs']:,.0f} pairs"
        for panel, name, label in (
            (panels["b"], "top_probability", f"Mean probability of\n{top}"),
            (panels["c"], "top_kept", f"Share of {top}\nthat stay on top"),
        ):
            panel.plot(densities["expected_links"], densities[name], **look(0))
            panel.axvline(used["expected_links"], color=GREY, ls=":", lw=0.8)
            panel.set(xscale="log", xlabel="Number of links", ylabel=label, ylim=(0, 1.04))
        source = "a guess" if record.get("links") is None else "given"
        panels["b"].set_title(f"Dotted: {source}", loc="right")
        label_panels(panels.values())
    return figure


def _matrix(figure: Figure, panel: Axes, links: pd.DataFrame, record: Mapping[str, Any]) -> None:
    directed, grouping = record.get("directed", False), literal(record.get("grouping", "group"))
    roles = ("Target", "Source") if directed else ("Node", "Node")
    order = f", by {grouping}" if grouping else ""
    panel.set(xlabel=roles[0] + order, ylabel=roles[1] + order)
    if links.empty:
        say_if_empty(panel, [], "No pair is listed")
        return
    ends, ids = pd.factorize(pd.concat([links["source"], links["target"]]))
    groups = np.zeros(len(ids), dtype=int)
    groups[ends] = np.append(links["source_block"], links["target_block"])
    cells = min(len(ids), _MOST_CELLS)
    i, j = (np.argsort(np.argsort(groups, kind="stable")) * cells // len(ids))[ends].reshape(2, -1)
    matrix = np.zeros((cells, cells))
    np.maximum.at(matrix, (i, j), links["probability"])
    matrix = np.ma.masked_equal(matrix if directed else np.maximum(matrix, matrix.T), 0)
    # In a sparse network, a linear scale would leave all but a few cells blank.
    faint = np.ma.median(matrix) < 0.02
    image = panel.imshow(
        matrix,
        cmap=SHADES,
        norm=LogNorm(1e-4, 1) if faint else Normalize(0, 1),
        interpolation="nearest",
        extent=(0, len(ids), len(ids), 0),
    )
    label = "Link probability" if cells == len(ids) else "Largest link probability in a cell"
    figure.colorbar(image, label=label, shrink=0.8, extend="min" if faint else "neither")
    nodes = record.get("nodes", len(ids))
    if len(links) < nodes * (nodes - 1) / (1 if directed else 2):
        panel.set_title(f"Top {len(links):,} pairs, of {len(ids):,} nodes", loc="right")
    names = record.get("group_names") or []
    if 0 < len(names) <= _MOST_NAMES:
        sizes = np.bincount(groups, minlength=len(names))
        # A narrower group's name would run into its neighbour's.
        wide = np.flatnonzero(sizes > len(ids) / 30)
        middles = (np.cumsum(sizes) - sizes / 2)[wide]
        labels = [literal(shortened(names[group], 14)) for group in wide]
        panel.set_xticks(middles, labels, rotation=90)
        panel.set_yticks(middles, labels)
