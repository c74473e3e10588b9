"""How the blocks' fitness and distances are spread, at a few levels."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from netrenorm.report.figures.level_axes import level_title, nearest_levels, say_if_empty
from netrenorm.report.figures.style import COLUMN, PAGE, label_panels, literal, new_figure, sns
from netrenorm.report.vocabulary import Vocabulary


def renormalized(bins: pd.DataFrame, words: Vocabulary) -> Figure:
    """`bins` is distributions.csv."""
    levels = bins.drop_duplicates("level")
    counts = levels["nodes"].tolist()
    wanted = np.geomspace(counts[-1], counts[0], 4)[:3].tolist()
    levels = levels.iloc[[0, *nearest_levels(counts, wanted)]]
    colours = dict(zip(levels["level"], sns.color_palette("mako_r", len(levels)), strict=True))
    bins = bins[bins["level"].isin(colours)]
    bins = bins.assign(value=np.sqrt(bins["low"]) * np.sqrt(bins["high"]))

    present = set(bins["quantity"])
    fitness = literal(words.fitness)
    labels = {
        "fitness": fitness + ", as a source" * ("in_fitness" in present),
        "in_fitness": (fitness if words.is_fitted or words.size_unit else "Fitness")
        + ", as a target",
        "distance": words.distance,
    }
    quantities = [name for name in labels if name in present]
    figure = new_figure(PAGE if len(quantities) > 1 else 1.3 * COLUMN, 2.9)
    panels = figure.subplots(1, len(quantities), squeeze=False).ravel()
    for panel, name in zip(panels, quantities, strict=True):
        own = bins[bins["quantity"] == name]
        sns.ecdfplot(
            own,
            x="value",
            weights="count",
            hue="level",
            palette=colours,
            complementary=name != "distance",
            log_scale=True,
            legend=False,
            ax=panel,
        )
        share = "Share of pairs that are closer" if name == "distance" else "Share of larger blocks"
        panel.set(xlabel=labels[name], ylabel=share)
        if name != "distance":
            panel.set(yscale="log", ylim=(0.7 / counts[0], 1.3))
        say_if_empty(panel, own["value"])
    titles = [
        level_title(row["level"], row["nodes"], row.get("grouping", ""), words.nodes)
        for row in levels.to_dict("records")
    ]
    lines = [Line2D([], [], color=colour) for colour in colours.values()]
    figure.legend(lines, titles, loc="outside upper center", ncols=4 if len(panels) > 1 else 2)
    label_panels(panels if len(panels) > 1 else [])
    return figure
