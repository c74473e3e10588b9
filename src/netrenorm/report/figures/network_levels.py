"""The network itself, at the finest, a middle and the coarsest level."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netrenorm.report.figures.level_axes import level_title, nearest_levels, shortened
from netrenorm.report.figures.style import CITIES, GREY, PAGE, PALETTE, literal, new_figure
from netrenorm.report.vocabulary import Vocabulary
from netrenorm.study.views.scene import Atlas, Scene

_MOST_LINKS, _NAMED, _LAYERS = 1500, 6, 4
_DEGREES = 2.5  # the side of the tiles that outline a map
_COLOURS = np.array(PALETTE[:6])


def network_levels(atlas: Atlas, words: Vocabulary, land: pd.DataFrame | None = None) -> Figure:
    """`land` has the longitude and latitude of places to outline a map with."""
    scenes = atlas.scenes
    counts = [scene.blocks for scene in scenes]
    wanted = [counts[-1], round(np.sqrt(min(counts[0], 10_000) * counts[-1]))]
    shown = [scenes[k] for k in (0, *nearest_levels(counts, wanted))]

    low, high = np.nanmin(atlas.dots, axis=0), np.nanmax(atlas.dots, axis=0)
    margin = 0.04 * (high - low).max() or 1
    low, high = low - margin, high + margin
    # Away from the equator a degree of longitude is shorter than one of latitude.
    latitude = np.hypot((low[1] + high[1]) / 2, (high[1] - low[1]) / 4)
    stretch = 1 / max(np.cos(np.radians(latitude)), 0.3) if atlas.is_map else 1
    outline = np.empty((0, 2))
    if land is not None and atlas.is_map:
        cells = (land[["longitude", "latitude"]] / _DEGREES).round().drop_duplicates()
        outline = _DEGREES * cells.to_numpy()
        outline[:, 0] = low[0] + (outline[:, 0] - low[0]) % 360
    shape = stretch * (high[1] - low[1]) / (high[0] - low[0])
    panels: Any
    if shape < 0.7 and len(shown) == 3:
        figure = new_figure(PAGE, 1.0 + 1.5 * PAGE * shape)
        panels = figure.subplot_mosaic("aa;bc", height_ratios=[2, 1]).values()
        widths = [PAGE, PAGE / 2, PAGE / 2]
    else:
        figure = new_figure(PAGE, 0.7 + min(5, PAGE / len(shown) * shape))
        panels = figure.subplots(1, len(shown), squeeze=False).ravel()
        widths = [min(PAGE / len(shown), 5 / shape)] * len(shown)
    figure.set_label(CITIES if len(outline) else "")
    for letter, panel, scene, width in zip("abc", panels, shown, widths, strict=False):
        panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=stretch)
        panel.set(xticks=[], yticks=[], frame_on=False)
        title = level_title(scene.level, scene.blocks, scene.grouping, words.nodes)
        panel.set_title(f"({letter}) {title}")
        cell = 72 * width * _DEGREES / (high[0] - low[0]) * stretch
        tile = [(-1, -stretch), (1, -stretch), (1, stretch), (-1, stretch), (-1, -stretch)]
        panel.plot(*outline.T, ls="", marker=tile, c="#e4eae3", ms=1.05 * cell, mew=0, zorder=0)
        _draw(panel, atlas, scene, area=(72 * width) ** 2 * shape)
        inches = (scene.places - low) / (high - low) * [width, width * shape]
        _name_largest(panel, scene, inches, width)
    return figure


def _draw(panel: Axes, atlas: Atlas, scene: Scene, area: float) -> None:
    """`area` is the panel's, in square points."""
    links = scene.links[:: len(scene.links) // _MOST_LINKS + 1]
    ends = np.full((len(links), 3, 2), np.nan)
    ends[:, :2] = scene.places[links]
    # A few long paths draw much faster than a path a link, and still darken where they cross.
    alpha = float(np.clip(6 / np.sqrt(len(links) + 1), 0.1, 0.5))
    for layer in range(_LAYERS):
        path = ends[layer::_LAYERS].reshape(-1, 2)
        panel.plot(*path.T, color=GREY, lw=0.3, alpha=alpha, zorder=1)

    colours = np.where(scene.counts > 1, _COLOURS[scene.colours % len(_COLOURS)], "#33475b")
    inside = np.where(scene.parents >= 0, colours[scene.parents], "")
    for colour in _COLOURS:
        size = 1.8 if len(atlas.dots) < 600 else 0.9
        panel.plot(*atlas.dots[inside == colour].T, "o", color=colour, ms=size, mew=0, alpha=0.6)
    sizes = np.clip(400 / len(scene.names), 0.6, 5) + 0.03 * area * scene.share
    edge = 0.3 if len(sizes) < 600 else 0
    east, north = scene.places.T
    panel.scatter(east, north, sizes, colours, lw=edge, ec="white", alpha=0.9, zorder=3)

    kind = ("link" if scene.observed.size else "likeliest link") + "s" * (scene.link_count != 1)
    note = f"{scene.link_count:,} {kind}"
    if len(links) < scene.link_count:
        note += f", {len(links):,} of them drawn"
    if len(scene.names) < scene.blocks:
        note = f"The {len(scene.names)} largest:\n{note}"
    panel.set_xlabel(note, size=7, color=GREY)


def _name_largest(panel: Axes, scene: Scene, inches: np.ndarray, width: float) -> None:
    """Name the largest blocks, as far as their names keep clear of each other."""
    taken: list[tuple[float, float, float]] = []
    for block, (x, y) in enumerate(inches[: 2 * _NAMED]):
        name = shortened(str(scene.names[block]), 20)
        half = 0.02 + sum(0.027 if character < "\u2e80" else 0.045 for character in name)
        shift = np.clip(x, half, width - half) - x
        x = x + shift
        clear = all(abs(x - a) > half + room or abs(y - b) > 0.13 for a, b, room in taken)
        if clear and np.isfinite(x + y) and len(taken) < min(_NAMED, 1.5 * width):
            taken.append((x, y, half))
            box = {"fc": "white", "alpha": 0.75, "lw": 0, "pad": 0.6}
            panel.annotate(
                literal(name),
                scene.places[block],
                (72 * shift, 5),
                textcoords="offset points",
                size=6,
                ha="center",
                bbox=box,
            )
