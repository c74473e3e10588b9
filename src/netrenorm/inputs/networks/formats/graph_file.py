"""What every graph file comes to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from netrenorm.inputs.tables.files import MAX_EXPANSION
from netrenorm.inputs.tables.sheets import MAX_CELLS

MAX_NODES = 20_000_000

Columns = dict[str, Any]


class FormatError(ValueError):
    """The message continues a sentence that names the file and its format."""


@dataclass(frozen=True)
class GraphFile:
    """`nodes` starts with the column "id", and `links` with "source" and "target".

    `two_way` marks each link that the file calls undirected. It is None if the file does not say.
    `sides` has the ids of each side, if the format states two.
    """

    nodes: Columns
    links: Columns
    two_way: NDArray[np.bool_] | None
    sides: tuple[pa.Array, pa.Array] | None = None


def check_stated_size(nodes: int, file_size: int) -> None:
    """A line of a few bytes can state any number of nodes, and each of them takes memory."""
    most = min(MAX_NODES, max(100_000, MAX_EXPANSION * file_size))
    if nodes > most:
        raise FormatError(f"it states {nodes:,} nodes, and the limit at its size is {most:,}")


def is_symmetric(
    rows: NDArray[np.integer], columns: NDArray[np.integer], values: NDArray[np.float64]
) -> bool:
    """Of a matrix with these distinct entries, and but for rounding."""
    there, back = np.lexsort((rows, columns)), np.lexsort((columns, rows))
    return (
        np.array_equal(rows[there], columns[back])
        and np.array_equal(columns[there], rows[back])
        and np.allclose(values[there], values[back], rtol=1e-12, atol=0, equal_nan=True)
    )


def as_columns(
    leading: Mapping[str, Sequence[str]], attributes: Sequence[Mapping[str, Any]]
) -> Columns:
    """The `leading` columns, and one for each attribute that holds text or a number.

    >>> columns = as_columns({"id": ["a", "b"]}, [{"id": "x", "pos": [0, 1]}, {"age": 7}])
    >>> {name: cells.to_pylist() for name, cells in columns.items()}
    {'id': ['a', 'b'], 'id_attribute': ['x', ''], 'age': ['', '7']}
    """
    plain = (str, int, float)
    names = dict.fromkeys(k for row in attributes for k, v in row.items() if isinstance(v, plain))
    if len(names) * len(attributes) > MAX_CELLS:
        raise FormatError(f"its attributes span more than {MAX_CELLS:,} cells, which is the limit")
    columns = {name: _text(cells) for name, cells in leading.items()}
    for name in names:
        cells = (row.get(name) for row in attributes)
        heading = f"{name}_attribute" if name.lower() in leading else name
        columns[heading] = _text(str(cell) if isinstance(cell, plain) else "" for cell in cells)
    return columns


def _text(cells: Iterable[str]) -> pa.Array:
    return pa.array(list(cells), pa.string())
