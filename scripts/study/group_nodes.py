"""Take the levels from the node table's groupings, learn them, or draw them at random."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.network import Network
from netrenorm.study.cuts import save_cuts
from netrenorm.study.hierarchies import group_nodes


def main(network: Path, hierarchy: Path, **keys: Any) -> None:
    save_cuts(hierarchy, *group_nodes(Network.load(network), **keys))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
