"""A user's own network: its links and, optionally, a node table and distances."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from netrenorm.errors import InputError
from netrenorm.inputs.networks import id_matching, suspicions
from netrenorm.inputs.networks.attributes import describe_nodes
from netrenorm.inputs.networks.cells import as_numpy
from netrenorm.inputs.networks.column_names import find_column
from netrenorm.inputs.networks.direction import distinct_links
from netrenorm.inputs.networks.distances import check_size
from netrenorm.inputs.networks.edges import Listing, read_listing
from netrenorm.inputs.networks.end_coordinates import read_end_coordinates
from netrenorm.inputs.networks.hints import UnclearFileError, with_hints
from netrenorm.inputs.networks.node_table import (
    distinct_ids,
    find_companion,
    find_node_table,
    id_column,
    open_node_table,
    with_joined_ids,
)
from netrenorm.inputs.networks.nodes import Nodes, in_order_of_matrix, linked_nodes, not_excluded
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.side_links import between_sides
from netrenorm.inputs.networks.side_nodes import (
    from_one_table,
)
from netrenorm.inputs.networks.side_reading import Result, join_sides, read_with_own_tables
from netrenorm.inputs.networks.sources import Source, open_source
from netrenorm.inputs.networks.summary import announce_network, in_brief
from netrenorm.inputs.networks.unlinked import count_unlinked, unlinked_to_drop
from netrenorm.inputs.tables.headers import listing, quote
from netrenorm.inputs.tables.parts import TableInput
from netrenorm.inputs.tables.rows import Rows
from netrenorm.records.network import Network
from netrenorm.records.progress import announce

logger = logging.getLogger(__name__)


def read_network(
    edges: TableInput | Source,
    nodes: TableInput | None = None,
    distances: TableInput | None = None,
    choices: ReadOptions | None = None,
    target_nodes: TableInput | None = None,
) -> tuple[Network, dict[str, int]]:
    """The network, with its nodes in the order of their table, and counts of each treatment.

    With `target_nodes` it has two sides, and `nodes` lists the first.
    """
    read = partial(_read, edges, nodes, distances)
    if nodes is not None and target_nodes is not None:
        read = partial(read_with_own_tables, edges, (nodes, target_nodes), distances)
    network, _, notes = _with_hints(read, choices or ReadOptions())
    return network, notes


def read_grouped_network(
    edges: TableInput | Source,
    nodes: TableInput | None,
    distances: TableInput | None,
    column: str,
    choices: ReadOptions | None = None,
) -> Result:
    """A network whose links are known only between the groups in the node table's `column`.

    Return the network, which has no edges; the links between groups, as positions in
    `np.unique(network.groups[column])`; and counts of each treatment.
    """
    choices = replace(choices or ReadOptions(), edges_between=column)
    return _with_hints(partial(_read_grouped, edges, nodes, distances, column), choices)


def _with_hints(read: Callable[[ReadOptions], Result], choices: ReadOptions) -> Result:
    try:
        return read(choices)
    except UnclearFileError as error:
        raise with_hints(error, choices, lambda tried: in_brief(*read(tried)[:2])) from None


def _read(
    edges: TableInput | Source,
    nodes: TableInput | None,
    distances: TableInput | None,
    choices: ReadOptions,
) -> Result:
    source, listed, rows = _open(edges, nodes, choices)
    if distances and rows and choices.unlinked == "keep":
        check_size(len(rows) - len(choices.exclude), distances)
    if oriented := between_sides(source, listed, choices):
        sides = from_one_table(source, oriented, rows, choices)
        return join_sides(source, oriented, [*sides], distances, choices)
    found, places = linked_nodes(source, listed, rows, choices)
    found = found.with_columns(choices.node_columns)
    links, notes = distinct_links(source, listed, places[listed.ends], choices)
    kept, excluded = not_excluded(found, source, listed, choices)
    if not kept[places].all():
        name = found.ids[places[~kept[places]][0]]
        raise InputError(
            f"`exclude` has {quote(name)}, which the links of {edges} call by another id. Use that."
        )
    linked = np.bincount(links.edges.ravel(), minlength=len(kept)) > 0
    dropped = unlinked_to_drop(linked[kept], found.rows.label, choices)
    if not (kept := linked if dropped else kept).all():
        found = found.select(kept)
        links = replace(links, edges=(np.cumsum(kept, dtype=np.int32) - 1)[links.edges])
    if len(found.ids) < 2:
        raise InputError(f"{edges} has only one node, and so no links between nodes.")
    points = None
    if choices.end_coordinates:
        given = read_end_coordinates(source, listed, choices)
        points = np.full((len(kept), given.shape[1]), np.nan)
        points[places] = given
        points = points[kept]
    network, distance_notes = describe_nodes(found, distances, choices, points)
    network = replace(network, edges=links.edges, directed=links.directed, weights=links.weights)
    notes |= count_unlinked(links, network, np.arange(len(network)), "nodes", found.rows.label)
    announce_network(network, links, choices)
    notes |= excluded | distance_notes | {"unlinked_dropped": dropped}
    return network, links, listed.notes | notes


def _read_grouped(
    edges: TableInput | Source,
    nodes: TableInput | None,
    distances: TableInput | None,
    column: str,
    choices: ReadOptions,
) -> Result:
    source, listed, rows = _open(edges, nodes, choices)
    if (source.two_sided or source.sides) and choices.two_sided is not False:
        logger.warning("%s states two sides, but `edges_between` knows only its groups.", source)
    if rows is None:
        raise InputError(f"`edges_between` needs `nodes`, to list the members of {edges}'s groups.")
    members, dropped = Nodes.of(rows, id_column(rows, None, choices)), 0
    members = members.with_columns(choices.node_columns)
    position = find_column(members.rows.header, column)
    kept, excluded = not_excluded(members, source, listed, choices, position)
    members = members.select(kept)
    if choices.unlinked == "drop" and position is not None:
        linked = np.isin(as_numpy(members.rows.names(position)), as_numpy(listed.ids))
        dropped = unlinked_to_drop(linked, rows.label, choices) if linked.any() else 0
        members = members.select(linked) if dropped else members
    network, distance_notes = describe_nodes(members, distances, choices)
    labels, group = np.unique(network.groups[column], return_inverse=True)
    if labels[0] == "":
        raise InputError(
            f"{nodes} has no {quote(column)} for {listing(network.ids[group == 0][:3])}"
            f"{' and others' if np.count_nonzero(group == 0) > 3 else ''}. Give each node a group."
        )
    names = pa.array(labels.tolist())
    places = id_matching.locate(listed, names)
    if (places < 0).any():
        what = f"a group in the column {quote(column)} of {nodes}"
        raise id_matching.refusal(listed, listed.ids.filter(places < 0), names, what)
    links, notes = distinct_links(source, listed, places[listed.ends], choices)
    network = replace(network, directed=links.directed)
    notes |= count_unlinked(links, network, group, "groups", rows.label)
    announce_network(network, links, choices)
    notes |= excluded | distance_notes | {"unlinked_dropped": dropped}
    return network, links, listed.notes | notes


def _open(
    edges: TableInput | Source, nodes: TableInput | None, choices: ReadOptions
) -> tuple[Source, Listing, Rows | None]:
    """Each file helps to read the other: an id that both have is no column's name."""
    file, parts = (None, []) if nodes is None else open_node_table(nodes, choices)
    known = {cell for part in parts for row in part.sample.rows[1:] for cell in row}
    source = open_source(edges, choices, known)

    def node_rows(linked: pa.Array) -> Rows | None:
        if file is None:
            found = find_companion(source.companions, linked, choices)
        else:
            found = find_node_table(file, parts, linked, choices)
        return found and with_joined_ids(found, choices)

    rows = None
    if source.unlabelled and not choices.edges_between:
        if rows := node_rows(pa.array([], pa.string())):
            rows = in_order_of_matrix(rows, source, choices)
            source = source.labelled(distinct_ids(rows, rows.columns["id"]))
        else:
            announce(f"{source.links.label} has no labels, so its nodes are numbered from 0.")
    listed = read_listing(source, choices)
    suspicions.warn_of_counts(listed)
    suspicions.warn_of_totals(listed)
    return source, listed, rows or node_rows(listed.ids)
