"""The scores of the model and its rivals."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from netrenorm.report.figures.level_axes import say_if_empty, shortened, spans
from netrenorm.report.figures.style import PAGE, label_panels, literal, look, new_figure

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
_MOST_LEVELS = 5


def rivals(scores: pd.DataFrame) -> Figure:
    """A row of panels for each score, and a column for each place of the fit.

    Many scores nearly agree, so each model has a place of its own beside each level's tick.
    """
    levels = scores.drop_duplicates("level").iloc[::-1]
    levels = levels.iloc[
        np.unique(np.linspace(0, len(levels) - 1, _MOST_LEVELS).round().astype(int))
    ]
    slots = scores["level"].map({level: slot for slot, level in enumerate(levels["level"])})
    models = [model for model in _MODELS if (scores["model"] == model).any()]
    shifts = dict(zip(models, np.linspace(-0.4, 0.4, len(models)), strict=True))
    scores = scores.assign(x=slots + scores["model"].map(shifts)).dropna(subset="x")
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
        bottom.set_xticks(range(len(levels)), list(map(_tick, levels.to_dict("records"))))
        bottom.set(xlim=(-0.5, len(levels) - 0.5), xlabel="Level (number of blocks)")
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
            panel.plot(own["x"], own[name], **_dot(number))
    for slot in range(0, round(scores["x"].max()) + 1, 2):
        panel.axvspan(slot - 0.5, slot + 0.5, color="0.95", lw=0, zorder=0)
    say_if_empty(panel, scores[name])


def _dot(number: int) -> dict[str, Any]:
    return look(number) | {"ls": "", "mfc": None, "ms": 3.5}


def _tick(level: Any) -> str:
    name = literal(shortened(level.get("grouping", ""), 9))
    return f"{name}\n({level['nodes']:,})" if name else f"{level['nodes']:,}"


def _keys(scores: pd.DataFrame) -> list[Line2D]:
    at_nodes = scores[scores["level"] == 0].groupby("model").first()
    return [
        Line2D([], [], label=f"{title} ({_counted(at_nodes.loc[model])})", **_dot(number))
        for number, (model, title) in enumerate(_MODELS.items())
        if model in at_nodes.index
    ]


def _counted(row: Any) -> str:
    if pd.notna(row["parameters"]):
        return f"{int(row['parameters']):,}"
    return "no fit" if pd.isna(row["brier"]) else "mixing"
