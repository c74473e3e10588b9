"""The skill on hidden pairs at each level, of one fit at the nodes and of a refit."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import legend_above, level_axis
from netrenorm.report.figures.style import COLUMN, GREY, look, new_figure

_FITS = {"carried": "Fitted once, at the nodes", "refitted": "Refitted at the level"}


def skill_by_level(carried: pd.DataFrame) -> Figure:
    """One column wide, so that it reads on a phone too."""
    figure = new_figure(COLUMN, 2.9)
    draw_skill(panel := figure.add_subplot(), carried)
    legend_above(figure, panel, columns=2)
    return figure


def draw_skill(panel: Axes, carried: pd.DataFrame) -> None:
    """`carried` is carried.csv."""
    for number, (fit, label) in enumerate(_FITS.items()):
        own = carried.dropna(subset=f"skill_{fit}").sort_values("blocks")
        style: dict[str, Any] = look(number) | {
            "elinewidth": 0.6,
            "label": label,
            "zorder": 3 - number,
        }
        panel.errorbar(own["blocks"], own[f"skill_{fit}"], 2 * own[f"{fit}_error"], **style)
    panel.axhline(0, color=GREY, lw=0.6, ls="--")
    if len(unscored := carried.loc[carried["skill_carried"].isna(), "blocks"]):
        style = {"transform": panel.get_xaxis_transform(), "clip_on": False, "color": GREY}
        panel.errorbar(unscored, 0 * unscored, fmt="x", label="No score", **style)
    panel.set_ylabel("Skill on hidden pairs")
    panel.yaxis.set_major_formatter(lambda skill, _: f"{100 * skill:zg}%".replace("-", "−"))
    level_axis(panel, carried.assign(nodes=carried["blocks"]))
    low, high = panel.get_ylim()
    # A level of few blocks can have an error that would dwarf all else.
    panel.set_ylim(max(low, 1.2 * min(carried["skill_carried"].min(), -1)), min(high, 1.02))
