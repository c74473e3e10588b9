"""CEPII's GeoDist."""

import zipfile
from pathlib import Path

import pandas as pd


def read_distances(path: str | Path, column: str = "distwces") -> pd.DataFrame:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            table = pd.read_excel(archive.open(archive.namelist()[0]), engine="calamine")
    else:
        table = pd.read_stata(path) if str(path).endswith(".dta") else pd.read_csv(path)
    table = table[["iso_o", "iso_d", column]].set_axis(
        ["origin", "destination", "distance"], axis=1
    )
    table["distance"] = pd.to_numeric(table["distance"], errors="coerce").astype(float)
    return table.dropna().sort_values(["origin", "destination"], ignore_index=True)
