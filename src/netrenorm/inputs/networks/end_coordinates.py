"""Coordinates that stand in the table of links, with columns for each end."""

import logging
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import positions
from netrenorm.inputs.networks.column_names import named_column
from netrenorm.inputs.networks.coordinates import axes, check_order, read_coordinates
from netrenorm.inputs.networks.edge_table import EDGES
from netrenorm.inputs.networks.edges import Listing
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.selection import Selection
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.tables.headers import quote
from netrenorm.inputs.tables.reader import read_rows

logger = logging.getLogger(__name__)


def read_end_coordinates(
    source: Source, listed: Listing, choices: ReadOptions
) -> NDArray[np.float64]:
    """A row for each of the listing's ids, from a link that gives its place."""
    table, names = listed.table, choices.end_coordinates
    halves = names[: len(names) // 2], names[len(names) // 2 :]
    roles = []
    for half in halves:
        found = [named_column(table.header, name, table.label, "coordinates") for name in half]
        check_order([table.header[position] for position in found], choices)
        roles.append(dict(zip(axes(choices), found, strict=False)))
    points = np.full((len(listed.ids), len(halves[0])), np.nan)
    moved, selection = np.zeros(len(points), dtype=bool), Selection(source, choices)
    for batch in read_rows(table, EDGES):
        rows = selection.keep(replace(batch, columns=table.columns))
        for ids, columns in zip(selection.ends(rows), roles, strict=True):
            given = read_coordinates(replace(rows, columns=columns), choices, gaps=True)
            nodes = positions(ids, listed.ids)
            usable = (nodes >= 0) & ~np.isnan(given).any(axis=1)
            nodes, given = nodes[usable], given[usable]
            first = np.unique(nodes, return_index=True)[1]
            first = first[np.isnan(points[nodes[first], 0])]
            points[nodes[first]] = given[first]
            moved[nodes[(points[nodes] != given).any(axis=1)]] = True
    if moved.any():
        logger.warning(
            "%s: nodes whose coordinates differ between rows: %d, such as %s. Each is given the "
            "first that was read. To choose, give the coordinates in a node table.",
            *(table.label, moved.sum(), quote(listed.ids[int(moved.argmax())])),
        )
    if choices.distances_from_coordinates and (lost := np.isnan(points[:, 0])).any():
        raise InputError(
            f"{table.label} has no row with the coordinates of "
            f"{quote(listed.ids[int(lost.argmax())])}, which distances need. Fill them in, or "
            "leave that node out with `exclude`."
        )
    return points
