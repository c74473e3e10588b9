"""The table of links in a file of any format, and whatever else the file says of the network."""

import logging
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks import edge_table, matrices
from netrenorm.inputs.networks.edge_table import EDGES, ENDS
from netrenorm.inputs.networks.formats.arrays import Variable, find_variables, read_variable
from netrenorm.inputs.networks.formats.detection import graph_format, read_graph_file
from netrenorm.inputs.networks.formats.graph_file import GraphFile
from netrenorm.inputs.networks.formats.side_files import PAJEK_VALUES, add_attribute, is_side_file
from netrenorm.inputs.networks.hints import several_tables
from netrenorm.inputs.networks.matrix_layout import find_layout
from netrenorm.inputs.networks.node_table import all_rows
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.comments import konect_layout
from netrenorm.inputs.tables.files import GB, File, open_file
from netrenorm.inputs.tables.headers import listing, numbered, quote
from netrenorm.inputs.tables.parts import Part, Table, TableInput, TypedPart, data_files, parts_of
from netrenorm.inputs.tables.reader import no_table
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
    two_sided: bool = False  # the sources are one side, and the targets the other
    sides: tuple[pa.Array, pa.Array] | None = None  # or the ids of each side are stated
    shared_numbers: bool = False  # each of the two sides counts its nodes from 1
    unlabelled: int = 0  # the size of a matrix whose ids are mere positions, from 0

    def __str__(self) -> str:
        return self.links.label

    def labelled(self, ids: pa.Array) -> "Source":
        """An unlabelled matrix, with these ids in place of its positions."""
        links = self.links
        assert isinstance(links, TypedTable)

        def read() -> Iterator[pa.RecordBatch]:
            for batch in links.read():
                ends = [ids.take(batch[end].cast(pa.int64())) for end in ENDS]
                yield pa.record_batch([*ends, *batch.columns[2:]], names=links.header)

        nodes = TypedTable.of(links.label, {"id": ids})
        return replace(self, links=replace(links, read=read), nodes=nodes, unlabelled=0)


def open_source(
    path: TableInput | Source, choices: ReadOptions, known: Collection[str] = ()
) -> Source:
    """`known` holds cells of the node table, which help to tell ids from a header."""
    if isinstance(path, Source):
        return path
    if isinstance(path, TypedPart):
        return _from_tables(path, [path], choices, known)[1]
    file = open_file(path, MAX_BYTES, choices.encoding)
    members = data_files(file, EDGES.what, tables_first=False)
    sheet = None if choices.sheet is None else str(choices.sheet)
    if not sheet and (konect := [member for member in members if member.name.startswith("out.")]):
        if extras := [member.name for member in members if member not in konect]:
            logger.warning("%s: not read: %s.", file, listing(extras, 5))
        members = konect
    variables = find_variables(file, members)
    others = [m for m in members if all(v.file.member not in (None, m.member) for v in variables)]
    graphs = {member: kind for member in others if (kind := graph_format(member))}
    if "source" in choices.columns:  # SIF is a table too, whose ends may be chosen.
        graphs = {member: kind for member, kind in graphs.items() if kind != "SIF"}
    chosen = [member for member in graphs if member.member and _is_called(member.title, sheet)]
    if chosen or (graphs and not sheet):
        return _from_graph_file(file, graphs, others, chosen)

    parts = [part for member in others if member not in graphs for part in parts_of(member)]
    candidates = [part for part in parts if not sheet or _is_called(part.title, sheet)]
    named = [variable for variable in variables if _is_called(variable.name, sheet)]
    listed = any(edge_table.has_named_ends(part) for part in parts) or "source" in choices.columns
    square = not listed and any(variable.is_square_matrix for variable in variables)
    if named or (variables and not sheet and (square or not parts)):
        return replace(_from_variable(file, named or variables, choices), companions=parts)
    if not candidates:
        titles = [
            *(p.title for p in parts),
            *(g.title for g in graphs),
            *(v.name for v in variables),
        ]
        has = listing(filter(None, titles), 30)
        remedy = f"it has {has}. Correct `sheet`" if has else "it is one table. Leave `sheet` out"
        raise InputError(f"{file} has no sheet {quote(sheet)}: {remedy}.")
    part, source = _from_tables(file, candidates, choices, known)
    return replace(source, companions=[other for other in parts if other is not part])


def _is_called(title: str, sheet: str | None) -> bool:
    """A member of an archive goes by its path, or by its name alone."""
    return bool(sheet) and (title == sheet or title.endswith(f"/{sheet}"))


