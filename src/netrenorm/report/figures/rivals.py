"""The scores of the model and its rivals."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from netrenorm.report.figures.level_axes import level_axis, say_if_empty, spans
from netrenorm.report.figures.style import PAGE, label_panels, look, new_figure

_MODELS = {
    "multiscale": "Multiscale",
    "no_distances": "Multiscale, no distances",
    "configuration": "Configuration form, afresh",
    "configuration_carried": "Configuration form, carried up",
    "configuration_model": "Configuration model",
    "gravity": "Logit gravity",
    "gravity_fixed_effects": "Logit gravity, fixed effects",
    "poisson_gravity": "Poisson gravity",
    "erdos_renyi": "Erdős–Rényi",
}
_SCORES = {
    "log_likelihood": "−Log-likelihood\nper pair",
    "brier": "Brier score",
    "auc": "AUC\n(higher is better)",
    "degree_error": "Relative\ndegree error",
    "weight_misplaced": "Share of weight\nmisplaced",
}
_PLACES = {"level 0": "Fitted to the nodes", "this level": "Refitted at each level"}


def rivals(scores: pd.DataFrame) -> Figure:
    """A row of panels for each score, and a column for each place of the fit."""
    scores = scores.assign(log_likelihood=-scores["log_likelihood"] / scores["pairs"])
    names = [name for name in _SCORES if name in scores]
    figure = new_figure(PAGE, 1.1 + 1.45 * len(names))
    panels = figure.subplots(len(names), 2, sharex=True, sharey="row")
    for row, name in zip(panels, names, strict=True):
        for panel, place in zip(row, _PLACES, strict=True):
            _draw(panel, scores[scores["fitted_at"] == place], name)
        row[0].set_ylabel(_SCORES[name])
        # A rival that is refitted to a few blocks can reproduce them, and then scores 0.
        imperfect = scores[name][scores[name].between(1e-9, 1e300)]
        if name in ("log_likelihood", "brier") and spans(imperfect, 30):
            row[0].set_yscale("log")
            row[0].set_ylim(imperfect.min() / 1.5, imperfect.max() * 1.5)
    for top, bottom, title in zip(panels[0], panels[-1], _PLACES.values(), strict=True):
        top.set_title(title)
        level_axis(bottom, scores)
    label_panels(panels.flat)
    figure.align_ylabels(panels[:, 0])
    figure.legend(
        handles=_keys(scores),
        loc="outside upper center",
        ncols=3,
        title="Model (parameters fitted to the nodes)",
    )
    return figure


def _draw(panel: Axes, scores: pd.DataFrame, name: str) -> None:
    for number, model in enumerate(_MODELS):
        own = scores[scores["model"] == model]
        if own[name].notna().any():
            panel.plot(own["nodes"], own[name], zorder=2 if number else 3, **look(number))
    say_if_empty(panel, scores[name])


def _keys(scores: pd.DataFrame) -> list[Line2D]:
    counts = scores[scores["level"] == 0].groupby("model")["parameters"].first()
    return [
        Line2D([], [], label=f"{title} ({_counted(counts[model])})", **look(number))
        for number, (model, title) in enumerate(_MODELS.items())
        if model in counts
    ]


def _counted(parameters: float) -> str:
    return "no fit" if pd.isna(parameters) else f"{int(parameters):,}"
