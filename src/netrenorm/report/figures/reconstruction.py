"""A reconstruction: its scores, and its link probabilities."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import legend_above, say_if_empty
from netrenorm.report.figures.score_panels import SCORES, finish, per_pair
from netrenorm.report.figures.style import (
    COLUMN,
    PAGE,
    label_panels,
    look,
    new_figure,
)


def reconstruction(scores: pd.DataFrame, nodes: int) -> Figure:
    figure = new_figure(PAGE, 2.6)
    panels = figure.subplots(1, 3)
    for panel, name in zip(panels, ("log_likelihood", "brier", "auc"), strict=True):
        given, prior = (per_pair(scores, name + suffix, nodes) for suffix in ("", "_prior"))
        panel.plot(scores["nodes"], given, label="Given the coarse graph", **look(0))
        panel.plot(scores["nodes"], prior, label="The model alone, with the same δ", **look(1))
        finish(panel, scores["nodes"], [given, prior], SCORES[name])
    label_panels(panels)
    legend_above(figure, panels[0])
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
