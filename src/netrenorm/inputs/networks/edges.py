"""The edge list of a user's network."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.choices import Choices
from netrenorm.inputs.networks.distances import positions
from netrenorm.inputs.networks.links import Links, combine
from netrenorm.inputs.tables.files import GB, open_file
from netrenorm.inputs.tables.headers import Expected, Form, key, listing, quote
from netrenorm.inputs.tables.notation import MISSING
from netrenorm.inputs.tables.reader import Table, find_table, other_columns, read_rows
from netrenorm.inputs.tables.rows import Rows

logger = logging.getLogger(__name__)

MAX_BYTES = 8 * GB

_EDGES = Expected(
    "an edge list",
    [Form({"source": "source from", "target": "target to"}, {"weight": "weight value"})],
    "Give a table with the columns source and target.",
    max_rows=200_000_000,
)
_ZERO = r"^(?i)([+-]?(0+[.,]?0*|[.,]0+)(e[+-]?\d+)?|false)$"


def read_edges(
    path: str | Path, ids: pa.Array, what: str, choices: Choices
) -> tuple[Links, dict[str, int]]:
    """Sorted, distinct pairs i ≤ j of positions in `ids`, and counts of each treatment.

    `what` says what an end must be, such as "an id in nodes.csv".
    """
    table = _find(path, choices)
    parts, amounts, count, unweighted = [], [], 0, 0
    for group in _groups_of_batches(table, least=4 * len(ids)):
        count += sum(map(len, group))
        if "weight" in table.columns:
            unweighted += sum(
                pc.is_in(r.text("weight"), pa.array(MISSING)).true_count for r in group
            )
            # A table made from a matrix lists the absent links too.
            group = [rows.select(~rows.matches("weight", _ZERO)) for rows in group]
        parts.append(_ends(group, ids, what))
        if choices.weighted:
            amounts += [rows.amounts("weight") for rows in group]
    source, target = np.concatenate(parts, axis=1)
    del parts
    if not len(source):
        raise InputError(f"{table.label} has no links: every weight is 0. Check that column.")
    listed = len(source)
    weights = np.concatenate(amounts) if amounts else None
    combined, _ = combine(source, target, weights, bool(choices.directed))
    links = combined.edges
    ignored = other_columns(table)
    notes = {
        "edge_rows": count,
        "zero_weight_edges_dropped": count - listed,
        "missing_weight_edges_kept": unweighted,
        "duplicate_edges_merged": listed - len(links),
        "self_loops": int(np.count_nonzero(links[:, 0] == links[:, 1])),
        "edge_columns_ignored": len(ignored) + ("weight" in table.columns),
    }
    if notes["edge_columns_ignored"] and not choices.weighted:
        ignored += [table.columns["weight"]] if "weight" in table.columns else []
        names = listing(table.header[position] for position in sorted(ignored))
        logger.warning("%s: links are present or absent, so %s is ignored.", table.label, names)
    for note, message in {
        "zero_weight_edges_dropped": "%s: rows with a weight of 0, taken as no link: %d.",
        "missing_weight_edges_kept": "%s: rows with a missing weight, taken as links: %d. "
        "Remove them if they stand for absent links.",
        "duplicate_edges_merged": "%s: repeated or reversed edges, merged: %d.",
        "self_loops": "%s: self-loops, kept: %d.",
    }.items():
        if notes[note]:
            logger.warning(message, table.label, notes[note])
    return combined, notes


def listed_ids(path: str | Path, choices: Choices) -> pa.Array:
    batches = read_rows(_find(path, choices), _EDGES)
    return pc.unique(pa.chunked_array([r.ids(e) for r in batches for e in ("source", "target")]))


def _find(path: str | Path, choices: Choices) -> Table:
    named = {role: key(name) for role, name in choices.columns.items()}
    form = Form(
        {
            "source": named.get("source", "source from origin"),
            "target": named.get("target", "target to destination"),
        },
        {"weight": named.get("weight", "weight value flow count")},
    )
    return find_table(open_file(path, MAX_BYTES), replace(_EDGES, forms=[form]))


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


def _ends(group: list[Rows], ids: pa.Array, what: str) -> NDArray[np.int32]:
    cells = [(rows, end) for end in ("source", "target") for rows in group]
    found = positions(pa.chunked_array([rows.text(end) for rows, end in cells]), ids)
    if (found < 0).any():
        for rows, end in cells:
            for row in np.flatnonzero(positions(rows.ids(end), ids) < 0)[:1]:
                remedy = _remedy(rows.text(end)[row].as_py(), ids)
                raise rows.error(row, end, f"is not {what}. {remedy}")
    return found.reshape(2, -1)


def _remedy(unknown: str, ids: pa.Array) -> str:
    """Point out an id that a spreadsheet or a change of case may have turned into `unknown`."""
    pattern, keep = r"^0*(.+?)(\.0+)?$", r"\1"
    loose = pc.replace_substring_regex(pc.utf8_lower(ids), pattern, keep)
    place = pc.index(loose, re.sub(pattern, keep, unknown.lower())).as_py()
    if place < 0:
        return "Add it there, or remove the edge."
    return f"Ids are compared as text: write it as {quote(ids[place])} in both files."
