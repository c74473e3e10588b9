"""Places coloured by their block, at a few levels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from netrenorm.report.figures.level_axes import level_title, nearest_levels
from netrenorm.report.figures.style import CITIES, PAGE, PALETTE, label_panels, new_figure

_MOST_POINTS = 30_000
_MOST_ARRANGED = 300
_COLOURS = PALETTE[:8]


def block_map(
    places: pd.DataFrame,
    partitions: pd.DataFrame,
    blocks: Sequence[int],
    is_world: bool,
    groupings: Sequence[str],
) -> Figure:
    """A panel for the level nearest to each count of `blocks`. Places of no node are light grey."""
    labels = partitions.set_index("id").filter(regex=r"^level_\d+$")
    sizes = (labels.max() + 1).tolist()
    shown = nearest_levels(sizes, blocks) or [0]
    places = places.iloc[:: len(places) // _MOST_POINTS + 1]
    if is_world:
        # A second city within a degree of another would only cover it.
        places = places[~places.round({"longitude": 0, "latitude": 0}).duplicated()]
    inside = places["id"].isin(labels.index).to_numpy()
    points = places[["longitude", "latitude"]].to_numpy(dtype=float)

    shape = np.ptp(points[:, 1]) / (np.ptp(points[:, 0]) or 1) if len(points) else 1
    if is_world:
        figure = new_figure(PAGE * 0.8, 0.5 + 2.1 * len(shown))
        figure.set_label(CITIES)
        panels = figure.subplots(len(shown), 1, sharex=True, squeeze=False).ravel()
    else:
        figure = new_figure(PAGE, 0.9 + float(np.clip(shape * 6.4 / len(shown), 1, 4)))
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False).ravel()
    size = float(np.sqrt(np.clip(6000 / max(len(points), 1), 3, 16)))
    dots = {"ms": size, "mew": 0, "rasterized": True}
    rows = labels.index.get_indexer(places["id"][inside])
    for panel, level in zip(panels, shown, strict=True):
        colours = _colour_numbers(points[inside], labels[f"level_{level}"].to_numpy()[rows])
        # Markers of one colour are stamped, which is many times faster than a scatter.
        panel.plot(*points[~inside].T, "o", color="0.85", **dots)
        for number, colour in enumerate(_COLOURS):
            panel.plot(*points[inside][colours == number].T, "o", color=colour, **dots)
        panel.set_title(level_title(level, sizes[level], groupings[level]))
        panel.set(aspect="equal", xlabel="Longitude (°)", ylabel="Latitude (°)")
        panel.label_outer()
        if is_world:
            panel.set(xlim=(-182, 182), ylim=(-58, 74))
    label_panels(panels)
    return figure


def _colour_numbers(points: NDArray[np.float64], block: NDArray[np.integer]) -> NDArray[np.integer]:
    """Give each block, largest first, the colour whose nearest use so far is farthest away."""
    names, block, sizes = np.unique(block, return_inverse=True, return_counts=True)
    if not 0 < len(names) <= _MOST_ARRANGED:
        return block % len(_COLOURS)
    # A few points of each block are enough to tell which blocks are near.
    order, starts = np.argsort(block, kind="stable"), np.cumsum(sizes) - sizes
    place = np.arange(len(block)) - np.repeat(starts, sizes)
    sample = order[place % (len(block) // 600 + 1) == 0]
    flat = points[sample, 0] + 1j * points[sample, 1]
    firsts = np.searchsorted(block[sample], np.arange(len(names)))
    gaps = np.abs(flat[:, np.newaxis] - flat)
    gaps = np.minimum.reduceat(np.minimum.reduceat(gaps, firsts), firsts, axis=1)

    colours, room = np.zeros(len(names), int), np.full((len(_COLOURS), len(names)), np.inf)
    # The largest block keeps its colour to itself: it is the one that spans continents.
    for own in np.argsort(-sizes, kind="stable")[1:]:
        colours[own] = np.argmax(room[1:, own]) + 1
        room[colours[own]] = np.minimum(room[colours[own]], gaps[own])
    return colours[block]
