"""The distances between the nodes of a user's network."""

import logging
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.geography import great_circle_distances
from netrenorm.inputs.networks.cells import positions
from netrenorm.inputs.tables.files import GB, open_file
from netrenorm.inputs.tables.headers import Expected, Form, quote
from netrenorm.inputs.tables.parts import TableInput, TypedPart
from netrenorm.inputs.tables.reader import find_table, read_rows
from netrenorm.inputs.tables.rows import Rows, compose
from netrenorm.inputs.trade.geodist import MAX_ASYMMETRY
from netrenorm.numerics.distance_floor import raise_zeros
from netrenorm.numerics.factors import dense
from netrenorm.numerics.points.coordinates import Coordinates, Distances

logger = logging.getLogger(__name__)

MAX_BYTES = 8 * GB
MAX_ROWS = 400_000_000
_STRIPE = 256
_MILLIMETRE = 1e-6

_TREATMENTS = {
    "distance_ids_ignored": "%s: ids ignored, since the node table lacks them: %d.",
    "distances_repeated": "%s: repeated distances, counted once: %d.",
    "distances_averaged": "%s: pairs whose two directions differ, averaged: %d.",
    "self_distances_filled": "%s: nodes with no positive distance to themselves: %d. The model "
    "needs one, so each is given half the distance to its nearest neighbour.",
    "distances_floored": "%s: pairs of nodes at distance 0, where 1/d is infinite: %d. Each is "
    "given a floor of half the distance to the nearest other place.",
}

_PAIRS = Form(
    {"source": "source from origin", "target": "target to destination", "distance": "distance dist"}
)


def read_distance_matrix(
    path: TableInput, ids: pa.Array, encoding: str | None = None
) -> tuple[NDArray[np.float64], dict[str, int]]:
    """A symmetric, positive matrix in the order of `ids`, and counts of what was done to get it."""
    check_size(len(ids), path)
    known = set(ids.to_pylist())

    def lists_the_nodes(header: Sequence[str]) -> bool:
        return 2 * len(known.intersection(map(compose, header[1:]))) > len(known)

    expected = Expected(
        "a distance table",
        [_PAIRS, Form({}, test=lists_the_nodes, ragged=True)],
        "Give the columns source, target and distance, "
        "or a matrix with the nodes' ids in its first row and first column.",
        MAX_ROWS,
    )
    file = path if isinstance(path, TypedPart) else open_file(path, MAX_BYTES, encoding)
    table = find_table(file, expected)
    matrix = np.full((len(ids), len(ids)), np.nan)
    strangers: set[str] = set()
    fill = _fill_from_pairs if table.form is _PAIRS else _fill_from_matrix
    repeats = 0
    for rows in read_rows(table, expected):
        repeats += fill(matrix, rows, ids, strangers)
    averaged = _symmetrize(matrix, ids, table.label)
    notes = {
        "distance_ids_ignored": len(strangers),
        "distances_repeated": repeats,
        "distances_averaged": averaged,
    }
    return matrix, _complete(matrix, ids, table.label, notes)


def from_coordinates(
    coordinates: NDArray[np.float64], ids: pa.Array, label: str, sphere: bool = True
) -> tuple[Distances, dict[str, int]]:
    """Great circles in km, from rows (longitude, latitude), or else straight lines."""
    if len(lost := np.flatnonzero(np.isnan(coordinates).any(axis=1))):
        raise InputError(
            f"{label} has the node {quote(ids[lost[0]])}, which no link gives coordinates to. "
            "Set `unlinked: drop`, or give the coordinates in the node table."
        )
    if sphere and len(ids) <= dense.MOST_MATRIX_NODES:
        matrix = great_circle_distances(coordinates[:, 1], coordinates[:, 0])
        matrix[matrix < _MILLIMETRE] = 0
        return matrix, _complete(matrix, ids, label, {})
    try:
        points = Coordinates(coordinates, sphere=sphere)
        floored = points.pairs_at_one_place()
    except ValueError as error:
        raise InputError(f"In {label}, {error}. Check the columns in `coordinates`.") from None
    notes = {"self_distances_filled": len(ids), "distances_floored": floored}
    return points.settled(), _told(notes, label)


def check_size(nodes: int, source: object) -> None:
    if nodes > dense.MOST_MATRIX_NODES:
        raise InputError(
            f"{source} cannot be used: the network has {nodes:,} nodes, and the limit with a "
            f"table of distances is {dense.MOST_MATRIX_NODES:,}. Coordinates have no limit: set "
            "`distances: coordinates`, or `euclidean`. Or else leave `distances` out, set "
            "`unlinked: drop`, or merge nodes first."
        )


