"""One year's trade between countries."""

import re
import zipfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd


class Trade(NamedTuple):
    flows: pd.DataFrame
    codes: pd.DataFrame
    version: str


def read_trade(path: str | Path, year: int, country_codes: str | Path | None = None) -> Trade:
    version, listing = "", None
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            member = next(n for n in archive.namelist() if f"Y{year}" in n)
            version = " ".join(re.findall(r"HS\d+|V\d+", member))
            rows = pd.read_csv(archive.open(member), dtype={"i": str, "j": str})
            rows = rows.rename(columns={"i": "exporter", "j": "importer", "v": "value"})
            member = next(n for n in archive.namelist() if "country_code" in n)
            listing = pd.read_csv(archive.open(member), dtype=str, keep_default_na=False)
            listing = listing.set_index("country_code")
    else:
        rows = pd.read_csv(path, keep_default_na=False)
        rows = rows[rows["year"] == year]
    flows = rows.groupby(["exporter", "importer"], as_index=False)["value"].sum()
    codes = pd.DataFrame({"code": sorted({*flows["exporter"], *flows["importer"]})})
    if listing is None:
        return Trade(flows, codes.assign(iso3=codes["code"], name="", listed=True), version)
    codes["iso3"] = codes["code"].map(listing["country_iso3"]).fillna("")
    codes["name"] = codes["code"].map(listing["country_name"]).fillna("")
    codes["listed"] = codes["code"].isin(listing.index)
    return Trade(flows, codes, version)
