"""models.csv and carried.csv, read back as they were in memory."""

from pathlib import Path

import pandas as pd

from netrenorm.records.csv_files import load_table


def load_scores(path: Path) -> pd.DataFrame:
    table = load_table(path, text=("options", "grouping", "note"))
    return table.astype({"hidden_links": "Int64"})
