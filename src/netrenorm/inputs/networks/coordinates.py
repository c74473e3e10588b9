"""The nodes' longitudes and latitudes."""

import logging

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

_AXES = ("longitude", "latitude")


def coordinate_columns(rows: Rows, choices: ReadOptions, has_distances: bool) -> dict[str, int]:
    """Those of the longitude and the latitude, if they are to be used."""
    if choices.coordinates:
        found = [
            named_column(rows.header, n, rows.label, "coordinates") for n in choices.coordinates
        ]
    else:
        usual = (first_named(rows.header, names) for names in (LONGITUDES, LATITUDES))
        found = [position for position in usual if position is not None]
    names = [rows.header[position] for position in found]
    if len(found) < 2:
        if choices.distances_from_coordinates:
            raise InputError(
                f"{rows.label} has no columns known to be coordinates: its columns are "
                f"{listing(filter(None, rows.header))}. Name them with `coordinates: [LON, LAT]`."
            )
        return {}
    if key(names[0]) in LATITUDES or key(names[1]) in LONGITUDES:
        swapped = f"`coordinates` has {listing(names)}, but the longitude comes first. Swap them."
        if choices.distances_from_coordinates:
            raise InputError(swapped)
        logger.warning("%s", swapped)
    if not (has_distances or choices.distances_from_coordinates):
        logger.warning(
            "%s has coordinates in %s, which the model does not use. For great-circle distances, "
            "set `distances: coordinates` (--distances coordinates).",
            *(rows.label, listing(names)),
        )
    used = choices.coordinates or choices.distances_from_coordinates
    return dict(zip(_AXES, found, strict=True)) if used else {}


def read_coordinates(rows: Rows, for_distances: bool) -> NDArray[np.float64]:
    """A row (longitude, latitude) for each node, with NaN where a map may do without them."""
    columns = []
    for axis, bound in zip(_AXES, (360, 90), strict=True):
        # Degrees have no thousands, so a comma is a decimal mark.
        cells = pc.replace_substring(pc.replace_substring(rows.text(axis), ",", "."), "−", "-")
        missing = pc.is_in(cells, pa.array(MISSING)).to_numpy(zero_copy_only=False)
        number = matching(cells, r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?")
        rows.refuse(
            ~(number | missing), axis, "is not a number. Give decimal degrees, or leave it empty."
        )
        degrees = pc.cast(pc.if_else(number, cells, "nan"), pa.float64()).to_numpy()
        if for_distances:
            rows.refuse(
                missing,
                axis,
                f"gives no {axis}, which distances need. Fill it in or, if the node has no link, "
                "set `unlinked: drop`.",
            )
            rows.refuse(
                abs(degrees) > bound,
                axis,
                f"is no {axis} in degrees. `coordinates` takes the longitude, then the latitude.",
            )
        columns.append(degrees)
    return np.column_stack(columns)
