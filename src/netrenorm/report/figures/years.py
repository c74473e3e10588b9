"""δ and the errors against the year."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from netrenorm.report.figures.style import BLUE, GREY, PAGE, label_panels, look, new_figure

_ERRORS = {"density": "Density", "knn": "Neighbour degree", "clustering": "Clustering"}


def years(table: pd.DataFrame, label: str) -> Figure:
    figure = new_figure(PAGE, 2.6)
    panels = delta, ratios, errors = figure.subplots(1, 3)
    bars = [table["delta"] - table["delta_low"], table["delta_high"] - table["delta"]]
    delta.errorbar(table["year"], table["delta"], bars, **look(0))
    delta.set(ylabel=label, yscale="log")
    ratios.vlines(table["year"], table["lowest_ratio"], table["highest_ratio"], color=BLUE, lw=2)
    ratios.axhline(1, color=GREY, lw=0.8)
    ratios.set_ylabel(r"Range of $\delta_\ell / \delta_0$ over the levels")
    for number, (name, title) in enumerate(_ERRORS.items(), start=1):
        errors.plot(table["year"], table[f"{name}_error"], label=title, **look(number))
    errors.set_ylabel("Mean absolute error")
    errors.set_ylim(0, 1.5 * errors.get_ylim()[1])
    errors.legend(loc="upper left")
    for panel in panels:
        panel.set_xlabel("Year")
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        panel.ticklabel_format(axis="x", useOffset=False)
    label_panels(panels)
    return figure
