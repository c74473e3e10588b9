"""Take the levels from the node table's groupings, learn them, or draw them at random."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.network import Network
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import choose_cuts, learning_notes, save_cuts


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
    rng = generator(*identity, "hierarchy")
    cuts, found = choose_cuts(nodes, kind, columns, levels, rng, source)
    notes = learning_notes(nodes, cuts, found, columns) if kind == "learned" else []
    save_cuts(hierarchy, cuts, found, notes)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
