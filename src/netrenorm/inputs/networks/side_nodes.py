"""The nodes of a two-sided network: each side is read by itself, and then they are joined."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.attributes import node_attributes, with_distances
from netrenorm.inputs.networks.cells import positions
from netrenorm.inputs.networks.column_names import find_column
from netrenorm.inputs.networks.edges import Listing
from netrenorm.inputs.networks.node_table import all_rows
from netrenorm.inputs.networks.nodes import Nodes, linked_nodes
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.side_links import ids_at_ends
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.tables.headers import listing, quote
from netrenorm.inputs.tables.parts import TableInput
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.tables.typed import TypedTable
from netrenorm.records.network import Network

logger = logging.getLogger(__name__)

_SIDES = ("first", "second")
# A side's nodes, and where each link's end is among them.
Side = tuple[Nodes, NDArray[np.int32]]


def from_one_table(
    source: Source, listed: Listing, rows: Rows | None, choices: ReadOptions
) -> Iterator[Side]:
    """Or from none. A node with no link has a side only if the file of links states it."""
    found, places = linked_nodes(source, listed, rows, choices)
    found = found.with_columns(choices.node_columns)
    members = np.array([np.bincount(e, minlength=len(found.ids)) > 0 for e in places[listed.ends]])
    if source.sides is not None and positions(listed.ids, found.ids).tolist() == places.tolist():
        members |= [positions(found.ids, ids) >= 0 for ids in source.sides]
    excluded = positions(found.ids, pa.array(map(str, choices.exclude), pa.string())) >= 0
    if unplaced := found.ids.filter(~members.any(axis=0) & ~excluded):
        logger.warning(
            "%s: nodes with no link, left out since their side is not known: %d, such as %s. To "
            "keep them, give `nodes` a table for each side.",
            *(found.rows.label, len(unplaced), listing(unplaced[:3].to_pylist())),
        )
    for name, own, ends in zip(_SIDES, members, listed.ends, strict=True):
        side = found.select(own)
        side = replace(side, rows=replace(side.rows, label=f"{side.rows.label} ({name} side)"))
        yield side, (np.cumsum(own, dtype=np.int32) - 1)[places[ends]]


def from_own_tables(
    source: Source, listed: Listing, tables: Sequence[Rows], choices: ReadOptions
) -> Iterator[Side]:
    for k, (rows, used) in enumerate(zip(tables, ids_at_ends(listed), strict=True)):
        own, declared = replace(listed, ids=listed.ids.filter(used)), None
        if source.nodes is not None:
            given = all_rows(source.nodes)
            stated = source.sides[k] if source.sides else own.ids
            cells = given.select(positions(given.text(0), stated) >= 0).cells.columns
            declared = TypedTable.of(given.label, dict(zip(given.header, cells, strict=True)))
        found, places = linked_nodes(replace(source, nodes=declared), own, rows, choices)
        ids = set(found.ids.to_pylist())
        columns = {
            name: {node: value for node, value in values.items() if node in ids}
            for name, values in choices.node_columns.items()
        }
        yield found.with_columns(columns), places[np.cumsum(used)[listed.ends[k]] - 1]


def describe_sides(
    sides: Sequence[Nodes], distances: TableInput | None, choices: ReadOptions
) -> tuple[Network, dict[str, int]]:
    """As `describe_nodes`. A grouping that only one side has is "" on the other."""
    labels = " and ".join(side.rows.label for side in sides)
    own = [_choices_of(side.rows, k, choices) for k, side in enumerate(sides)]
    for name in [*(choices.groups or ()), *choices.prefixes]:
        if not any(name in (*(one.groups or ()), *one.prefixes) for one in own):
            raise InputError(
                f"{labels} have no grouping column {quote(name)}. Add the column, or correct its "
                "name in the config."
            )
    parts = [
        node_attributes(side, distances is not None, one)
        for side, one in zip(sides, own, strict=True)
    ]

    def joined(name: str) -> Any:
        first, second = (getattr(part, name) for part in parts)
        if (first is None) != (second is None):
            raise InputError(f"Only one of {labels} gives {name}. Add that to both, or to neither.")
        return None if first is None else np.concatenate([first, second])

    groups = {
        name: np.concatenate([part.groups.get(name, np.full(len(part), "")) for part in parts])
        for name in {**parts[0].groups, **parts[1].groups}
    }
    network = Network(
        *(joined("ids"), joined("names"), joined("fitness"), parts[0].edges),
        groups=groups,
        coordinates=joined("coordinates"),
        size_name=" and ".join(choices.fitness_columns) or "fitness",
        sides=np.repeat([False, True], list(map(len, parts))),
    )
    ids = pa.concat_arrays([side.ids for side in sides])
    if len(pc.unique(ids)) == len(ids):
        return with_distances(network, ids, labels, distances, choices)
    if distances is None:
        network, notes = with_distances(network, ids, labels, None, choices)
    else:
        network, notes = with_distances(network, pc.unique(ids), labels, distances, choices)
        assert isinstance(network.distances, np.ndarray)
        places = positions(ids, pc.unique(ids))
        network = replace(network, distances=network.distances[np.ix_(places, places)])
    return _told_apart(network, labels), notes


def _choices_of(rows: Rows, side: int, choices: ReadOptions) -> ReadOptions:
    """Those that bear on this side. Of two `fitness` columns, each side has its own."""

    def has(name: str) -> bool:
        position = find_column(rows.header, name)
        return position is not None and not rows.is_empty(position).all()

    prefixes = {name: own for name, own in choices.prefixes.items() if name == "id" or has(name)}
    cut = tuple(f"{name}_" for name in prefixes)
    groups = choices.groups and [n for n in choices.groups if has(n) or n.startswith(cut)]
    fitness = choices.fitness_columns[side:][:1] or choices.fitness_columns
    return replace(choices, groups=groups, prefixes=prefixes, fitness=fitness, communities=None)


def _told_apart(network: Network, label: str) -> Network:
    assert network.sides is not None
    shared = np.intersect1d(network.ids[~network.sides], network.ids[network.sides])
    logger.warning(
        "%s: ids that stand on both sides, and so for two nodes: %d, such as %s. In the results "
        "each id starts with 'left ' or 'right '.",
        *(label, len(shared), listing(shared[:3].tolist())),
    )
    side = np.where(network.sides, "right ", "left ")
    ids = np.char.add(side, network.ids)
    return replace(
        network, ids=ids, names=np.where(network.names == network.ids, ids, network.names)
    )
