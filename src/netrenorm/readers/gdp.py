"""The World Bank's GDP."""

import io
import zipfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd


class Gdp(NamedTuple):
    table: pd.DataFrame
    updated: str


def read_gdp(path: str | Path) -> Gdp:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            data = archive.read(next(n for n in archive.namelist() if n.startswith("API")))
    else:
        data = Path(path).read_bytes()
    text = data.decode("utf-8-sig")
    wide = pd.read_csv(
        io.StringIO(text[text.index('"Country Name"') :]), float_precision="round_trip"
    )
    wide = wide.rename(columns={"Country Code": "code", "Country Name": "name"})
    table = wide.melt(["code", "name"], [c for c in wide if c.isdigit()], "year", "gdp").dropna()
    table = table.astype({"year": int}).sort_values(["code", "year"], ignore_index=True)
    return Gdp(table, text.partition('"Last Updated Date","')[2][:10])
