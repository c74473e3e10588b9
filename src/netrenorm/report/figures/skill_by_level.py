"""The skill on hidden pairs at each level, of one fit at the nodes and of a refit."""

import textwrap

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from netrenorm.report.figures.level_axes import legend_above, level_axis
from netrenorm.report.figures.style import COLUMN, GREY, look, new_figure

_FITS = {"carried": "Fitted once, at the nodes", "refitted": "Refitted at the level"}


def skill_by_level(carried: pd.DataFrame) -> Figure:
    """One column wide, so that it reads on a phone too."""
    figure = new_figure(COLUMN, 2.6)
    draw_skill(panel := figure.add_subplot(), carried)
    legend_above(figure, panel)
    return figure


def draw_skill(panel: Axes, carried: pd.DataFrame) -> None:
    """`carried` is carried.csv."""
    for number, (fit, label) in enumerate(_FITS.items()):
        own = carried.dropna(subset=f"skill_{fit}").sort_values("blocks")
        style = look(number) | {"elinewidth": 0.6, "label": label, "zorder": 3 - number}
        panel.errorbar(own["blocks"], own[f"skill_{fit}"], 2 * own[f"{fit}_error"], **style)
    panel.axhline(0, color=GREY, lw=0.6, ls="--")
    unscored = carried.loc[carried["skill_carried"].isna(), "blocks"]
    panel.plot(unscored, 0 * unscored, "x", color=GREY, label="No score" if len(unscored) else None)
    panel.set_ylabel(textwrap.fill("Brier skill on hidden pairs (a constant has 0)", 27))
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    level_axis(panel, carried.assign(nodes=carried["blocks"]))
    low, high = panel.get_ylim()
    # A level of few blocks can have an error that would dwarf all else.
    panel.set_ylim(max(low, 1.2 * min(carried["skill_carried"].min(), -1)), min(high, 1.02))
