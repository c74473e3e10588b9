"""Sum the fitness, average the distances and coarse-grain the graph, at each level."""

from pathlib import Path

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.block_tables import blocks_table, pairs_table, partitions_table
from netrenorm.study.cuts import load_cuts
from netrenorm.study.levels import renormalize, save_levels


def main(
    network: Path,
    hierarchy: Path,
    calibration: Path,
    levels: Path,
    partitions: Path,
    blocks: Path,
    pairs: Path,
) -> None:
    nodes, fit = Network.load(network), load_record(calibration)
    made = renormalize(nodes, load_cuts(hierarchy), fit["delta"], fit["distance_exponent"])
    save_levels(levels, made)
    save_table(partitions, partitions_table(nodes, made))
    save_table(blocks, blocks_table(nodes, made))
    save_table(pairs, pairs_table(made, fit["distance_exponent"]))
