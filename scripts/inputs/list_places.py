"""List the nodes' coordinates, for the map."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.inputs.places import node_places
from netrenorm.records.csv_files import save_table
from netrenorm.records.network import Network


def main(network: Path, places: Path) -> None:
    save_table(places, node_places(Network.load(network)))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