def _complete(
    matrix: NDArray[np.float64], ids: pa.Array, label: str, notes: dict[str, int]
) -> dict[str, int]:
    """Make every distance positive, and say all that was done."""
    try:
        filled, floored = raise_zeros(matrix, lambda node: quote(ids[node]))
    except ValueError as error:
        raise InputError(f"{label} {error}") from None
    return _told(notes | {"self_distances_filled": filled, "distances_floored": floored}, label)


def _told(notes: dict[str, int], label: str) -> dict[str, int]:
    for note, message in _TREATMENTS.items():
        if notes.get(note):
            logger.warning(message, label, notes[note])
    return notes


def _locate(cells: pa.Array, ids: pa.Array, strangers: set[str]) -> NDArray[np.int32]:
    found = positions(cells, ids)
    strangers.update(filter(None, pc.unique(cells.filter(found < 0)).to_pylist()))
    return found


def _fill_from_pairs(
    matrix: NDArray[np.float64], rows: Rows, ids: pa.Array, strangers: set[str]
) -> int:
    i, j = (_locate(rows.ids(end), ids, strangers) for end in ("source", "target"))
    ours = (i >= 0) & (j >= 0)
    rows, cells = rows.select(ours), (i.astype(np.int64) * len(ids) + j)[ours]
    values = rows.amounts("distance")
    given = ~np.isnan(values)
    rows, cells, values = rows.select(given), cells[given], values[given]
    flat = matrix.reshape(-1)
    before = flat[cells]
    flat[cells] = values
    earlier = ~np.isnan(before)
    rows.refuse(
        (flat[cells] != values) | (earlier & (before != values)),
        "distance",
        "conflicts with another row for the same source and target. Keep one of them.",
    )
    return int(earlier.sum() + np.count_nonzero(np.diff(np.sort(cells[~earlier])) == 0))


def _fill_from_matrix(
    matrix: NDArray[np.float64], rows: Rows, ids: pa.Array, strangers: set[str]
) -> int:
    j = _locate(pa.array(list(map(compose, rows.header[1:]))), ids, strangers)
    columns, j = np.flatnonzero(j >= 0) + 1, j[j >= 0]
    counts = np.bincount(j)
    if counts.max() > 1:
        name = quote(ids[int(counts.argmax())])
        raise InputError(f"{rows.label} has two columns for the id {name}. Keep one.")
    i = _locate(rows.ids(0), ids, strangers)
    if (i < 0).all() and rows.header[0] in ids.to_pylist():
        raise InputError(f"{rows.label} has no ids for its rows. Add them as its first column.")
    rows, i = rows.select(i >= 0), i[i >= 0]
    repeated = np.ones(len(i), dtype=bool)
    repeated[np.unique(i, return_index=True)[1]] = False
    repeated |= ~np.isnan(matrix[i]).all(axis=1)
    rows.refuse(repeated, 0, "has a row above already. Keep one of them.")
    matrix[np.ix_(i, j)] = rows.amount_columns(columns.tolist())
    return 0


def _symmetrize(matrix: NDArray[np.float64], ids: pa.Array, label: str) -> int:
    """In place and stripe by stripe, since the matrix may take most of the memory."""
    averaged = 0
    for start in range(0, len(matrix), _STRIPE):
        stripe = slice(start, start + _STRIPE)
        there, back = matrix[stripe, start:], matrix[start:, stripe].T.copy()
        low, high = np.fmin(there, back), np.fmax(there, back)
        above = np.triu(np.ones(low.shape, dtype=bool), 1)
        for wrong, cause in [
            (
                np.isnan(low),
                "no distance between {}. Give one for every pair, with the node table's ids.",
            ),
            (
                high - low > MAX_ASYMMETRY * high,
                "conflicting distances between {}: {:g} one way and {:g} the other. "
                f"Make them agree within {MAX_ASYMMETRY:.0%}, or give only one.",
            ),
        ]:
            if (wrong & above).any():
                i, j = np.argwhere(wrong & above)[0]
                pair = f"{quote(ids[start + i])} and {quote(ids[start + j])}"
                raise InputError(f"{label} has {cause.format(pair, low[i, j], high[i, j])}")
        averaged += int(np.count_nonzero((low < high) & above))
        mean = (low + high) / 2
        matrix[stripe, start:], matrix[start:, stripe] = mean, mean.T
    return averaged
