"""A DataFrame as a table for the readers, and the labels behind the ids that they find in it."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.networks.edge_table import ENDS
from netrenorm.inputs.networks.hints import quietly
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.sources import open_source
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


def end_labels(
    frame: pd.DataFrame, part: TypedPart, choices: ReadOptions, ids: Collection[str]
) -> dict[str, Any]:
    """The value behind each id in a table of links. An id that joins several columns has none."""
    with quietly():
        source = open_source(part, choices, ids)
    if source.nodes is not None:  # a matrix
        columns = [frame.columns, frame.iloc[:, 0]]
    else:
        columns = [frame.iloc[:, source.links.columns[end]] for end in ENDS]
    return {spelt(value): value for cells in columns for value in cells.unique().tolist()}


def row_labels(frame: pd.DataFrame, ids: Collection[str]) -> dict[str, Any]:
    """The value behind each id in a table of nodes, from the column that holds the most ids."""
    # A column of other numbers may hold some of the ids by chance, but not all. The index is last.
    columns = (
        {text: value for value in cells.tolist() if (text := spelt(value)) in ids}
        for _, cells in reversed(list(frame.items()))
    )
    return max(columns, key=len)


def square_frame(matrix: Any, labels: Sequence[Any], what: str) -> pd.DataFrame:
    """A bare matrix with the nodes' labels."""
    if np.shape(matrix) != (len(labels), len(labels)):
        raise InputError(
            f"`{what}` has the shape {np.shape(matrix)}, and the graph {len(labels):,} nodes. "
            "Give a row and a column for each node."
        )
    index = pd.Index(labels, tupleize_cols=False)
    return pd.DataFrame(np.asarray(matrix), index, index)
