"""A DataFrame as a table for the readers, and the labels behind the ids that they find in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.objects.spelling import arrow_column, spelt
from netrenorm.inputs.tables.parts import TypedPart
from netrenorm.inputs.tables.typed import TypedTable


def as_part(frame: pd.DataFrame, label: str) -> TypedPart:
    if not frame.size:
        raise InputError(f"{label} is empty. Check how it was made.")
    columns = {str(k): arrow_column(cells) for k, (_, cells) in enumerate(frame.items())}
    table = TypedTable.of(label, columns)
    table.header = [spelt(name) for name in frame.columns]
    return TypedPart(table, label, "")


def has_own_index(frame: pd.DataFrame) -> bool:
    """Whether the index is more than the rows' numbers."""
    return any(frame.index.names) or frame.index.dtype.kind not in "iu"


def with_index(frame: pd.DataFrame, position: int) -> pd.DataFrame:
    """The index as one more column. An unnamed one has no heading, as in pandas' CSV files."""
    name, frame = frame.index.name or "", frame.copy(deep=False)
    if not name or name not in frame.columns:
        frame.insert(position, name, frame.index.to_flat_index(), allow_duplicates=True)
    return frame


def links_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """The index may hold both ends, as after `groupby`, or the labels of a matrix's rows."""
    if frame.index.nlevels > 1:
        return frame.reset_index(allow_duplicates=True)
    is_matrix = frame.shape[1] > 3 and frame.columns.isin(frame.index).mean() > 0.5
    return with_index(frame, 0) if is_matrix or has_own_index(frame) else frame


def labels_in(frames: Sequence[pd.DataFrame], ids: Sequence[str]) -> dict[str, Any]:
    """The value behind each id, from the columns that hold the most ids.

    So a weight of 3 does not pass for the node "3". An id that joins several columns has none.
    """
    wanted, candidates = set(ids), []
    for frame in frames:
        for _, cells in frame.items():
            try:
                distinct = cells.unique()
            except TypeError:  # lists
                continue
            if len(distinct) <= 10 * len(wanted) or cells.dtype.kind != "f":
                values = distinct.tolist()
                candidates.append({t: v for v in values if (t := spelt(v)) in wanted})
    found: dict[str, Any] = {}
    for column in sorted(candidates, key=len, reverse=True):
        found = column | found
    return found


def square_frame(matrix: Any, labels: Sequence[Any], what: str) -> pd.DataFrame:
    """A bare matrix with the nodes' labels."""
    if np.shape(matrix) != (len(labels), len(labels)):
        raise InputError(
            f"`{what}` has the shape {np.shape(matrix)}, and the graph {len(labels):,} nodes. "
            "Give a row and a column for each node."
        )
    index = pd.Index(labels, tupleize_cols=False)
    return pd.DataFrame(np.asarray(matrix), index, index)
