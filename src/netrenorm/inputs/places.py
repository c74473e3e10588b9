"""The points of a map: a row a point, with the id of its node, its longitude and its latitude."""

import pandas as pd

from netrenorm.inputs.trade.cities import city_table
from netrenorm.records.network import Network

# Enough to outline the large countries, and few enough to keep a PDF small.
_CITIES_PER_COUNTRY = 150


def city_places() -> pd.DataFrame:
    cities = city_table(_CITIES_PER_COUNTRY).rename(columns={"code": "id"})
    return cities[["id", "longitude", "latitude"]]


def node_places(network: Network) -> pd.DataFrame:
    """The nodes whose coordinates are known."""
    assert network.coordinates is not None
    longitude, latitude = network.coordinates.T
    return pd.DataFrame({"id": network.ids, "longitude": longitude, "latitude": latitude}).dropna()
