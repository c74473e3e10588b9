"""The table that lists the nodes, and which of its columns holds the ids that the links use."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netrenorm.errors import InputError
from netrenorm.inputs.networks import edge_table
from netrenorm.inputs.networks.cells import column, is_data, joined_columns, positions
from netrenorm.inputs.networks.column_names import (
    IDS,
    as_number,
    find_column,
    first_named,
    name_or_number,
    named_column,
)
from netrenorm.inputs.networks.hints import UnclearFileError
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.files import GB, open_file
from netrenorm.inputs.tables.headers import Expected, Form, key, kinds_of, listing, numbered, quote
from netrenorm.inputs.tables.parts import Part, Table, TableInput, TypedPart, data_files, parts_of
from netrenorm.inputs.tables.reader import check_single, no_table, read_rows, warn_of_comments
from netrenorm.inputs.tables.rows import Rows

logger = logging.getLogger(__name__)

MAX_BYTES = 1 * GB

NODES = Expected(
    "a node table",
    [Form({"id": "id node node_id", "fitness": "fitness"})],
    "Give a table with a column of ids and at least one other.",
    max_rows=20_000_000,
    informal=True,
)
# Netzschleuder's links refer to its index, whatever else is called id.
_IN_COMMENT = replace(NODES, forms=[Form({"id": " ".join(["index", *IDS])})])


def open_node_table(path: TableInput, choices: ReadOptions) -> tuple[object, list[Part]]:
    if isinstance(path, TypedPart):
        return path, [path]
    file = open_file(path, MAX_BYTES, choices.encoding)
    return file, [part for member in data_files(file, NODES.what) for part in parts_of(member)]


def find_node_table(
    file: object, parts: Sequence[Part], linked: pa.Array, choices: ReadOptions
) -> Rows:
    """`linked` has the ids that the links use."""
    if len(parts) > 1:
        parts = [part for part in parts if part.find(NODES)] or _about_nodes(parts) or parts
    tables = [table for part in parts if (table := _table_in(part, linked, choices))]
    check_single(file, tables, NODES)
    if not tables and not any(part.sample.rows for part in parts) and len(parts) == 1:
        raise InputError(f"{file} has no table of two or more columns. {NODES.remedy}")
    if not tables:
        raise no_table(file, [row for part in parts for row in part.possible_headers()], NODES)
    return all_rows(tables[0])


def find_companion(parts: Sequence[Part], linked: pa.Array, choices: ReadOptions) -> Rows | None:
    """The node table that came with the links, in their archive or workbook."""
    found = _about_nodes(parts)
    table = _table_in(found[0], linked, choices) if len(found) == 1 else None
    # A list of one column has no full row, and so nothing but titles.
    filled = (part for part in parts if len(part.sample.rows) + len(part.sample.titles) > 1)
    left = [part.label for part in filled if "gprops" not in part.name]
    if table is None and left:
        logger.warning("Not read: %s. Give a table of nodes as `nodes`.", "; ".join(left[:5]))
    return all_rows(table) if table else None


def all_rows(table: Table) -> Rows:
    batches = list(read_rows(table, NODES))
    warn_of_comments(table)
    cells = pa.Table.from_batches([rows.cells for rows in batches]).combine_chunks().to_batches()[0]
    return replace(batches[0], cells=cells, lines=np.concatenate([r.lines for r in batches]))


def with_joined_ids(rows: Rows, choices: ReadOptions) -> Rows:
    """The last of an id's columns gives way to the whole id. The others may group the nodes."""
    names = choices.id_columns("id")
    if len(names) < 2:
        return rows
    places = [named_column(rows.header, name, rows.label, "columns") for name in names]
    ids = joined_columns([rows.ids(k) for k in places])
    return replace(rows, cells=rows.cells.set_column(places[-1], str(places[-1]), ids))


def id_column(rows: Rows, linked: pa.Array | None, choices: ReadOptions) -> int:
    """The column that is named so, or else the one that holds the `linked` ids."""
    header = rows.header
    if names := choices.id_columns("id"):
        return named_column(header, names[-1], rows.label, "columns")
    named = rows.columns.get("id", first_named(header, IDS))
    if linked is None:
        if named is None and list(header) != numbered(len(header)):
            raise _unclear(rows, "no column known to hold its ids", range(len(header)))
        return named or 0
    if named is not None and (positions(linked, rows.text(named)) >= 0).mean() >= 0.5:
        return named
    cells = {k: rows.text(k) for k in range(len(header))}
    found = {k: np.count_nonzero(positions(linked, text) >= 0) for k, text in cells.items()}
    best = [k for k in found if found[k] == max(found.values()) > len(linked) / 2]
    best = [k for k in best if len(pc.unique(cells[k])) == len(rows)] or best
    if any(cells[k] != cells[best[0]] for k in best) and list(header) != numbered(len(header)):
        raise _unclear(rows, f"the links' ids in each of {listing(header[k] for k in best)}", best)
    return best[0] if best else named or 0


def distinct_ids(rows: Rows, position: int) -> pa.Array:
    ids = rows.ids(position)
    first = positions(ids, ids)
    for repeat in np.flatnonzero(first != np.arange(len(ids)))[:1]:
        raise InputError(
            f"{rows.label} has the id {quote(ids[repeat])} in rows {rows.lines[first[repeat]]} and "
            f"{rows.lines[repeat]}. Keep one row for each node."
        )
    return ids


def _unclear(rows: Rows, cause: str, candidates: Sequence[int]) -> InputError:
    return UnclearFileError(
        f"{rows.label} has {cause}. Its columns are {listing(filter(None, rows.header))}.",
        ({"id": name_or_number(rows.header, k)} for k in candidates),
    )


def _about_nodes(parts: Sequence[Part]) -> list[Part]:
    tables = [p for p in parts if len(p.sample.rows) > 1 and not edge_table.has_named_ends(p)]
    with_ids = [part for part in tables if first_named(part.sample.rows[0], IDS) is not None]
    return [p for p in tables if re.search(r"(?i)node|vert(ex|ices)|label", p.name)] or with_ids


def _table_in(part: Part, linked: pa.Array, choices: ReadOptions) -> Table | None:
    sample = part.sample
    table = part.find(_IN_COMMENT) if part.comments else None
    if table and sample.rows and table.header not in sample.rows:
        return table
    if table := part.find(NODES):
        return table
    if not sample.rows or set(kinds_of(sample.rows[0])) - {NODES.what}:
        return None
    first, *below = sample.rows
    if re.search(r"[\x00-\x08]", "".join(first)):
        return None
    names = [*choices.id_columns("id"), *choices.fitness_columns, *choices.named_groupings]
    words = [name for name in names if name and as_number(name) is None]
    for word in map(str, words):
        if find_column(first, word) is None and below and find_column(below[0], word) is not None:
            return part.find(replace(NODES, forms=[Form({"named": key(word)})]))
    heads = first[: 1 + (not first[0])]
    cells = pa.array([row[0] for row in sample.rows])
    known = set(cells.filter(positions(cells, linked) >= 0).to_pylist())
    recurs = len(first) == 2 and first[0] and first[1] in column(below, 1)
    headed = bool(
        part.has_header
        or first_named(heads, IDS) is not None
        or any(find_column(first, name) is not None for name in words)
        or not (first[0] in known or recurs or is_data(first, below, [0], known))
    )
    return part.table(first if headed else numbered(len(first)), headed, Form({}), {})
