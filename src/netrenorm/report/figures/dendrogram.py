"""The dendrogram as a circle, which leaves room for every name."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from netrenorm.report.figures.fonts import MISSING_GLYPH, cover
from netrenorm.report.figures.style import GREY, PAGE, literal, new_figure, sns
from netrenorm.report.vocabulary import Vocabulary

# More names than this do not fit around a page. A larger tree shows only its top branches.
MOST_LEAVES = 260
_GAP = 0.3  # the wedge, in radians, that holds the scale
_HUB, _RIM = 0.08, 0.97
_ALONE = "#333333"
_BAND, _NAMES = 1.022, 1.055  # the radii of the blocks' bands, and of the names' inner ends


def dendrogram(merges: pd.DataFrame, nodes: pd.DataFrame, blocks: int, words: Vocabulary) -> Figure:
    """`merges` is a linkage table over the rows of `nodes`. `blocks` is the cut to colour."""
    count = len(nodes)
    leaves = min(count, MOST_LEAVES)
    blocks = blocks if blocks < leaves else max(2, leaves // 4)
    children = dict(enumerate(merges[["left", "right"]].to_numpy().tolist(), start=count))
    heights = dict(enumerate(merges["height"], start=count))
    # Branches are numbered as they form, so the cut into k blocks undoes those from 2N − k on.
    order = _branches(children, 2 * count - 2, undo_from=2 * count - leaves)
    cut = _branches(children, 2 * count - 2, undo_from=2 * count - blocks)
    members = {branch: _branches(children, branch, undo_from=2 * count - leaves) for branch in cut}
    merged = [branch for branch in cut if len(members[branch]) > 1]
    colour = dict.fromkeys(cut, _ALONE) | dict(zip(merged, _hues(len(merged)), strict=True))
    drawn = range(2 * count - leaves, 2 * count - 1)
    for branch in reversed(drawn):
        if branch in colour:
            colour |= dict.fromkeys(children[branch], colour[branch])

    radius_of, ticks = _scale(merges["height"].max() or 1.0)
    # A gap and a band mark each block, so that colour is not the only cue.
    firsts = {own[0] for own in members.values()}
    steps = np.cumsum([1.4 if leaf in firsts else 1.0 for leaf in order])
    pitch = (2 * np.pi - _GAP) / (steps[-1] - steps[0])
    angle = dict(zip(order, _GAP / 2 + pitch * (steps - steps[0]), strict=True))
    radius = dict.fromkeys(order, 1.0)
    lines: list[Any] = []
    colours = []
    for branch in drawn:
        ends = [angle[child] for child in children[branch]]
        angle[branch], radius[branch] = sum(ends) / 2, radius_of(heights[branch])
        lines.append(_arc(ends[0], ends[1], radius[branch]))
        lines += [[(angle[c], radius[branch]), (angle[c], radius[c])] for c in children[branch]]
        colours += [colour.get(part, GREY) for part in (branch, *children[branch])]

    figure = new_figure(PAGE, PAGE + 0.3)
    panel: Any = figure.add_subplot(projection="polar")
    panel.set(ylim=(0, 1), theta_offset=np.pi / 2, theta_direction=-1)
    panel.set_axis_off()
    panel.add_collection(LineCollection(lines, colors=colours, linewidths=0.8), autolim=False)
    edge = 0.4 * min(pitch, 0.04)
    bands = [_arc(angle[own[0]] - edge, angle[own[-1]] + edge, _BAND) for own in members.values()]
    tints = [colour[branch] if branch in merged else "0.7" for branch in cut]
    panel.add_collection(
        LineCollection(bands, colors=tints, linewidths=5, capstyle="butt", clip_on=False),
        autolim=False,
    )
    names = _names(nodes, children)
    for leaf in order:
        _write_name(panel, angle[leaf], names[leaf], colour[leaf], size=min(8, 1050 / steps[-1]))
    _make_room_for_names(figure, panel)

    between = (radius[2 * count - blocks] + radius.get(2 * count - blocks - 1, _RIM)) / 2
    circle = np.linspace(_GAP / 2, 2 * np.pi - _GAP / 2, 200)
    panel.plot(circle, np.full(200, between), "k--", lw=0.5, label=f"Cut into {blocks} blocks")
    for tick in ticks:
        panel.plot(circle, np.full(200, radius_of(tick)), color="0.9", lw=0.4, zorder=0)
        label = f"{tick:,.0f}" if tick >= 100 else f"{tick:g}"
        panel.text(0, radius_of(tick), label, ha="center", va="center", size=6)
    panel.text(0, 1.01, words.distance, ha="center", va="bottom", size=6, rotation=90)
    figure.legend(loc="upper left")
    return figure


def _hues(count: int) -> list[str]:
    """A colour each. Neighbours lie far apart on the wheel, and differ in lightness too."""
    wheels = [sns.husl_palette(count, h=0.68, s=0.95, l=light).as_hex() for light in (0.42, 0.6)]
    half = (count + 1) // 2
    return [wheels[k % 2][k // 2 + half * (k % 2)] for k in range(count)]


def _arc(start: float, end: float, radius: float) -> np.ndarray:
    angles = np.linspace(start, end, 2 + int(30 * abs(end - start)))
    return np.column_stack([angles, np.full(len(angles), radius)])


def _branches(children: dict[int, list[int]], root: int, undo_from: int) -> list[int]:
    """What is left, from left to right, once the merges from `undo_from` on are undone."""
    found, pending = [], [root]
    while pending:
        branch = pending.pop()
        if branch >= undo_from:
            pending += children[branch]
        else:
            found.append(branch)
    return found


def _scale(top: float) -> tuple[Callable[[float], float], list[float]]:
    """The radius at which to draw a height, and the heights to mark.

    A square root gives room to the many low merges without crowding the few high ones.
    """

    def radius(height: float) -> float:
        return _RIM - (_RIM - _HUB) * float(np.sqrt(height / top))

    ticks = LogLocator(subs=(1, 2, 5)).tick_values(top / 100, top)
    # Near the hub the wedge is too narrow for a number, and near the rim they would touch.
    return radius, [tick for tick in ticks if 0.3 < radius(tick) < 0.88]


def _names(nodes: pd.DataFrame, children: dict[int, list[int]]) -> list[str]:
    """Each branch's name: that of its fittest node, and the count of the others."""
    names = [name if len(name) <= 26 else f"{name[:25]}…" for name in nodes["name"]]
    fitness = nodes["fitness"].tolist()
    fittest, sizes = list(range(len(nodes))), [1] * len(nodes)
    for left, right in children.values():
        fittest.append(max(fittest[left], fittest[right], key=fitness.__getitem__))
        sizes.append(sizes[left] + sizes[right])
    return [names[k] + (f" +{n - 1}" if n > 1 else "") for k, n in zip(fittest, sizes, strict=True)]


def _make_room_for_names(figure: Figure, panel: Any) -> None:
    """Matplotlib's own layout lets long names around a circle run off the page."""
    cover(panel.texts)
    # Bytes rank the wide characters of East Asian names above Latin ones.
    texts = sorted(panel.texts, key=lambda text: -len(text.get_text().encode()))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH)
        boxes = [text.get_window_extent() for text in texts[:25]]
    longest = max(np.hypot(box.width, box.height) for box in boxes) / figure.dpi
    width, height = figure.get_size_inches()
    side = max((width - 2 * longest - 0.1) / _NAMES, width / 4)
    panel.set_position(
        [(1 - side / width) / 2, (1 - side / height) / 2, side / width, side / height]
    )


def _write_name(panel: Any, angle: float, name: str, colour: str, size: float) -> None:
    right = angle < np.pi
    panel.text(
        angle,
        _NAMES,
        literal(name),
        color=colour,
        size=size,
        rotation=(90 if right else 270) - np.degrees(angle),
        rotation_mode="anchor",
        ha="left" if right else "right",
        va="center",
    )
