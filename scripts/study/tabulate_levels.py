"""Write the levels as tables and graphs, lay them out, and list the least likely pairs."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.block_tables import blocks_table, pairs_table, partitions_table
from netrenorm.study.cuts import load_cuts
from netrenorm.study.level_graphs import save_graphs
from netrenorm.study.levels import load_blocks, load_levels
from netrenorm.study.model_options import readable_exponent
from netrenorm.study.views.level_views import level_views


def main(
    network: Path,
    hierarchy: Path,
    calibration: Path,
    levels: Path,
    partitions: Path,
    blocks: Path,
    pairs: Path,
    views: Path,
    surprises: Path,
    distributions: Path,
    graphs: Path,
) -> None:
    nodes, fit, made = Network.load(network), load_record(calibration), list(load_blocks(levels))
    save_table(partitions, partitions_table(nodes, made))
    save_table(blocks, blocks_table(nodes, made))
    save_table(pairs, pairs_table(load_levels(levels), readable_exponent(fit)))

    cuts = load_cuts(hierarchy)
    atlas, unlikely, spreads = level_views(nodes, cuts, load_levels(levels), fit)
    atlas.save(views)
    save_table(surprises, unlikely)
    save_table(distributions, spreads)
    save_graphs(graphs, nodes, cuts, load_levels(levels))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
