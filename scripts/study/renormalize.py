"""Sum the fitness, average the distances and coarse-grain the graph, at each level."""

from pathlib import Path

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.block_tables import blocks_table, pairs_table, partitions_table
from netrenorm.study.cuts import load_cuts
from netrenorm.study.levels import load_model, renormalize, save_levels
from netrenorm.study.member import Member


def main(
    network: Path,
    hierarchy: Path,
    calibration: Path,
    model: Path,
    levels: Path,
    partitions: Path,
    blocks: Path,
    pairs: Path,
) -> None:
    nodes, fit = Network.load(network), load_record(calibration)
    made = renormalize(nodes, load_cuts(hierarchy), load_model(model), Member.of(nodes, fit).graph)
    save_levels(levels, made)
    save_table(partitions, partitions_table(nodes, made))
    save_table(blocks, blocks_table(nodes, made))
    # With communities f holds more than distance, which then cannot be read back from it.
    exponent = 0 if "community_factor" in fit else fit["distance_exponent"]
    save_table(pairs, pairs_table(made, exponent))
