"""Infer the network from each of its coarse graphs, and score that against the truth."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import save_table
from netrenorm.records.network import Network
from netrenorm.study.levels import load_levels
from netrenorm.study.reconstruction.from_links import links_table
from netrenorm.study.reconstruction.trials import reconstruct_from_levels, save_samples


def main(
    network: Path,
    levels: Path,
    scores: Path,
    links: Path,
    graphs: Path,
    blocks: str | int,
    samples: int,
    identity: list[Any],
) -> None:
    ids = Network.load(network).ids
    above = load_levels(levels)
    truth = next(above)
    table, chosen = reconstruct_from_levels(truth, above, blocks, identity)
    save_table(scores, table)
    save_table(links, links_table(chosen, ids, truth.graph))
    save_samples(graphs, chosen, len(ids), samples, identity)
