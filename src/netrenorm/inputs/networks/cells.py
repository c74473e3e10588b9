"""What cells look like: the evidence on a table that does not say what its columns are."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.inputs.tables.notation import MISSING

NUMBER = r"[+\-−]?([0-9][0-9.,]*|[.,][0-9]+)([eE][+-]?[0-9]+)?"
TOTAL = r"(?i)(grand |row |column )?(totals?|sum|all|world)\W*"


def positions(cells: pa.Array, ids: pa.Array) -> NDArray[np.int32]:
    """Where each cell is among `ids`, or −1."""
    return pc.index_in(cells, ids).fill_null(-1).to_numpy()


def matching(cells: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return pc.match_substring_regex(cells, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)


def as_numpy(cells: pa.Array) -> NDArray[np.str_]:
    return cells.to_numpy(zero_copy_only=False).astype(str)


def as_floats(cells: pa.Array) -> NDArray[np.float64]:
    """The plain numbers, with NaN for any other cell."""
    plain = matching(cells, r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
    return pc.if_else(plain, cells, "nan").cast(pa.float64()).to_numpy()


def joined(parts: Sequence[str]) -> str:
    r"""One id from its parts, or "" if one is empty. No other parts give the same.

    >>> print(joined(["06", "001"]), joined(["a", "b_c"]), joined(["a_b", "c"]))
    06_001 a_b_c a\_b_c
    """
    *leading, last = parts
    escaped = [part.replace("\\", "\\\\").replace("_", "\\_") for part in leading]
    return "_".join([*escaped, last]) if all(parts) else ""


def joined_columns(parts: Sequence[pa.Array]) -> pa.Array:
    """As `joined`, for each row."""
    *leading, last = parts
    if not leading:
        return last
    escaped = [
        pc.replace_substring(pc.replace_substring(part, "\\", "\\\\"), "_", "\\_")
        for part in leading
    ]
    whole = np.all([pc.binary_length(part).to_numpy() > 0 for part in parts], axis=0)
    return pc.if_else(whole, pc.binary_join_element_wise(*escaped, last, "_"), "")


def column(rows: Sequence[Sequence[str]], position: int) -> list[str]:
    return [row[position] for row in rows if position < len(row)]


def is_number(cell: str) -> bool:
    return re.fullmatch(NUMBER, cell) is not None


def are_numbers(cells: Sequence[str]) -> bool:
    """Apart from a few marks for missing values."""
    given = [cell for cell in cells if cell not in MISSING]
    return sum(is_number(re.sub(r"[\s'’](?=\d{3})", "", cell)) for cell in given) > 0.9 * len(given)


def are_times(cells: Sequence[str]) -> bool:
    """Years, dates as 20240131, or Unix times since 1990, in seconds or milliseconds.

    >>> [are_times(cells) for cells in (["1082040961"], ["1999", "2004"], ["7", "2004"])]
    [True, True, False]
    """
    year, unix = r"(18|19|20)\d\d([01]\d[0-3]\d)?", r"([6-9]\d{8}|[12]\d{9})(\d{3}|\.\d*)?"
    return bool(cells) and any(all(re.fullmatch(p, cell) for cell in cells) for p in (year, unix))


def is_data(
    first: Sequence[str],
    below: Sequence[Sequence[str]],
    keys: Sequence[int],
    known: Collection[str],
) -> bool | None:
    """Whether `first` is a row like those `below` and no header, or None if nothing shows it.

    The columns `keys` hold ids, of which some are `known` from another file.

    >>> below = [["Oslo", "Bern", "3"], ["Rome", "Oslo", "5"]]
    >>> is_data(["home", "work", "trips"], below, [0, 1], ())
    False
    >>> is_data(["Paris", "Oslo"], below, [0, 1], ()), is_data(["home", "work"], below, [0, 1], ())
    (True, None)
    """
    numeric = [k for k in range(len(first)) if are_numbers(column(below, k))]
    ids = {cell for k in keys for cell in column(below, k)}
    if not all(first[k] for k in keys):
        return False
    if any(k not in keys and first[k] not in MISSING and _is_word(first[k]) for k in numeric):
        return False
    if list(first) == list(map(str, range(len(first)))) and ids and not set(keys) & set(numeric):
        return False  # pandas numbers the columns that have no names
    if any(first[k] in ids for k in keys) or all(first[k] in known for k in keys):
        return True
    if any(_is_word(first[k]) for k in numeric if k in keys):
        return False
    if all(is_number(first[k]) for k in keys):
        return True
    shapes = [_shape(cell) for k in keys for cell in column(below, k)]
    if all(2 * shapes.count(_shape(first[k])) > len(shapes) for k in keys):
        if all(len(first[k]) == 1 or not first[k].isalpha() or first[k].isupper() for k in keys):
            return True
    elif len(shapes) >= 10 and len(set(shapes)) == 1:
        return False
    if ids and ids.issubset(known):
        return False
    return True if any(is_number(first[k]) for k in numeric) else None


def _is_word(cell: str) -> bool:
    return any(letter.isalpha() for letter in cell) and not is_number(cell)


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "9", re.sub("[a-z]", "a", re.sub("[A-Z]", "A", cell)))
