"""The two schematic figures, from the cases that `netrenorm.paper.schematics` works out."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Wedge
from numpy.typing import NDArray

from netrenorm.report.figures import style

_ROW = 3.5


def coarse_graining(case: dict[str, Any]) -> Figure:
    figure = style.new_figure(style.COLUMN, 4.7)
    axes = figure.subplots()
    axes.set(aspect="equal", xlim=(-2.1, 6.1), ylim=(-2 * _ROW - 1.9, 2.3))
    axes.set_axis_off()
    labels = np.array(case["labels"])
    sizes = np.bincount(labels)
    # On a circle, no link passes through a third node.
    step = 360 / len(labels)
    angles = 170 - step * np.arange(len(labels))
    centres = np.bincount(labels, angles) / sizes
    colours = np.array(style.PALETTE)

    coarse_places = []
    for index, graph in enumerate(case["coarse"]):
        rows = [row for row, fine in enumerate(case["fine"]) if fine["coarse"] == index]
        place = np.array([4.7, -_ROW * np.mean(rows)])
        _graph(axes, place, 0.8, centres, graph["edges"], colours[: len(sizes)], 0.2)
        _probability(axes, place, r"\ell+1", graph["probability"])
        coarse_places.append(place)

    for row, graph in enumerate(case["fine"]):
        place = np.array([-0.4, -_ROW * row])
        for centre, half, colour in zip(centres, step * sizes / 2 - 4, colours, strict=False):
            arc = Wedge(tuple(place), 1.42, centre - half, centre + half, width=0.6)
            axes.add_patch(arc).set(facecolor=colour, alpha=0.2)
        _graph(axes, place, 1.1, angles, graph["edges"], colours[labels], 0.11)
        _probability(axes, place, r"\ell", graph["probability"])
        target = coarse_places[graph["coarse"]]
        start = place + np.array([1.7, 0])
        end = target + np.array([-1.4, 0.2 * (place - target)[1]])
        axes.add_patch(
            FancyArrowPatch(start, end, arrowstyle="-|>", mutation_scale=9, color=style.GREY)
        )
        x, y = (start + end) / 2
        axes.text(x, y + 0.42, r"$\Omega_\ell$", ha="center", va="center")
    axes.text(-0.4, 1.8, r"$\ell$-graphs $\mathbf{A}^{(\ell)}$", ha="center")
    axes.text(4.5, 1.8, r"$(\ell+1)$-graphs $\mathbf{A}^{(\ell+1)}$", ha="center")
    return figure


def dendrogram_cuts(case: dict[str, Any]) -> Figure:
    figure = style.new_figure(style.PAGE, 2.6)
    panels = figure.subplots(1, 2, sharey=True)
    titles = ["Cut at one height", "Cut at several heights"]
    for axes, cut, title in zip(panels, case["cuts"], titles, strict=True):
        _cut_dendrogram(axes, case["linkage"], case["order"], cut["labels"], cut["heights"])
        axes.set(title=f"{title}: {len(set(cut['labels']))} blocks", xticks=[], yticks=[])
        axes.set_xlabel("0-nodes, coloured by block")
        axes.spines["bottom"].set_visible(False)
    panels[0].set_ylabel("Height of merging")
    style.label_panels(panels)
    return figure


def _graph(
    axes: Axes,
    place: NDArray[np.float64],
    ring: float,
    degrees: NDArray[np.floating],
    edges: list[list[int]],
    colours: NDArray[np.str_],
    radius: float,
) -> None:
    outwards = np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    nodes = place + ring * outwards
    for i, j in edges:
        if i == j:
            centre = nodes[i] + 1.3 * radius * outwards[i]
            axes.add_patch(Circle(centre, radius, fill=False, linewidth=0.8, zorder=2))
        else:
            axes.plot(*nodes[[i, j]].T, color="black", linewidth=0.8)
    for node, colour in zip(nodes, colours, strict=True):
        axes.add_patch(Circle(node, radius, fc=colour, ec="white", linewidth=0.5, zorder=3))


def _probability(axes: Axes, place: NDArray[np.float64], level: str, value: float) -> None:
    mantissa, exponent = f"{value:.1e}".split("e")
    text = rf"$P_{{{level}}} = {mantissa} \times 10^{{{int(exponent)}}}$"
    axes.text(place[0], place[1] - 1.7, text, ha="center", va="center", size=7)


def _cut_dendrogram(
    axes: Axes, linkage: list[list[float]], order: list[int], labels: list[int], cut: list[float]
) -> None:
    from_left = list(dict.fromkeys(labels))
    # Each branch has a position, a height and, below the cut, a block and the cut's height.
    branches: dict[int, tuple[float, float, int | None, float]] = {
        leaf: (place, 0, from_left.index(labels[place]), cut[place])
        for place, leaf in enumerate(order)
    }

    def colour(block: int | None) -> str:
        return style.GREY if block is None else style.PALETTE[block % 6]

    for place, _, block, _ in branches.values():
        axes.plot(place, 0, "o", color=colour(block), markersize=4, zorder=3)
    for merge, (first, second, height, _) in enumerate(linkage):
        left, right = branches[int(first)], branches[int(second)]
        merged = left[2] if left[2] == right[2] else None
        axes.plot([left[0], right[0]], [height, height], color=colour(merged))
        for place, bottom, block, crossing in (left, right):
            axes.plot([place, place], [bottom, height], color=colour(merged))
            if block is not None and merged is None:
                axes.plot([place, place], [bottom, crossing], color=colour(block))
                axes.plot(place, crossing, "s", color=colour(block), markersize=6, zorder=4)
        branches[len(order) + merge] = ((left[0] + right[0]) / 2, height, merged, left[3])
    edges = np.arange(len(order) + 1) - 0.5
    axes.stairs(cut, edges, baseline=None, color="black", linestyle="--", linewidth=0.8)
