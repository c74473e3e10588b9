"""The workflow's own CSV tables. Users' files go through `netrenorm.inputs.tables` instead."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# A spreadsheet runs a cell that starts with one of these as a formula. A leading apostrophe
# keeps it text. Apostrophes already in front gain one more, so that loading can undo it exactly.
_FORMULA = r"'*[=+\-@\t\r]"
_QUOTED = r'[",\n\r]'
_ROWS_AT_ONCE = 1 << 16
# Before 3.1, pandas reads a float's last digit loosely unless it is asked not to.
_LOOSE = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _LOOSE else {}


def _text_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if pd.api.types.infer_dtype(table[name]) == "string"]


def save_table(path: Path, table: pd.DataFrame) -> None:
    """Write UTF-8 CSV with every digit of each number, and no index.

    But for guarded formulas, the bytes are those of pandas' much slower writer.
    """
    import pyarrow as pa  # The steps that only read tables go without it.
    import pyarrow.compute as pc

    with path.open("wb") as file:
        file.write((",".join(_text(str(name)) for name in table) + "\n").encode())
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = table.iloc[start : start + _ROWS_AT_ONCE]
            rows = pc.binary_join_element_wise(*(_cells(one) for _, one in part.items()), ",")
            rows = pc.if_else(pc.equal(rows, ""), '""', rows)
            lines = pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "\n")
            file.writelines([lines[0].as_buffer(), b"\n"])


def _cells(column: pd.Series) -> Any:
    """Arrow spells most cells, and Python those that Arrow would spell in another way."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if column.dtype.kind not in "biuf" and pd.api.types.infer_dtype(column) != "string":
        cells = column.astype(object).where(column.notna(), "").tolist()
        return pa.array([_text(cell) if isinstance(cell, str) else str(cell) for cell in cells])
    if column.dtype.kind in "bf":
        codes, distinct = pd.factorize(column)
        numbers = np.asarray(distinct.to_numpy(float) if column.dtype.kind == "f" else distinct)
        sizes = np.abs(numbers.astype(float))
        odd = (sizes < 1e-4) | (sizes >= 1e9) | (sizes == sizes.round())
        spelt = pa.array(list(map(str, numbers[odd].tolist())), pa.string())
        words = pc.replace_with_mask(pa.array(numbers).cast(pa.string()), pa.array(odd), spelt)
        return words.take(pa.array(codes, mask=codes < 0)).fill_null("")
    words = pa.table({"all": column})["all"].cast(pa.string()).combine_chunks().fill_null("")
    if column.dtype.kind in "iu":
        return words
    special = pc.match_substring_regex(words, f"^{_FORMULA}|{_QUOTED}")
    spelt = pa.array(list(map(_text, words.filter(special).to_pylist())), pa.string())
    return pc.replace_with_mask(words, special, spelt)


def _text(cell: str) -> str:
    cell = "'" + cell if re.match(_FORMULA, cell) else cell
    return '"' + cell.replace('"', '""') + '"' if re.search(_QUOTED, cell) else cell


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