def _from_tables(
    file: object, parts: list[Part], choices: ReadOptions, known: Collection[str]
) -> tuple[Part, Source]:
    # Among a matrix's labels, "from" and "to" are nodes.
    lists = [part for part in parts if "source" in choices.columns or not find_layout(part)]
    named = [(part, table) for part in lists if (table := edge_table.by_names(part, choices))]
    if len(named) > 1:
        raise several_tables(file, "table", [part.title for part, _ in named])
    if named:
        part, table = named[0]
    else:
        part = _likeliest(file, parts)
        if "source" not in choices.columns and (layout := find_layout(part, choices.two_sided)):
            graph, links = matrices.read_matrix(part, layout, known, choices)
            source = graph_source("a matrix, from rows to columns", graph, links)
            return part, replace(source, unlabelled=0 if layout.labels else len(graph.nodes["id"]))
        found = edge_table.by_content(part, choices, known)
        if found is None:
            raise no_table(file, part.possible_headers(), EDGES)
        table = found
    stated = konect_layout(part.comments)
    # With a header it is someone's own table, which states no direction.
    as_served = stated and table.header == numbered(len(table.header))
    # SNAP calls a graph directed also where it lists each undirected link both ways.
    remark = any(re.match(r"(?i)\W*(directed|asym)\b", line) for line in part.comments)
    return part, Source(
        "KONECT's edge list" if as_served else "an edge list",
        table,
        two_way=stated != "asym" if as_served else None,
        claims_direction=remark,
        two_sided=stated == "bip",
        shared_numbers=stated == "bip",
    )


def graph_source(kind: str, graph: GraphFile, links: TypedTable) -> Source:
    nodes, sides = TypedTable.of(links.label, graph.nodes), graph.sides
    if sides is None and "bipartite" in graph.nodes and len(graph.nodes["id"]):  # as in NetworkX
        rows = all_rows(nodes)
        position = nodes.header.index("bipartite")
        marks = [
            rows.matches(position, f"(?i)^({m})$") for m in (r"0(\.0)?|false", r"1(\.0)?|true")
        ]
        if marks[0].any() and marks[1].any():
            sides = rows.text(0).filter(marks[0]), rows.text(0).filter(marks[1])
    return Source(
        kind, replace(links, columns=dict(_ENDS)), nodes, two_way=graph.two_way, sides=sides
    )


def _from_variable(file: File, variables: list[Variable], choices: ReadOptions) -> Source:
    square = [variable for variable in variables if variable.is_square_matrix]
    if not square:
        raise InputError(
            f"{file} has no square matrix of numbers in {', '.join(map(str, variables[:16]))}. "
            "Save the matrix as a variable of its own, or its links as a CSV with the columns "
            "source and target."
        )
    if len(square) > 1:
        raise several_tables(file, "matrix", [variable.name for variable in square])
    label = str(square[0].file)
    graph = matrices.positive_entries(read_variable(square[0]), label, choices)
    kind = f"the matrix {square[0]}, from rows to columns"
    source = graph_source(kind, graph, TypedTable.of(label, graph.links))
    return replace(source, unlabelled=square[0].shape[0])


def _from_graph_file(
    file: File, graphs: dict[File, str], members: list[File], chosen: list[File]
) -> Source:
    main = min(chosen or graphs, key=lambda m: (m.name.endswith(PAJEK_VALUES), len(m.name)))
    rivals = [member for member in chosen or graphs if not is_side_file(member, main)]
    if any(member != main for member in rivals):
        raise several_tables(file, "graph", [member.title for member in rivals])
    graph = read_graph_file(main, graphs[main])
    nodes, unread = dict(graph.nodes), []
    # Beside several graphs, a partition may belong to any.
    for member in (member for member in members if member != main):
        own = not chosen or member.name.startswith(main.name.partition(".")[0])
        if not (own and add_attribute(nodes, member, main)):
            unread.append(member.name)
    if unread:
        logger.warning("%s: not read: %s.", file, listing(unread, 5))
    links = TypedTable.of(str(main), graph.links)
    return graph_source(graphs[main], replace(graph, nodes=nodes), links)


def _likeliest(file: object, parts: list[Part]) -> Part:
    """The one table that can hold the links, though its header does not say so outright."""
    if len(parts) == 1:
        return parts[0]
    tables = [part for part in parts if len(part.sample.rows) > 1]
    for test in (
        lambda part: edge_table.has_named_ends(part) or find_layout(part),
        lambda part: part.name.endswith(".edges"),
        lambda part: re.search(r"(?i)edge|link|cites", part.name),
        lambda part: True,
    ):
        if len(found := list(filter(test, tables))) > 1:
            raise several_tables(file, "table", [part.title for part in found])
        if found:
            return found[0]
    raise no_table(file, [row for part in parts for row in part.possible_headers()], EDGES)
