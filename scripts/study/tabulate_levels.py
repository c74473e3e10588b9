"""Write the levels as tables, lay them out for drawing, and list the least likely pairs."""

from pathlib import Path

from netrenorm_planning.step import run

import pandas as pd

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.block_tables import blocks_table, pairs_table, partitions_table
from netrenorm.study.cuts import load_cuts
from netrenorm.study.levels import load_blocks, load_levels
from netrenorm.study.model_options import readable_exponent
from netrenorm.study.views.distributions import distributions_table
from netrenorm.study.views.staging import Stage
from netrenorm.study.views.surprises import surprises_table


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
) -> None:
    nodes, fit, made = Network.load(network), load_record(calibration), list(load_blocks(levels))
    save_table(partitions, partitions_table(nodes, made))
    save_table(blocks, blocks_table(nodes, made))
    save_table(pairs, pairs_table(load_levels(levels), readable_exponent(fit)))

    stage, spreads = Stage(nodes, load_cuts(hierarchy)), []
    for level in load_levels(levels):
        if level.number == 0:
            save_table(surprises, surprises_table(nodes, level))
        stage.add_level(level)
        spreads.append(distributions_table(level, fit))
    stage.atlas(weighted=nodes.weights is not None).save(views)
    save_table(distributions, pd.concat(spreads))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
