"""List what the maps draw: each country's cities, or each node's own coordinates."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.inputs.places import city_places, node_places
from netrenorm.records.csv_files import save_table
from netrenorm.records.network import Network


def main(network: list[Path], places: Path) -> None:
    save_table(places, node_places(Network.load(network[0])) if network else city_places())


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
