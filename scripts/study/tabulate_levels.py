"""Write the levels as tables and graphs, refit δ at each, and list the least likely pairs."""

from collections.abc import Iterator
from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.block_tables import (
    MOST_PAIRED_BLOCKS,
    blocks_table,
    pairs_table,
    partitions_table,
)
from netrenorm.study.cuts import load_cuts
from netrenorm.study.level_graphs import is_drawable, save_graphs
from netrenorm.study.levels import Level, load_blocks, load_levels
from netrenorm.study.model_options import readable_exponent
from netrenorm.study.verdict.refits import Refits
from netrenorm.study.views.level_views import level_views


def main(
    network: Path,
    hierarchy: Path,
    calibration: Path,
    levels: Path,
    partitions: Path,
    blocks: Path,
    pairs: Path,
    refits: Path,
    views: Path,
    surprises: Path,
    distributions: Path,
    graphs: Path,
    self_loops: bool,
) -> None:
    nodes, fit, made = Network.load(network), load_record(calibration), list(load_blocks(levels))
    save_table(partitions, partitions_table(nodes, made))
    save_table(blocks, blocks_table(nodes, made))
    small: list[Level] = []
    refitted = Refits(self_loops)

    def each_level() -> Iterator[Level]:
        """Reading the large graphs is slow, so one pass serves all."""
        for level in load_levels(levels):
            small.extend([level] * (is_drawable(level) or len(level) <= MOST_PAIRED_BLOCKS))
            refitted.add(level)
            yield level

    cuts = load_cuts(hierarchy)
    atlas, unlikely, spreads = level_views(nodes, cuts, each_level(), fit)
    atlas.save(views)
    save_table(refits, refitted.table())
    save_table(surprises, unlikely)
    save_table(distributions, spreads)
    save_table(pairs, pairs_table(small, readable_exponent(fit), made[0].weighted))
    save_graphs(graphs, nodes, cuts, small)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
