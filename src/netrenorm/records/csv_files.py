"""The workflow's own CSV tables. Users' files go through `netrenorm.inputs.tables` instead."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

# A spreadsheet runs a cell that starts with one of these as a formula. A leading apostrophe
# keeps it text. Apostrophes already in front gain one more, so that loading can undo it exactly.
_FORMULA = r"'*[=+\-@\t\r]"


def _text_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if pd.api.types.infer_dtype(table[name]) == "string"]


def save_table(path: Path, table: pd.DataFrame) -> None:
    """Write UTF-8 CSV with every digit of each number, and no index."""
    table = table.copy(deep=False)
    for name in _text_columns(table):
        risky = table[name].str.match(_FORMULA, na=False)
        if risky.any():
            table[name] = table[name].mask(risky, "'" + table[name])
    table.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


def load_table(path: Path, text: Iterable[str] = ()) -> pd.DataFrame:
    """Read what `save_table` wrote. Only an empty cell is missing: NA is Namibia.

    The columns named in `text` stay text even where they look like numbers, and are "" when empty.
    """
    types = dict.fromkeys(text, str)
    table = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""])
    for name in types.keys() & set(table):
        table[name] = table[name].fillna("")
    for name in _text_columns(table):
        guarded = table[name].str.match("'" + _FORMULA, na=False)
        if guarded.any():
            table[name] = table[name].mask(guarded, table[name].str[1:])
    return table
