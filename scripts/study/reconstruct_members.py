"""Infer the links between nodes from the links between their groups."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.network import Network
from netrenorm.records.npz_files import load_arrays
from netrenorm.study.reconstruction.from_links import links_table, reconstruct_groups
from netrenorm.study.reconstruction.trials import save_samples


def main(
    members: Path,
    group_links: Path,
    calibration: Path,
    links: Path,
    graphs: Path,
    column: str,
    distance_exponent: float,
    samples: int,
    source: str,
    identity: list[Any],
) -> None:
    nodes = Network.load(members)
    with load_arrays(group_links) as stored:
        edges = stored["edges"]
    found = reconstruct_groups(nodes, column, edges, distance_exponent, source)
    record = {
        "nodes": len(nodes),
        "groups": len(found.blocks.fitness),
        "group_links": len(edges),
        "delta": found.fine.delta,
        "links_inside_groups_observed": found.inside_known,
        "distance_exponent": 0 if nodes.distances is None else distance_exponent,
    }
    save_record(calibration, record)
    save_table(links, links_table(found, nodes.ids))
    save_samples(graphs, found, len(nodes), samples, identity)
