"""The workflow's own CSV tables. Users' files go through `netrenorm.inputs.tables` instead."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

# A spreadsheet runs a cell that starts with one of these as a formula. A leading apostrophe
# keeps it text. Apostrophes already in front gain one more, so that loading can undo it exactly.
_FORMULA = r"'*[=+\-@\t\r]"
_SPECIAL = re.compile(rf'\0{_FORMULA}|[",\n\r]')
_QUOTED = re.compile(r'[",\n\r]')
_ROWS_AT_ONCE = 1 << 16
# Before 3.1, pandas reads a float's last digit loosely unless it is asked not to.
_LOOSE = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _LOOSE else {}


def _text_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if pd.api.types.infer_dtype(table[name]) == "string"]


def save_table(path: Path, table: pd.DataFrame) -> None:
    """Write UTF-8 CSV with every digit of each number, and no index."""
    # pandas' own writer takes nearly twice as long, which tells at 10⁶ nodes.
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_text(str(name)) for name in table) + "\n")
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = table.iloc[start : start + _ROWS_AT_ONCE]
            rows = map(",".join, zip(*(_cells(column) for _, column in part.items()), strict=True))
            file.write("\n".join(row or '""' for row in rows) + "\n")


def _cells(column: pd.Series) -> list[str]:
    if column.dtype.kind not in "biuf":
        cells = column.astype(object).where(column.notna(), "").tolist()
        texts = list(map(str, cells))
        if not _SPECIAL.search("\0" + "\0".join(texts)):
            return texts
        return [_text(cell) if isinstance(cell, str) else str(cell) for cell in cells]
    codes, distinct = pd.factorize(column)
    words: list[str] = np.array([*map(str, distinct.tolist()), ""], dtype=object)[codes].tolist()
    return words


def _text(cell: str) -> str:
    cell = "'" + cell if re.match(_FORMULA, cell) else cell
    return '"' + cell.replace('"', '""') + '"' if _QUOTED.search(cell) else cell


def load_table(path: Path, text: Iterable[str] = ()) -> pd.DataFrame:
    """Read what `save_table` wrote. Only an empty cell is missing: NA is Namibia.

    The columns named in `text` stay text even where they look like numbers, and are "" when empty.
    """
    types = dict.fromkeys(text, str)
    table = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""], **_EXACT)
    for name in types.keys() & set(table):
        table[name] = table[name].fillna("")
    for name in _text_columns(table):
        guarded = table[name].str.match("'" + _FORMULA, na=False)
        if guarded.any():
            table[name] = table[name].mask(guarded, table[name].str[1:])
    return table
