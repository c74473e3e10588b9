"""The nodes' longitudes and latitudes, or their 1 to 3 planar coordinates."""

import logging
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import matching
from netrenorm.inputs.networks.column_names import LATITUDES, LONGITUDES, first_named, named_column
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.headers import key, listing
from netrenorm.inputs.tables.notation import MISSING
from netrenorm.inputs.tables.rows import Rows

logger = logging.getLogger(__name__)

_BOUNDS = {"longitude": 360, "latitude": 90}


def axes(choices: ReadOptions) -> tuple[str, ...]:
    return ("x", "y", "z") if choices.euclidean else tuple(_BOUNDS)


def coordinate_columns(rows: Rows, choices: ReadOptions, has_distances: bool) -> dict[str, int]:
    """Those of the node table, if they are to be used."""
    if choices.end_coordinates:
        return {}
    if choices.coordinates:
        found = [
            named_column(rows.header, n, rows.label, "coordinates") for n in choices.coordinates
        ]
    else:
        known = ("xyz", (LONGITUDES, LATITUDES))[not choices.euclidean]
        usual = (first_named(rows.header, list(names)) for names in known)
        found = [position for position in usual if position is not None]
    names = [rows.header[position] for position in found]
    if len(found) < (1 if choices.euclidean else 2):
        if choices.distances_from_coordinates:
            raise InputError(
                f"{rows.label} has no columns known to be coordinates: its columns are "
                f"{listing(filter(None, rows.header))}. Name them with "
                f"`coordinates: [{'X, Y' if choices.euclidean else 'LON, LAT'}]`. If they are in "
                "the table of links, name the source's and then the target's."
            )
        return {}
    check_order(names, choices)
    if not (has_distances or choices.distances_from_coordinates):
        logger.warning(
            "%s has coordinates in %s, which the model does not use. For great-circle distances, "
            "set `distances: coordinates` (--distances coordinates).",
            *(rows.label, listing(names)),
        )
    used = choices.coordinates or choices.distances_from_coordinates
    return dict(zip(axes(choices), found, strict=False)) if used else {}


def check_order(names: list[str], choices: ReadOptions) -> None:
    if not choices.euclidean and (_names(names[0], LATITUDES) or _names(names[1], LONGITUDES)):
        swapped = f"`coordinates` has {listing(names)}, but the longitude comes first. Swap them."
        if choices.distances_from_coordinates:
            raise InputError(swapped)
        logger.warning("%s", swapped)


def _names(column: str, axis: tuple[str, ...]) -> bool:
    """Also as the last of several words, as in start_lat."""
    return key(column) in axis or key(re.split(r"[\W_]", column)[-1]) in axis


def read_coordinates(rows: Rows, choices: ReadOptions, gaps: bool = False) -> NDArray[np.float64]:
    """A row for each, with NaN where a map may do without them, or where `gaps` are allowed."""
    columns = []
    for axis in filter(rows.columns.__contains__, axes(choices)):
        cells = pc.replace_substring(rows.text(axis), "−", "-")
        # Degrees have no thousands, so a comma is a decimal mark. In a length it may be either.
        cells = cells if choices.euclidean else pc.replace_substring(cells, ",", ".")
        missing = pc.is_in(cells, pa.array(MISSING)).to_numpy(zero_copy_only=False)
        number = matching(cells, r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?")
        remedy = "one with no comma" if choices.euclidean else "decimal degrees, or leave it empty"
        rows.refuse(~(number | missing), axis, f"is not a number. Give {remedy}.")
        values = pc.cast(pc.if_else(number, cells, "nan"), pa.float64()).to_numpy()
        if choices.distances_from_coordinates:
            rows.refuse(
                missing & (not gaps),
                axis,
                f"gives no {axis}, which distances need. Fill it in or, if the node has no link, "
                "set `unlinked: drop`.",
            )
            rows.refuse(
                abs(values) > _BOUNDS.get(axis, np.inf),
                axis,
                f"is no {axis} in degrees. `coordinates` takes the longitude, then the latitude. "
                "For planar points, set `distances: euclidean`.",
            )
        columns.append(values)
    return np.column_stack(columns)
