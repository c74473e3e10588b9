"""What the figures that run over a network's levels have in common."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from netrenorm.report.figures.style import literal


def level_axis(panel: Axes, table: pd.DataFrame) -> None:
    """Put the levels along x, at their `nodes`, and by name if the table has a `grouping`."""
    if "grouping" not in table or not table["grouping"].any():
        blocks_axis(panel, table["nodes"])
        return
    levels = table.drop_duplicates(["nodes", "grouping"]).groupby("nodes")["grouping"]
    names = levels.agg(lambda same_size: ", ".join(shortened(name, 14) for name in same_size))
    panel.set_xscale("log")
    named = [(literal(name) or "nodes", f"{count:,}") for count, name in names.items()]
    # Labels stand upright where they have room. Margins take a third of a panel's width, and wide
    # letters go 14 to the inch.
    places = np.log(names.index.to_numpy(dtype=float))
    gaps = np.diff(places) / (np.ptp(places) or 1) * 0.68 * panel.bbox.width / panel.figure.dpi
    letters = np.array([max(len(name), len(count) + 1) + 1 for name, count in named])
    if np.all(14 * gaps >= (letters[1:] + letters[:-1]) / 2):
        panel.set_xticks(names.index, [f"{name}\n({count})" for name, count in named])
        panel.set_xmargin(0.12)
    else:
        labels = [f"{name} ({count})" for name, count in named]
        panel.set_xticks(names.index, labels, rotation=50, ha="right", rotation_mode="anchor")
    panel.set_xticks([], minor=True)
    panel.set_xlabel("Level (number of blocks)")


def level_title(level: int, count: int, grouping: str = "", nodes: str = "nodes") -> str:
    """
    >>> level_title(0, 1200), level_title(8, 100), level_title(1, 48, "state")
    ('Level 0: 1,200 nodes', 'Level 8: 100 blocks', 'By state: 48 blocks')
    """
    name = f"By {literal(shortened(grouping, 18))}" if grouping else f"Level {level}"
    return f"{name}: {count:,} {'blocks' if level else nodes}"


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def blocks_axis(panel: Axes, counts: ArrayLike) -> None:
    """Put the number of blocks along x."""
    panel.set_xlabel("Number of blocks")
    if spans(counts, 30):
        panel.set_xscale("log")
    else:
        panel.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def spans(values: ArrayLike, ratio: float) -> bool:
    """Whether the values are positive and so far apart that they need a logarithmic axis."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > ratio * finite.min())


def legend_above(figure: Figure, panel: Axes, columns: int = 4) -> None:
    handles, labels = panel.get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside upper center", ncols=columns)


def say_if_empty(panel: Axes, values: ArrayLike, message: str = "Not defined") -> None:
    if not np.isfinite(np.asarray(values, dtype=float)).any():
        panel.text(0.5, 0.5, message, ha="center", va="center", transform=panel.transAxes)
        panel.set_yticks([])


def nearest_levels(sizes: Sequence[int], wanted: Sequence[int]) -> list[int]:
    """For each wanted block count, the nearest level above 0 that is not yet taken.

    >>> nearest_levels([183, 170, 100, 60, 10], [100, 50])
    [2, 3]
    """
    free, chosen = list(range(1, len(sizes))), []
    for count in wanted[: len(free)]:
        chosen.append(free.pop(int(np.argmin([abs(np.log(sizes[k] / count)) for k in free]))))
    return sorted(chosen)
