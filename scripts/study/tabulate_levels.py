"""Write the levels as tables: each node's blocks, and each block's and pair's numbers."""

from pathlib import Path

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.block_tables import blocks_table, pairs_table, partitions_table
from netrenorm.study.levels import load_blocks, load_levels


def main(
    network: Path, calibration: Path, levels: Path, partitions: Path, blocks: Path, pairs: Path
) -> None:
    nodes, fit, made = Network.load(network), load_record(calibration), list(load_blocks(levels))
    save_table(partitions, partitions_table(nodes, made))
    save_table(blocks, blocks_table(nodes, made))
    # With communities f holds more than distance, which then cannot be read back from it.
    exponent = 0 if "community_factor" in fit else fit["distance_exponent"]
    save_table(pairs, pairs_table(load_levels(levels), exponent))
