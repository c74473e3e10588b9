"""The matrix of distances between countries: its gaps, and its unions."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.geography import head_mayer_distances
from netrenorm.inputs.trade.cities import city_table, country_table

# How many cities a country, and which θ, come closest to each of GeoDist's columns.
_LIKE_COLUMN = {"distwces": (25, -1.0), "distw": (25, 1.0), "dist": (1, 1.0), "distcap": (1, 1.0)}


def distance_matrix(pairs: pd.DataFrame, countries: Sequence[str], source: str) -> pd.DataFrame:
    """The mean of the two directions, or the only one given, with NaN where there is neither."""
    pairs = pairs[pairs["origin"].isin(countries) & pairs["destination"].isin(countries)]
    pairs = pairs.drop_duplicates()
    clash = pairs[pairs.duplicated(["origin", "destination"])]
    if len(clash):
        origin, destination = clash.iloc[0][["origin", "destination"]]
        raise InputError(
            f"{source} has different distances from {origin} to {destination}, under two codes "
            "for one of them. Remove one code's rows, or correct `countries: aliases`."
        )
    index = pd.Index(countries)
    there = np.full((len(index), len(index)), np.nan)
    rows, columns = index.get_indexer(pairs["origin"]), index.get_indexer(pairs["destination"])
    there[rows, columns] = pairs["distance"]
    mean = (np.fmin(there, there.T) + np.fmax(there, there.T)) / 2
    return pd.DataFrame(mean, index=index, columns=index)


def complete_part(
    matrix: pd.DataFrame, importance: Mapping[str, float], safe: Collection[str] = ()
) -> list[str]:
    """Countries between which no distance is missing, self-distances included.

    The country with the most gaps goes first, and of two with as many, the less important one.
    Those in `safe`, which must have no gaps among them, all stay.
    """
    codes = sorted(matrix.index, key=lambda code: (importance.get(code, 0.0), code))
    missing = matrix.loc[codes, codes].isna().to_numpy(dtype=bool)
    keep = ~missing.diagonal()
    movable = np.array([code not in safe for code in codes], dtype=bool)
    while (gaps := (missing & keep).sum(axis=1) * (keep & movable)).any():
        keep[gaps.argmax()] = False
    return sorted(code for code, kept in zip(codes, keep, strict=True) if kept)


def fill_from_cities(matrix: pd.DataFrame, column: str) -> pd.DataFrame:
    """Put Head–Mayer distances in the gaps, where GeoNames has cities of both countries."""
    per_country, theta = _LIKE_COLUMN.get(column, _LIKE_COLUMN["distwces"])
    cities = city_table(per_country)
    cities = cities[cities["code"].isin(matrix.index)]
    if cities.empty:
        return matrix
    codes = sorted(set(cities["code"]))
    estimate = head_mayer_distances(
        cities["latitude"], cities["longitude"], cities["population"], cities["code"], theta=theta
    )
    if per_country == 1:
        # In these columns, GeoDist's self-distance is that from the centre of a disc as large.
        area = country_table().set_index("code")["area"][codes].to_numpy()
        np.fill_diagonal(estimate, np.where(area > 0, 2 / 3 * np.sqrt(area / np.pi), np.nan))
    return matrix.where(matrix.notna(), pd.DataFrame(estimate, index=codes, columns=codes))


def merge_distances(
    matrix: pd.DataFrame, gdp: Mapping[str, float], nodes: Sequence[Sequence[str]]
) -> np.ndarray:
    """Distances between `nodes`, each a list of countries: 1/d is averaged with GDP as weight."""
    members = [code for node in nodes for code in node]
    distance = matrix.loc[members, members].to_numpy()
    sizes = np.array([len(node) for node in nodes])
    starts = np.cumsum(sizes) - sizes
    weight = np.array([gdp[code] for code in members])
    weight /= np.repeat(np.add.reduceat(weight, starts), sizes)
    closeness = np.outer(weight, weight) / distance
    closeness = np.add.reduceat(np.add.reduceat(closeness, starts, axis=0), starts, axis=1)
    merged = 2 / (closeness + closeness.T)
    # Inverting twice can change the last digit, and with it the order of tied distances.
    alone = np.outer(sizes == 1, sizes == 1)
    return np.where(alone, distance[np.ix_(starts, starts)], merged)
