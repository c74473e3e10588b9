"""δ refitted at each level."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import blocks_axis, legend_above
from netrenorm.report.figures.style import (
    GREY,
    PAGE,
    PALETTE,
    label_panels,
    look,
    new_figure,
)

_METHODS = {
    "links_without_self_loops": "Link count, without self-loops",
    "links": "Link count, with self-loops",
    "likelihood": "Maximum likelihood",
}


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
            fits["nodes"], fits["delta"], bars, ls="", label="Fit and 95% interval", **look(0)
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
