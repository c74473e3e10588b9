"""The figures of the annealed model, each from its table."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from netrenorm.report.figures import annealed_parts as parts
from netrenorm.report.figures import style


def fitness_distribution(table: pd.DataFrame) -> Figure:
    figure, axes = parts.panel("Fitness x", "Share of nodes with fitness ≥ x")
    parts.draw_series(axes, table, "fitness", "share")
    axes.set_ylim(parts.simulated(table)["share"].min() / 3, 1.6)
    parts.key(axes, f"Slope −{table['alpha'][0]:g}", "lower left")
    parts.legend(figure, table)
    return figure


def assortativity_and_clustering(table: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.PAGE, 3.1)
    panels = figure.subplots(1, 2, sharex=True)
    labels = {"knn": "Average neighbour degree", "clustering": "Local clustering"}
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        axes.set(xscale="log", yscale="log", xlabel="Degree", ylabel=label)
        shown = table[column] > 0
        parts.draw_series(
            axes, table.assign(y=table[column].where(shown)), "degree", "y", crowded=True
        )
        if not shown.any():
            axes.set(xlim=(1, 10), ylim=(0.1, 1))
            axes.text(
                0.5, 0.5, "No node has a value above 0", ha="center", transform=axes.transAxes
            )
    style.label_panels(panels)
    parts.legend(figure, table, columns=7)
    return figure


def cutoff_factors(table: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.COLUMN, 4.8)
    lower, tail = figure.subplots(2, 1, sharex=True)
    lower.set(xscale="log", ylabel="Lower cut-off A(κ)")
    tail.set(yscale="log", xlabel=parts.KAPPA, ylabel="Tail factor B(κ)")
    parts.draw_series(lower, table, "reduced_degree", "A")
    parts.draw_series(tail, table, "reduced_degree", "B")
    style.label_panels([lower, tail])
    tail.legend(handles=[Line2D([], [], label="Slope −2", **parts.DASHED)], loc="lower left")
    parts.legend(figure, table)
    return figure


def clustering_vs_density(means: pd.DataFrame) -> Figure:
    """`means` has the levels of one α."""
    figure = style.new_figure(style.PAGE, 3.1)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    conventions = {"clustering": "left out", "clustering_with_zeros": "counted as 0"}
    reference = 1 / means.loc[means["level"] == 0, "nodes"].item()
    densities = means[["expected_density", "reduced_degree_mean", "reduced_degree_single"]]
    lowest = min(reference, densities[densities > 0].min(axis=None))
    panels[0].set(xscale="log", xlim=(lowest / 2, 1.4), ylim=(-0.04, 1.04))
    for axes, (local, convention) in zip(panels, conventions.items(), strict=True):
        axes.set_xlabel("Link density")
        axes.set_title(f"Nodes of degree under 2 {convention}")
        kinds = [(local, "Local", style.BLUE, "^"), ("global_clustering", "Global", style.RED, "v")]
        for name, label, colour, marker in kinds:
            axes.plot(
                means["reduced_degree_mean"],
                means[f"{name}_mean"],
                color=colour,
                label=f"{label}, ensemble mean",
            )
            axes.plot(
                means["reduced_degree_single"],
                means[f"{name}_single"],
                label=f"{label}, one realization",
                **parts.points(colour, marker) | {"markersize": 4.5},
            )
        axes.axvline(reference, color="black", linestyle="--", linewidth=0.8, label="1/N₀")
    panels[0].set_ylabel("Clustering coefficient")
    style.label_panels(panels)
    parts.above(figure, panels[0].get_legend_handles_labels()[0], columns=5)
    return figure


def degree_exponent(table: pd.DataFrame) -> Figure:
    figure, axes = parts.panel(parts.KAPPA, parts.SHARE_OF_KAPPA)
    groups = list(table.groupby("alpha"))
    for (alpha, rows), colour, marker in zip(groups, *parts.looks(len(groups)), strict=True):
        axes.plot(rows["reduced_degree"], rows["theory"], color=colour, linewidth=0.8)
        seen = rows[rows["simulated"] > 0]
        label = f"α = {alpha:g}"
        axes.plot(
            seen["reduced_degree"], seen["simulated"], label=label, **parts.points(colour, marker)
        )
    _, first = groups[0]
    axes.plot(first["reduced_degree"], first["reference"], **parts.DASHED)
    axes.set_xlim(table["reduced_degree"].min() / 1.5, 1.3)
    parts.key(axes, "Slope −1", "lower left")
    parts.above(figure, axes.get_legend_handles_labels()[0], columns=3)
    return figure
