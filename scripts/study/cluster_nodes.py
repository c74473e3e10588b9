"""Build the dendrogram from the distances, and cut it into nested levels."""

from pathlib import Path

from netrenorm_planning.step import run

import pandas as pd

from netrenorm.records.csv_files import save_table
from netrenorm.records.network import Network
from netrenorm.records.npz_files import save_arrays
from netrenorm.study.clustering import dendrogram_of, ultrametric_arrays
from netrenorm.study.cuts import block_counts, dendrogram_cuts, height_cuts, save_cuts


def main(
    network: Path,
    hierarchy: Path,
    merges: Path,
    ultrametric: Path,
    linkage: str,
    levels: str | list[int],
    heights: list[float | dict[str, float]] | None,
    by_tens: bool,
) -> None:
    nodes = Network.load(network)
    tree = dendrogram_of(nodes, linkage)
    if heights:
        cuts = height_cuts(tree, heights, nodes)
    else:
        cuts = dendrogram_cuts(tree, block_counts(len(nodes), levels, by_tens))
    save_cuts(hierarchy, cuts, "distances")
    table = pd.DataFrame(tree.linkage, columns=["left", "right", "height", "size"])
    save_table(merges, table.astype({"left": int, "right": int, "size": int}))
    save_arrays(ultrametric, ultrametric_arrays(tree, nodes), compress=True)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
