"""The rows of a table of links, as node numbers and weights."""

import logging
import shlex
from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks import weights
from netrenorm.inputs.networks.cells import matching, positions
from netrenorm.inputs.networks.column_names import first_named, how_to_name, named_column
from netrenorm.inputs.networks.edge_table import EDGES, ENDS
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.selection import Selection, end_ids
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.tables.files import MB
from netrenorm.inputs.tables.headers import listing, quote
from netrenorm.inputs.tables.parts import Table
from netrenorm.inputs.tables.reader import other_columns, read_rows, warn_of_comments
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.tables.typed import TypedTable
from netrenorm.records.progress import announce

logger = logging.getLogger(__name__)

# Each numbering hashes all earlier ids anew, so it should serve many rows.
_PENDING_BYTES = 256 * MB

_TREATMENTS = {
    "zero_weight_edges_dropped": "%s: rows with a weight of 0, taken as no link: %d.",
    "missing_weight_edges_kept": "%s: rows with a missing weight, taken as links: %d. "
    "Remove them if they stand for absent links.",
    "suppressed_weight_edges_dropped": "%s: missing weights, with a mark such as '-', '...' or "
    "':': %d. Those rows are no sure links, and are left out. Write 1 for any that is a link.",
    "negative_weight_edges_kept": "%s: rows with a negative weight, taken as links like the "
    "others: %d. The model knows no signs.",
    "negative_weight_edges_dropped": "%s: rows with a negative weight, which is below "
    "`minimum_weight`: %d.",
}


@dataclass(frozen=True)
class Listing:
    """The rows that are links. `ends` has two rows of positions in `ids`: sources and targets."""

    table: Table
    ids: pa.Array
    ends: NDArray[np.int32]
    weights: NDArray[np.float64] | None  # unchecked, and with NaN, unless the config needs them
    two_way: NDArray[np.bool_] | None  # whether the file calls each link undirected
    idle: pa.Array  # the ids in the rows that are no links
    unused: list[int]  # the columns that have no role
    notes: dict[str, int]

    def error(self, wrong: str, message: str) -> InputError:
        """`message` continues a sentence that quotes the id, at its first row."""
        for rows in read_rows(self.table, EDGES):
            for end in ENDS:
                if (row := pc.index(end_ids(rows, end), wrong).as_py()) >= 0:
                    return rows.error(row, end, message)
        return InputError(f"{self.table.label}: {quote(wrong)} {message}")


class _Numbering:
    """Numbers for ids in the order of their coming, with little text held at a time."""

    def __init__(self) -> None:
        self.ids = pa.array([], pa.string())
        self.pending: list[list[pa.Array]] = []
        self.numbered: list[NDArray[np.int32]] = []

    def add(self, ends: list[pa.Array]) -> None:
        self.pending.append(ends)
        if sum(cells.nbytes for cells in chain(*self.pending)) > _PENDING_BYTES:
            self.flush()

    def flush(self) -> None:
        cells = pa.chunked_array([self.ids, *chain(*zip(*self.pending, strict=True))])
        self.pending = []
        if len(cells) > len(self.ids):
            coded = cells.dictionary_encode().chunks
            numbers = np.concatenate([chunk.indices.to_numpy() for chunk in coded])
            self.numbered.append(numbers[len(self.ids) :].reshape(2, -1))
            self.ids = coded[-1].dictionary


def read_listing(source: Source, choices: ReadOptions) -> Listing:
    table = source.links
    batches = (rows for rows in table.batches() if len(rows))
    if (first := next(batches, None)) is None:
        raise InputError(f"{table.label} has no links: it has no rows. Download or save it again.")
    selection = Selection(source, choices)
    placed = [
        named_column(table.header, n, table.label, "coordinates") for n in choices.end_coordinates
    ]
    others = [k for k in other_columns(table) if k not in (*selection.wanted, *placed)]
    weight = weights.weight_column(first, others, choices)
    columns = table.columns | ({} if weight is None else {"weight": weight})
    kinds = _direction_column(first) if source.two_way is None else None

    numbering, counts = _Numbering(), Counter[str]()
    amounts, two_way, idle = [], [], []
    for rows in read_rows(table, EDGES, chain([first], batches)):
        counts["edge_rows"] += len(rows)
        rows = selection.keep(replace(rows, columns=columns))
        if weight is not None and len(rows):
            if choices.needs_weights:
                values = weights.amounts(rows, counts, choices)
            else:
                values = weights.presence(rows, counts)
            linked = values != 0
            amounts.append(values[linked])
            if not linked.all():
                idle.append(pc.unique(pa.chunked_array(selection.ends(rows.select(~linked)))))
            rows = rows.select(linked)
        numbering.add(selection.ends(rows))
        if kinds is not None:
            two_way.append(rows.matches(kinds, "(?i)^(undirected|mutual)$"))
        elif isinstance(source.two_way, np.ndarray):
            two_way.append(source.two_way[rows.lines - 1])
        elif source.two_way is not None:
            two_way.append(np.full(len(rows), source.two_way))
    numbering.flush()
    dropped = selection.report(counts["edge_rows"])
    if not numbering.numbered:
        raise InputError(
            f"{table.label} has no links: every weight in {quote(table.header[weight or 0])} is 0 "
            f"or missing. If that column is no weight, set {how_to_name(weight='none')}."
        )

    unused = [k for k in others if k != weight or not choices.weighted]
    _say_what_was_taken(source, columns, [k for k in unused if k != kinds], counts)
    notes = {name: counts[name] for name in ("edge_rows", *_TREATMENTS)}
    listed = Listing(
        table,
        numbering.ids,
        np.concatenate(numbering.numbered, axis=1),
        np.concatenate(amounts) if amounts else None,
        np.concatenate(two_way) if two_way else None,
        pc.unique(pa.chunked_array(idle + selection.touched, pa.string())),
        [k for k in others if k != weight],
        notes | dropped | {"edge_columns_ignored": len(unused)},
    )
    _check_ids(listed)
    _check_not_rounded(listed)
    if source.nodes is not None:
        _warn_of_relations(listed)
    return listed


