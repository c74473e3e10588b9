"""A user's own network: an edge list, a node table and, optionally, distances."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.network import Network
from netrenorm.readers.files import GB, open_file
from netrenorm.readers.headers import Expected, Form, key, listing, quote
from netrenorm.readers.network_distances import positions, read_distance_matrix
from netrenorm.readers.rows import Rows
from netrenorm.readers.table import Table, find_table, read_rows

logger = logging.getLogger(__name__)

MAX_NODE_BYTES = 1 * GB
MAX_EDGE_BYTES = 8 * GB
# NumPy gives every cell of a text column the room of the longest.
MAX_TEXT_BYTES = 4 * GB

_NODES = Expected(
    "a node table",
    [Form({"id": "id node node_id", "fitness": "fitness"}, {"name": "name"})],
    "Give a table with the columns id and fitness.",
    max_rows=20_000_000,
)
_EDGES = Expected(
    "an edge list",
    [Form({"source": "source from", "target": "target to"}, {"weight": "weight value"})],
    "Give a table with the columns source and target.",
    max_rows=200_000_000,
)
_ZERO = r"^(?i)([+-]?(0+[.,]?0*|[.,]0+)(e[+-]?\d+)?|false)$"


def read_network(
    edges: str | Path, nodes: str | Path, distances: str | Path | None = None
) -> tuple[Network, dict[str, int]]:
    """The network, with its nodes in the order of their table, and counts of each treatment."""
    ids, names, fitness, groups = _read_nodes(nodes)
    matrix, distance_notes = (
        (None, {}) if distances is None else read_distance_matrix(distances, ids)
    )
    links, notes = _read_edges(edges, ids, str(nodes))
    linked = np.zeros(len(ids), dtype=bool)
    linked[links] = True
    notes["isolated_nodes"] = int((~linked).sum())
    notes["zero_fitness_nodes"] = int((fitness == 0).sum())
    if impossible := int((linked & (fitness == 0)).sum()):
        logger.warning(
            "%s: nodes with zero fitness that have links: %d. The model gives those no chance.",
            nodes,
            impossible,
        )
    room = (2 + len(groups)) * len(ids) * 4
    longest = max(pc.max(pc.utf8_length(c)).as_py() for c in (ids, names, *groups.values()))
    if room * longest > MAX_TEXT_BYTES:
        raise InputError(
            f"{nodes} has {len(ids):,} nodes and text of up to {longest:,} characters, which could "
            f"take more than the limit of {MAX_TEXT_BYTES // GB} GB. Remove its long columns."
        )
    labels = {name: _as_numpy(column) for name, column in groups.items()}
    network = Network(_as_numpy(ids), _as_numpy(names), fitness, links, matrix, labels)
    return network, notes | distance_notes


def _read_nodes(
    path: str | Path,
) -> tuple[pa.Array, pa.Array, NDArray[np.float64], dict[str, pa.Array]]:
    table = find_table(open_file(path, MAX_NODE_BYTES), _NODES)
    others = _other_columns(table)
    parts = []
    for rows in read_rows(table, _NODES):
        fitness = rows.amounts("fitness")
        rows.refuse(np.isnan(fitness), "fitness", "is a missing value. Give each node a fitness.")
        columns = [
            rows.ids("id"),
            rows.names("name"),
            fitness,
            rows.lines,
            *map(rows.names, others),
        ]
        parts.append(pa.table(columns, names=[str(k) for k in range(len(columns))]))
    ids, names, fitness, lines, *groups = (
        c.combine_chunks() for c in pa.concat_tables(parts).columns
    )
    first = positions(ids, ids)
    for repeat in np.flatnonzero(first != np.arange(len(ids)))[:1]:
        raise InputError(
            f"{table.label} has the id {quote(ids[repeat])} in rows {lines[first[repeat]]} and "
            f"{lines[repeat]}. Keep one row for each node."
        )
    fitness = np.array(fitness)
    if np.count_nonzero(fitness) < 2:
        raise InputError(
            f"{table.label} has fewer than two nodes with a positive fitness. Check that column."
        )
    _check_for_total(ids, fitness, table.label)
    names = pc.if_else(pc.equal(names, ""), ids, names)
    headings = [table.header[position] for position in others]
    for heading in headings:
        if headings.count(heading) > 1:
            raise InputError(f"{table.label} has two columns called {quote(heading)}. Keep one.")
    for heading, labels in zip(headings, groups, strict=True):
        _warn_of_lookalikes(labels, heading, table.label)
    return ids, names, fitness, dict(zip(headings, groups, strict=True))


def _check_for_total(ids: pa.Array, fitness: NDArray[np.float64], label: str) -> None:
    """A spreadsheet's row of totals would pass for a node with half of all the fitness."""
    named = pc.match_substring_regex(ids, r"(?i)^(grand )?(totals?|sum|all|world)\W*$")
    totals = named.to_numpy(zero_copy_only=False) & np.isclose(2 * fitness, fitness.sum(), 1e-3, 0)
    if totals.any():
        raise InputError(
            f"{label} has a node {quote(ids[int(totals.argmax())])} whose fitness is the sum of "
            "the others'. Remove that row or, if it is a real node, give it another id."
        )


