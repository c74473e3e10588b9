"""Take the levels from the node table's groupings, or draw them at random."""

from pathlib import Path
from typing import Any

from netrenorm.errors import InputError
from netrenorm.records.network import Network
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import block_counts, grouping_cuts, random_cuts, save_cuts


def main(
    network: Path,
    hierarchy: Path,
    kind: str,
    groups: list[str] | None,
    coordinates: list[str] | None,
    levels: str | list[int],
    source: str,
    identity: list[Any],
) -> None:
    nodes = Network.load(network)
    columns = groups or [name for name in nodes.groups if name not in (coordinates or [])]
    cuts = [] if kind == "random" else grouping_cuts(nodes.groups, columns, source)
    if not cuts and kind == "groups":
        raise InputError(
            f"{source} has no column that groups its nodes. Add one, or use `hierarchy: random`."
        )
    if not cuts:
        counts = block_counts(len(nodes), levels)
        cuts = random_cuts(len(nodes), counts, generator(*identity, "hierarchy"))
    save_cuts(hierarchy, cuts)
