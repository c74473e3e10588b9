"""Places coloured by their block, at a few levels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from netrenorm.report.figures.level_axes import nearest_levels
from netrenorm.report.figures.style import PAGE, PALETTE, label_panels, new_figure

_MOST_POINTS = 30_000
_MOST_ARRANGED = 300


def block_map(
    places: pd.DataFrame, partitions: pd.DataFrame, blocks: Sequence[int], is_world: bool
) -> Figure:
    """A panel for the level nearest to each count of `blocks`. Places of no node are light grey."""
    labels = partitions.set_index("id").filter(regex=r"^level_\d+$")
    sizes = (labels.max() + 1).tolist()
    shown = nearest_levels(sizes, blocks) or [0]
    places = places.iloc[:: len(places) // _MOST_POINTS + 1]
    inside = places["id"].isin(labels.index).to_numpy()
    points = places[["longitude", "latitude"]].to_numpy(dtype=float)

    if is_world:
        figure = new_figure(PAGE * 0.86, 0.5 + 2.35 * len(shown))
        panels = figure.subplots(len(shown), 1, sharex=True, squeeze=False).ravel()
    else:
        figure = new_figure(PAGE, 0.7 + min(4, PAGE / len(shown)))
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False).ravel()
    size = float(np.clip(6000 / max(len(points), 1), 2.5, 16))
    for panel, level in zip(panels, shown, strict=True):
        block = labels.loc[places["id"][inside], f"level_{level}"].to_numpy()
        panel.scatter(*points[~inside].T, s=size, c="0.85", lw=0, rasterized=True)
        colours = np.array(PALETTE)[_colour_numbers(points[inside], block)]
        panel.scatter(*points[inside].T, s=size, c=colours, lw=0, rasterized=True)
        panel.set_title(f"Level {level}: {sizes[level]:,} blocks")
        panel.set(aspect="equal", xlabel="Longitude (°)", ylabel="Latitude (°)")
        panel.label_outer()
        if is_world:
            panel.set(xlim=(-182, 182), ylim=(-58, 74))
    label_panels(panels)
    return figure


def _colour_numbers(points: NDArray[np.float64], block: NDArray[np.integer]) -> NDArray[np.integer]:
    """Give each block, largest first, the colour whose nearest use so far is farthest away."""
    names, sizes = np.unique(block, return_counts=True)
    colours = block % len(PALETTE)
    if len(names) > _MOST_ARRANGED:
        return colours
    flat = points[:, 0] + 1j * points[:, 1]
    used: list[list[complex]] = [[] for _ in PALETTE]
    for rank, name in enumerate(names[np.argsort(-sizes, kind="stable")]):
        own = flat[block == name]
        own = own[:: len(own) // 200 + 1]
        room = [np.abs(np.subtract.outer(own, other)).min(initial=np.inf) for other in used]
        # The largest block keeps its colour to itself: it is the one that spans continents.
        choice = int(np.argmax(room[1:])) + 1 if rank else 0
        used[choice] += own.tolist()
        colours[block == name] = choice
    return colours