def _direction_column(rows: Rows) -> int | None:
    """Gephi's Type."""
    position = first_named(rows.header, ["type"])
    if position is None or not rows.matches(position, "(?i)^((un)?directed|mutual)$").all():
        return None
    return position


def _check_ids(listed: Listing) -> None:
    for pattern, message in {
        "": "is empty. Fill it in or remove its row.",
        r"(?s).*[\x00-\x1f\x7f].*": "has a control character. Remove it.",
    }.items():
        for wrong in listed.ids.filter(matching(listed.ids, pattern))[:1].to_pylist():
            raise listed.error(wrong, message)
    names = [listed.table.header[listed.table.columns[end]] for end in ENDS]
    source, target = positions(pa.array(names), listed.ids)
    in_text = not isinstance(listed.table, TypedTable)
    if in_text and np.any((listed.ends[0] == source) & (listed.ends[1] == target)):
        raise listed.error(names[0], "repeats the header. Remove that row.")


def _check_not_rounded(listed: Listing) -> None:
    """A spreadsheet keeps six digits of a long id. R uses an exponent only where none is lost."""
    ids = listed.ids
    rounded = matching(ids, r"\d([.,]\d{1,9})?E\+[1-9]\d")
    lower = matching(ids, r"\d\.\d{3,9}e\+(0[6-9]|[1-9]\d)")
    if lower.sum() > max(2, len(ids) / 2):
        rounded = rounded | lower
    for wrong in ids.filter(rounded)[:1].to_pylist():
        raise listed.error(
            wrong,
            "is an id that has been rounded to scientific notation, as spreadsheets do, so "
            "different nodes may have become one. Use the original file, or import ids as text.",
        )
    long = ids.filter(matching(ids, r"[1-9]\d{15,}"))
    if len(long) > 5 and matching(long, r"\d{15}0+").all():
        logger.warning(
            "%s: the ids look rounded, as in %s: a spreadsheet keeps only 15 digits. If so, "
            "different nodes may have become one. Use the original file.",
            *(listed.table.label, quote(long[0])),
        )


def _warn_of_relations(listed: Listing) -> None:
    """Pajek and SIF hold several networks on the same nodes."""
    for position in (k for k in listed.unused if listed.table.header[k] == "relation"):
        cells = pa.chunked_array([rows.text(position) for rows in listed.table.batches()])
        if len(names := pc.unique(cells).to_pylist()) > 1:
            logger.warning(
                "%s has the relations %s, which are merged. To read one, set `where` (--where %s).",
                *(listed.table.label, listing(names, 8), shlex.quote(f"relation={names[0]}")),
            )


def _say_what_was_taken(
    source: Source, columns: dict[str, int], unused: list[int], counts: Counter[str]
) -> None:
    label, header = source.links.label, source.links.header
    roles = [role for role in columns if source.nodes is None or role == "weight"]
    taken = "".join(f", {quote(header[columns[role]])} as the {role}" for role in roles)
    left = listing(header[k] for k in unused)
    if counts["informative"]:
        announce(f"{label} is read as {source.kind}{taken}.")
        logger.warning(
            "%s: links are present or absent, so the values of %s are dropped. Set "
            "`weighted: true` (--weighted) to model the weights.",
            *(label, left),
        )
    else:
        left = listing(header[k] for k in unused if k != columns.get("weight"))
        announce(
            f"{label} is read as {source.kind}{taken}." + (f" Not used: {left}." if left else "")
        )
    for note, message in _TREATMENTS.items():
        if counts[note]:
            logger.warning(message, label, counts[note])
    warn_of_comments(source.links)
