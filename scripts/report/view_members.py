"""Lay out the nodes and the groups of a network known only between groups."""

from pathlib import Path

from netrenorm.records.csv_files import load_table
from netrenorm.records.network import Network
from netrenorm.records.npz_files import load_arrays
from netrenorm.study.views.inferred import inferred_atlas


def main(members: Path, group_links: Path, links: Path, views: Path, column: str) -> None:
    with load_arrays(group_links) as stored:
        edges = stored["edges"]
    pairs = load_table(links, text=["source", "target"])
    inferred_atlas(Network.load(members), column, edges, pairs).save(views)
