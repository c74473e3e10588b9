"""A positive control: real geography, with simulated GDP and trade, in the publishers' formats.

The links are drawn here from the paper's formula and not by the model's code, so that recovering
the planted δ checks that code.
"""

import csv
import io
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.geography import head_mayer_distances
from netrenorm.inputs.trade.cities import city_table, country_table

PLANTED_DELTA = 2e-17  # km/USD²
COUNTRIES = 190

# The geometric mean of GDP a head in USD, and the standard deviation of its logarithm.
_INCOME, _INCOME_SPREAD = 5000.0, 1.4
_PRODUCTS = ("010111", "270900", "847120")
_RELEASE = "V000000"
_NOTICE = "Simulated by netrenorm. These are not real data."


def write_example(
    trade: Path,
    gdp: Path,
    distances: Path,
    *,
    year: int,
    rng: np.random.Generator,
    delta: float = PLANTED_DELTA,
) -> dict[str, Any]:
    """Write a zip like BACI's, a CSV like the World Bank's and a CSV like GeoDist.

    Countries i ≠ j trade with probability 1 − exp(−δ GDP_i GDP_j / d_ij). Return what was planted.
    """
    if not 0 < delta < np.inf:
        raise ValueError("delta must be positive and finite")
    cities, countries = city_table(), country_table()
    countries = countries[countries["code"].isin(cities["code"]) & (countries["number"] > 0)]
    countries = countries.nlargest(COUNTRIES, "population").sort_values("code", ignore_index=True)
    cities = cities[cities["code"].isin(countries["code"])]
    # Rounded before the draw, so that the files hold exactly the numbers that were used.
    distance = head_mayer_distances(
        cities["latitude"], cities["longitude"], cities["population"], cities["code"]
    ).round(2)

    # Standardizing the draws keeps the density nearly the same for every seed.
    luck = rng.standard_normal(len(countries))
    income = _INCOME * np.exp(_INCOME_SPREAD * (luck - luck.mean()) / luck.std())
    fitness = (countries["population"].to_numpy() * income).round(-3)

    i, j = np.triu_indices(len(countries), 1)
    gravity = fitness[i] * fitness[j] / distance[i, j]
    probability = -np.expm1(-delta * gravity)
    linked = rng.random(len(i)) < probability
    number = countries["number"].to_numpy()
    rows = _product_rows(number[i[linked]], number[j[linked]], gravity[linked], rng)

    _write_baci(Path(trade), rows, countries, year)
    _write_gdp(Path(gdp), countries, fitness, year)
    _write_geodist(Path(distances), countries["code"].to_numpy(), distance)
    return {
        "simulated": True,
        "planted_delta": float(delta),
        "year": int(year),
        "nodes": len(countries),
        "links": int(linked.sum()),
        "expected_links": float(probability.sum()),
        "links_standard_deviation": float(np.sqrt((probability * (1 - probability)).sum())),
        "density": float(linked.mean()),
    }


def _product_rows(
    first: np.ndarray, second: np.ndarray, gravity: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """Spread each link over directions and products. As in real data, some run one way only."""
    shape = (len(first), 2, len(_PRODUCTS))
    chance = rng.random(shape)
    link, backwards, product = np.nonzero(
        (chance < 0.3) | (chance == chance.min(axis=(1, 2), keepdims=True))
    )
    thousands = 3e-15 * gravity[link] * rng.lognormal(0, 1.5, len(link))
    rows = pd.DataFrame(
        {
            "i": np.where(backwards, second[link], first[link]),
            "j": np.where(backwards, first[link], second[link]),
            "k": np.array(_PRODUCTS)[product],
            "v": np.maximum(thousands, 0.001),
        }
    )
    return rows.sort_values(["i", "j", "k"])


def _write_baci(path: Path, rows: pd.DataFrame, countries: pd.DataFrame, year: int) -> None:
    listing = countries.sort_values("number")[["number", "name", "iso2", "code"]]
    members = {
        f"BACI_HS92_Y{year}_{_RELEASE}.csv": "t,i,j,k,v,q\n"
        + "".join(f"{year},{i},{j},{k},{v:.3f},NA\n" for i, j, k, v in rows.to_numpy().tolist()),
        f"country_codes_{_RELEASE}.csv": _csv_text(
            [["country_code", "country_name", "country_iso2", "country_iso3"], *listing.to_numpy()]
        ),
        "Readme.txt": f"{_NOTICE}\nThe layout is BACI's. The countries are from GeoNames.\n",
    }
    with zipfile.ZipFile(path, "w") as archive:
        archive.comment = _NOTICE.encode()
        for name, text in members.items():
            # A bare ZipInfo has a fixed date, so equal content gives equal bytes.
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, compresslevel=1)


def _write_gdp(path: Path, countries: pd.DataFrame, fitness: np.ndarray, year: int) -> None:
    entries = [*zip(countries["name"], countries["code"], fitness, strict=True)]
    entries.append(("World", "WLD", fitness.sum()))
    rows: list[Sequence[object]] = [
        ["Data Source", _NOTICE],
        [],
        ["Country Name", "Country Code", "Indicator Name", "Indicator Code", year],
        *([name, code, "GDP (current US$)", "NY.GDP.MKTP.CD", int(x)] for name, code, x in entries),
    ]
    path.write_bytes(_csv_text(rows, quoted=True).encode("utf-8-sig"))


def _write_geodist(path: Path, codes: np.ndarray, distance: np.ndarray) -> None:
    origin, destination = np.repeat(codes, len(codes)), np.tile(codes, len(codes))
    rows = zip(origin, destination, distance.ravel().tolist(), strict=True)
    path.write_bytes(_csv_text([["iso_o", "iso_d", "distwces"], *rows]).encode())


def _csv_text(rows: Iterable[Sequence[object]], quoted: bool = False) -> str:
    text = io.StringIO()
    writer = csv.writer(
        text, lineterminator="\n", quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL
    )
    writer.writerows(rows)
    return text.getvalue()
