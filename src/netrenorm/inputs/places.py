"""The points of a map: a row a point, with the id of its node, its longitude and its latitude."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.trade.cities import city_table
from netrenorm.records.network import Network

# Enough to outline the large countries, and few enough to keep a PDF small.
_CITIES_PER_COUNTRY = 150


def city_places() -> pd.DataFrame:
    cities = city_table(_CITIES_PER_COUNTRY).rename(columns={"code": "id"})
    return cities[["id", "longitude", "latitude"]]


def node_places(network: Network, columns: Sequence[str], source: str) -> pd.DataFrame:
    """`columns` names the longitude and the latitude in the node table `source`."""
    table = pd.DataFrame({"id": network.ids})
    for axis, column in zip(("longitude", "latitude"), columns, strict=True):
        if column not in network.groups:
            raise InputError(
                f"{source} has no column {column!r}: it has {list(network.groups) or 'no others'}. "
                "Correct `coordinates` in the config."
            )
        cells = pd.Series(network.groups[column])
        table[axis] = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
        wrong = ~np.isfinite(table[axis]) & (cells != "")
        if wrong.any():
            raise InputError(
                f"{source} has {cells[wrong].iloc[0]!r} in its column {column!r}, which is not a "
                "number. Give decimal degrees, or leave the cell empty."
            )
    return table.dropna()
