"""Build the dendrogram from the distances, and cut it into nested levels."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.network import Network
from netrenorm.study.cuts import save_cuts
from netrenorm.study.hierarchies import cluster_nodes, merges_table, save_ultrametric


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
    found, tree = cluster_nodes(nodes, linkage, levels, heights, by_tens)
    save_cuts(hierarchy, *found)
    save_table(merges, merges_table(tree))
    save_ultrametric(ultrametric, nodes, tree)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
