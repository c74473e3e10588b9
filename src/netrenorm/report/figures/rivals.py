"""The scores of the model and its rivals."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import legend_above
from netrenorm.report.figures.score_panels import SCORES, finish, per_pair
from netrenorm.report.figures.style import PAGE, label_panels, look, new_figure

_MODELS = {
    "multiscale": "Multiscale",
    "no_distances": "Multiscale, no distances",
    "configuration": "Configuration form",
    "erdos_renyi": "Erdős–Rényi",
}


def rivals(scores: pd.DataFrame) -> Figure:
    figure = new_figure(PAGE, 4.5)
    rows = figure.subfigures(2, 1, squeeze=False)[:, 0]
    everything: list[Axes] = []
    for row, place in zip(rows, ("level 0", "this level"), strict=True):
        row.suptitle(f"δ fitted at {place.replace('this', 'each')}", size=8, weight="bold")
        fitted = scores[scores["fitted_at"] == place]
        for panel, (name, label) in zip(row.subplots(1, 4), SCORES.items(), strict=True):
            values = per_pair(fitted, name, fitted["nodes"])
            for number, (model, title) in enumerate(_MODELS.items()):
                if (own := fitted["model"] == model).any():
                    panel.plot(fitted["nodes"][own], values[own], label=title, **look(number))
            finish(panel, fitted["nodes"], values, label)
            everything.append(panel)
    label_panels(everything)
    legend_above(figure, everything[0])
    return figure
