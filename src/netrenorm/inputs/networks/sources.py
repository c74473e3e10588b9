"""The table of links in a file of any format, and whatever else the file says of the network."""

import logging
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks import edge_table, matrices
from netrenorm.inputs.networks.edge_table import EDGES
from netrenorm.inputs.networks.formats.detection import graph_format, read_graph_file
from netrenorm.inputs.networks.formats.side_files import PAJEK_VALUES, add_attribute, is_side_file
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.comments import konect_layout
from netrenorm.inputs.tables.files import GB, File, open_file
from netrenorm.inputs.tables.headers import listing, numbered
from netrenorm.inputs.tables.parts import Part, Table, data_files, parts_of
from netrenorm.inputs.tables.reader import check_single, no_table
from netrenorm.inputs.tables.text import is_json
from netrenorm.inputs.tables.typed import TypedTable

logger = logging.getLogger(__name__)

MAX_BYTES = 8 * GB

_ENDS = {"source": 0, "target": 1}


@dataclass(frozen=True)
class Source:
    """`links` has the columns source and target. `kind` names the format, for the user."""

    kind: str
    links: Table
    nodes: TypedTable | None = None  # declared by a graph file or a matrix, with the ids first
    companions: Sequence[Part] = ()  # other sheets or members, of which one may list the nodes
    two_way: bool | NDArray[np.bool_] | None = None  # as the format states, for all rows or each
    claims_direction: bool = False  # in a remark that is not to be relied on
    two_sided: bool = False
    shared_numbers: bool = False  # each of the two sides counts its nodes from 1


def open_source(path: str | Path, choices: ReadOptions, known: Collection[str] = ()) -> Source:
    """`known` holds cells of the node table, which help to tell ids from a header."""
    file = open_file(path, MAX_BYTES, choices.encoding)
    members = data_files(file, EDGES.what, tables_first=False)
    if konect := [member for member in members if member.name.startswith("out.")]:
        if extras := [member.name for member in members if member not in konect]:
            logger.warning("%s: not read: %s.", file, listing(extras, 5))
        members = konect
    graphs = {member: kind for member in members if (kind := graph_format(member))}
    if graphs:
        return _from_graph_file(file, graphs, members)

    parts = [part for member in members for part in parts_of(member)]
    # Among a matrix's labels, "from" and "to" are nodes.
    lists = [part for part in parts if "source" in choices.columns or not matrices.is_matrix(part)]
    named = [(part, table) for part in lists if (table := edge_table.by_names(part, choices))]
    if named:
        check_single(file, [table for _, table in named], EDGES)
        part, table = named[0]
    else:
        part = _likeliest(file, parts)
        if all(part is not other for other in lists):
            links, ids = matrices.read_matrix(part, known, choices.weighted)
            return Source(
                "a matrix, from rows to columns",
                replace(links, columns=dict(_ENDS)),
                TypedTable.of(part.label, {"id": ids}),
                [other for other in parts if other is not part],
            )
        found = None if is_json(file) else edge_table.by_content(part, choices, known)
        if found is None:
            raise no_table(file, part.possible_headers(), EDGES)
        table = found
    layout = konect_layout(part.comments)
    # With a header it is someone's own table, which states no direction.
    as_served = layout and table.header == numbered(len(table.header))
    # SNAP calls a graph directed also where it lists each undirected link both ways.
    remark = any(re.match(r"(?i)\W*(directed|asym)\b", line) for line in part.comments)
    return Source(
        "KONECT's edge list" if as_served else "an edge list",
        table,
        companions=[other for other in parts if other is not part],
        two_way=layout != "asym" if as_served else None,
        claims_direction=remark,
        two_sided=layout == "bip",
        shared_numbers=layout == "bip",
    )


def _from_graph_file(file: File, graphs: dict[File, str], members: list[File]) -> Source:
    main = min(graphs, key=lambda member: (member.name.endswith(PAJEK_VALUES), len(member.name)))
    if not all(is_side_file(member, main) for member in graphs if member != main):
        raise InputError(
            f"{file} holds more than one graph: {listing((m.name for m in graphs), 5)}. "
            "Unpack it and name the one to use."
        )
    graph = read_graph_file(main, graphs[main])
    nodes, unread = dict(graph.nodes), []
    for member in (member for member in members if member != main):
        if not add_attribute(nodes, member, main):
            unread.append(member.name)
    if unread:
        logger.warning("%s: not read: %s.", file, listing(unread, 5))
    return Source(
        graphs[main],
        replace(TypedTable.of(str(main), graph.links), columns=dict(_ENDS)),
        TypedTable.of(str(main), nodes),
        two_way=graph.two_way,
        two_sided=graph.two_sided,
    )


def _likeliest(file: File, parts: list[Part]) -> Part:
    """The one table that can hold the links, though its header does not say so outright."""
    if len(parts) == 1:
        return parts[0]
    tables = [part for part in parts if len(part.sample.rows) > 1]
    for test in (
        lambda part: edge_table.has_named_ends(part) or matrices.is_matrix(part),
        lambda part: part.name.endswith(".edges"),
        lambda part: re.search(r"(?i)edge|link|cites", part.name),
        lambda part: True,
    ):
        if found := list(filter(test, tables)):
            check_single(file, found, EDGES)
            return found[0]
    raise no_table(file, [row for part in parts for row in part.possible_headers()], EDGES)
