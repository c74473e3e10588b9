"""Python's values as the text that the readers work on."""

from collections.abc import Hashable, Iterable
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from netrenorm.errors import InputError
from netrenorm.inputs.tables.rows import PADDING, compose


def plain(value: Any) -> Any:
    """Without NumPy's own types, whose text differs from that of the equal Python value."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    return str(value) if isinstance(value, PurePath) else value


def spelt(value: Any) -> str:
    """The id of a node with this label. It is "" for what is missing, or cannot be a label.

    >>> [spelt(value) for value in (7, 7.0, (np.int64(0), 1), " a", None, [1], {2, 1})]
    ['7', '7', '(0, 1)', 'a', '', '', '{1, 2}']
    """
    value = plain(value)
    if isinstance(value, set | frozenset):
        return f"{{{', '.join(sorted(map(spelt, value)))}}}"
    if not isinstance(value, Hashable) or pd.isna(value) is True:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return compose(str(value).strip(PADDING))


def node_ids(labels: Iterable[Any], owner: str) -> dict[str, Any]:
    """Each node's label by its id, in their order."""
    found: dict[str, Any] = {}
    for label in labels:
        if (text := spelt(label)) in found:
            raise InputError(
                f"{owner} has the nodes {found[text]!r} and {label!r}, which are both written "
                f"{text!r}. Give each node a label of its own."
            )
        found[text] = label
    return found


def arrow_column(cells: pd.Series) -> pa.Array:
    """Numbers stay numbers, since they may be weights by the million."""
    if cells.dtype.kind in "iuf" and isinstance(cells.dtype, np.dtype):
        numbers = cells.to_numpy(float if cells.dtype.kind == "f" else None)
        return pa.array(numbers, from_pandas=True)
    try:
        codes, distinct = pd.factorize(cells)
    except TypeError:  # Some cells are lists or sets.
        codes, distinct = np.arange(len(cells)), cells
    return pa.array([*map(spelt, distinct), ""], pa.string()).take(codes % (len(distinct) + 1))
