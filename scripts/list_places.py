"""List what the maps draw: each country's cities, or each node's own coordinates."""

from pathlib import Path

from netrenorm.network import Network
from netrenorm.places import city_places, node_places
from netrenorm.tables import save_table


def main(network: list[Path], places: Path, coordinates: list[str] | None, source: str) -> None:
    if coordinates is None:
        save_table(places, city_places())
    else:
        save_table(places, node_places(Network.load(network[0]), coordinates, source))