def _warn_of_lookalikes(labels: pa.Array, heading: str, label: str) -> None:
    distinct = pc.unique(labels)
    loose = pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(distinct, "NFKD")), ". ")
    first = positions(loose, loose)
    for twin in np.flatnonzero(first != np.arange(len(first)))[:1]:
        pair = listing([distinct[first[twin]], distinct[twin]])
        logger.warning("%s: %s are different groups in %s.", label, pair, quote(heading))


def _read_edges(
    path: str | Path, ids: pa.Array, node_table: str
) -> tuple[NDArray[np.int32], dict[str, int]]:
    table = find_table(open_file(path, MAX_EDGE_BYTES), _EDGES)
    parts, count = [], 0
    for group in _groups_of_batches(table, least=4 * len(ids)):
        count += sum(map(len, group))
        if "weight" in table.columns:
            # A table made from a matrix lists the absent links too.
            group = [rows.select(~rows.matches("weight", _ZERO)) for rows in group]
        i, j = _ends(group, ids, node_table)
        parts.append(np.minimum(i, j).astype(np.int64) << 32 | np.maximum(i, j))
    pairs = np.concatenate(parts)
    del parts
    if not len(pairs):
        raise InputError(f"{table.label} has no links: every weight is 0. Check that column.")
    pairs.sort()
    listed = len(pairs)
    pairs = pairs[np.append(True, pairs[1:] != pairs[:-1])]
    links = np.empty((len(pairs), 2), dtype=np.int32)
    links[:, 0], links[:, 1] = pairs >> 32, pairs & 0xFFFFFFFF
    ignored = _other_columns(table)
    notes = {
        "edge_rows": count,
        "zero_weight_edges_dropped": count - listed,
        "duplicate_edges_merged": listed - len(links),
        "self_loops": int(np.count_nonzero(links[:, 0] == links[:, 1])),
        "edge_columns_ignored": len(ignored) + ("weight" in table.columns),
    }
    if notes["edge_columns_ignored"]:
        ignored += [table.columns["weight"]] if "weight" in table.columns else []
        names = listing(table.header[position] for position in sorted(ignored))
        logger.warning("%s: links are present or absent, so %s is ignored.", table.label, names)
    for note, message in {
        "zero_weight_edges_dropped": "%s: rows with a weight of 0, taken as no link: %d.",
        "duplicate_edges_merged": "%s: repeated or reversed edges, merged: %d.",
        "self_loops": "%s: self-loops, kept: %d.",
    }.items():
        if notes[note]:
            logger.warning(message, table.label, notes[note])
    return links, notes


def _groups_of_batches(table: Table, least: int) -> Iterator[list[Rows]]:
    """Each look-up hashes all the ids anew, so it should serve more rows than there are ids."""
    group: list[Rows] = []
    for rows in read_rows(table, _EDGES):
        group.append(rows)
        if sum(map(len, group)) >= least:
            yield group
            group = []
    if group:
        yield group


def _ends(group: list[Rows], ids: pa.Array, node_table: str) -> NDArray[np.int32]:
    cells = [(rows, end) for end in ("source", "target") for rows in group]
    found = positions(pa.chunked_array([rows.text(end) for rows, end in cells]), ids)
    if (found < 0).any():
        for rows, end in cells:
            for row in np.flatnonzero(positions(rows.ids(end), ids) < 0)[:1]:
                remedy = _remedy(rows.text(end)[row].as_py(), ids)
                raise rows.error(row, end, f"is not an id in {node_table}. {remedy}")
    return found.reshape(2, -1)


def _remedy(unknown: str, ids: pa.Array) -> str:
    """Point out an id that a spreadsheet or a change of case may have turned into `unknown`."""
    pattern, keep = r"^0*(.+?)(\.0+)?$", r"\1"
    loose = pc.replace_substring_regex(pc.utf8_lower(ids), pattern, keep)
    place = pc.index(loose, re.sub(pattern, keep, unknown.lower())).as_py()
    if place < 0:
        return "Add the node there, or remove the edge."
    return f"Ids are compared as text: write it as {quote(ids[place])} in both files."


def _other_columns(table: Table) -> list[int]:
    """Without the row numbers that pandas and R write in a column with no name."""
    return [
        position
        for position, name in enumerate(table.header)
        if position not in table.columns.values() and name and key(name) != "unnamed0"
    ]


def _as_numpy(cells: pa.Array) -> NDArray[np.str_]:
    return cells.to_numpy(zero_copy_only=False).astype(str)
