"""A two-sided network, from its links and the nodes of each side."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from netrenorm.errors import InputError
from netrenorm.inputs.networks import suspicions
from netrenorm.inputs.networks.direction import distinct_links
from netrenorm.inputs.networks.distances import check_size
from netrenorm.inputs.networks.edges import Listing, read_listing
from netrenorm.inputs.networks.links import Links
from netrenorm.inputs.networks.node_table import (
    all_rows,
    find_node_table,
    open_node_table,
    with_joined_ids,
)
from netrenorm.inputs.networks.nodes import Nodes, not_excluded
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.side_links import between_sides, ids_at_ends
from netrenorm.inputs.networks.side_nodes import (
    Side,
    describe_sides,
    from_own_tables,
)
from netrenorm.inputs.networks.sources import Source, open_source
from netrenorm.inputs.networks.summary import announce_network
from netrenorm.inputs.networks.unlinked import count_unlinked, unlinked_to_drop
from netrenorm.inputs.tables.parts import TableInput
from netrenorm.inputs.tables.typed import TypedTable
from netrenorm.records.network import Network

logger = logging.getLogger(__name__)

Result = tuple[Network, Links, dict[str, int]]


def read_with_own_tables(
    edges: TableInput | Source,
    nodes: Sequence[TableInput],
    distances: TableInput | None,
    choices: ReadOptions,
) -> Result:
    choices = replace(choices, two_sided=True)
    opened = [open_node_table(table, choices) for table in nodes]
    parts = [part for _, own in opened for part in own]
    known = {cell for part in parts for row in part.sample.rows[1:] for cell in row}
    source = replace(open_source(edges, choices, known), shared_numbers=False)
    listed = between_sides(source, read_listing(source, choices), choices)
    assert listed is not None
    suspicions.warn_of_totals(listed)
    tables = [
        with_joined_ids(find_node_table(*table, listed.ids.filter(used), choices), choices)
        for table, used in zip(opened, ids_at_ends(listed), strict=True)
    ]
    if distances and choices.unlinked == "keep":
        check_size(sum(map(len, tables)) - len(choices.exclude), distances)
    sides = from_own_tables(source, listed, tables, choices)
    return join_sides(source, listed, [*sides], distances, choices)


def join_sides(
    source: Source,
    listed: Listing,
    sides: list[Side],
    distances: TableInput | None,
    choices: ReadOptions,
) -> Result:
    label = listed.table.label
    if choices.end_coordinates:
        raise InputError(
            f"{label} has two sides, whose `coordinates` must be columns of `nodes`. Name those."
        )
    if choices.directed:
        logger.warning(
            "%s has two sides, so `directed` has no effect: links just join them.", label
        )
    (first, sources), (second, targets) = sides
    ends = np.array([sources, targets + len(first.ids)])
    links, notes = distinct_links(source, listed, ends, replace(choices, directed=False))
    ids = pa.concat_arrays([first.ids, second.ids])
    both = Nodes(ids, all_rows(TypedTable.of(label, {"id": ids})))
    kept, excluded = not_excluded(both, source, listed, choices)
    if not kept[ends].all():
        raise InputError(
            f"`exclude` has a node that the links of {label} call by another id. Use that."
        )
    linked = np.bincount(links.edges.ravel(), minlength=len(kept)) > 0
    dropped = unlinked_to_drop(linked[kept], label, choices)
    kept = linked if dropped else kept
    links = replace(links, edges=(np.cumsum(kept, dtype=np.int32) - 1)[links.edges])
    found = first.select(kept[: len(first.ids)]), second.select(kept[len(first.ids) :])
    network, distance_notes = describe_sides(found, distances, choices)
    network = replace(network, edges=links.edges, weights=links.weights)
    notes |= count_unlinked(links, network, np.arange(len(network)), "nodes", label)
    announce_network(network, links, choices)
    notes |= excluded | distance_notes | {"unlinked_dropped": dropped}
    return network, links, listed.notes | notes
