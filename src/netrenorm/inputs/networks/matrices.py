"""A labelled adjacency or input-output matrix, as the list of its filled cells."""

import logging
import re
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import NUMBER, TOTAL, column, is_number, matching
from netrenorm.inputs.networks.edge_table import EDGES
from netrenorm.inputs.networks.weights import ZERO
from netrenorm.inputs.tables.headers import Form, listing, quote
from netrenorm.inputs.tables.notation import Notation
from netrenorm.inputs.tables.parts import Part
from netrenorm.inputs.tables.reader import read_rows
from netrenorm.inputs.tables.rows import PADDING, compose
from netrenorm.inputs.tables.typed import TypedTable

logger = logging.getLogger(__name__)

_TOTAL = re.compile(rf"{TOTAL}|total\b.*|(gross )?output|(?-i:OUT|TOT)")
_MARGIN = re.compile(
    r"(?i)demand|consumption|household|government|investment|(ex|im)ports|value.?added|output"
    r"|\btax|wages|compensation|^(source|note)s?\b"
    r"|(^|_)(HFCE|NPISH|GGFC|GFCF|INVNT|DPABR|TLS)$"  # the OECD's codes for these
)


def is_matrix(part: Part) -> bool:
    """The rows have distinct labels, most of which head a column too."""
    if len(part.sample.rows) < 3 or len(part.sample.rows[0]) < 3:
        return False
    header, *below = part.sample.rows
    at = _label_column(header, below)
    labels, heads = column(below, at), [name for k, name in enumerate(header) if k != at]
    shared = set(labels) & set(_as_in_rows(heads, labels))
    if len(shared) < 2 or 2 * len(shared) <= min(len(labels), len(heads)):
        return False
    # The first link of a list that has no header would pass for a row of labels.
    if is_number(header[at]) and (at or all(map(is_number, shared))):
        return False
    # pandas numbers both the rows and the columns of a list that has no names.
    if len(heads) < min(4, len(labels)) and heads == labels[: len(heads)] == [*"012"][: len(heads)]:
        return False
    cells = [cell for row in below[:50] for k, cell in enumerate(row) if k != at and cell]
    words = sum(cell in shared and not is_number(cell) for cell in cells)
    return 2 * len(set(labels)) > len(labels) and not words


def read_matrix(part: Part, known: Collection[str], weighted: bool) -> tuple[TypedTable, pa.Array]:
    """The links from each row to each column, and all the nodes."""
    header, *below = part.sample.rows
    at = _label_column(header, below)
    table = part.table(header, True, Form({}, ragged=True), {})
    places = [k for k, name in enumerate(header) if k != at and name]
    labels: list[str] = []
    rows_at, columns_at, cells = [], [], []
    for rows in read_rows(table, EDGES):
        rows = rows.select(~rows.is_empty(at) | _any_number(rows.cells, places))
        block = pc.utf8_trim(pa.concat_arrays([rows.cells.column(k) for k in places]), PADDING)
        filled = np.flatnonzero(~matching(block, f"|{ZERO}"))
        rows_at.append(len(labels) + filled % max(1, len(rows)))
        columns_at.append(filled // max(1, len(rows)))
        cells.append(block.take(filled))
        labels += rows.ids(at).to_pylist()
    heads = _as_in_rows([compose(header[k]) for k in places], labels)
    nodes = _nodes(labels, heads, known, part.label)
    links = pa.table(
        {
            "source": pa.array(labels).take(np.concatenate(rows_at)),
            "target": pa.array(heads).take(np.concatenate(columns_at)),
            "value": pa.concat_arrays(cells),
        }
    )
    inside = pc.and_(*(pc.is_in(links[end], nodes) for end in ("source", "target")))
    links = _positive(links.filter(inside).combine_chunks(), part.label, weighted)
    found = TypedTable.of(part.label, dict(zip(links.column_names, links.columns, strict=True)))
    found.notation = getattr(table, "notation", Notation(assume_point=True))
    return found, nodes


def _label_column(header: Sequence[str], below: Sequence[Sequence[str]]) -> int:
    """Names or row numbers may stand before the labels, and Parquet keeps pandas' index last."""
    last = len(header) - 1
    usual = last if header[0] and not header[-1] else 0

    def shared(at: int) -> int:
        labels = set(column(below, at)) & set(header) - {"", header[at]}
        return len(labels) if at == usual or not is_number(header[at]) else 0

    return max((usual, 1, last), key=shared)


def _any_number(cells: pa.RecordBatch, places: Sequence[int]) -> np.ndarray:
    return np.any([matching(cells.column(k), NUMBER) for k in places[:20]], axis=0)


def _as_in_rows(heads: Sequence[str], labels: Sequence[str]) -> list[str]:
    """R makes a column's name into a variable's: 11-A becomes X11.A."""
    in_r = {re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", label)): label for label in labels}
    own = set(labels)
    return [head if head in own else in_r.get(head, head) for head in heads]


def _nodes(rows: list[str], columns: list[str], known: Collection[str], label: str) -> pa.Array:
    """A label on one side only is a node, unless it stands at the margin, as final demand does."""
    totals = {name for name in {*rows, *columns} if _TOTAL.fullmatch(name)}
    shared = set(rows) & set(columns) - totals
    listed = shared.issubset(known)
    nodes: dict[str, None] = {}
    for side, names in (("row", rows), ("column", columns)):
        inner = [k for k, name in enumerate(names) if name in shared] or [0]
        plain = [name for name in names if name not in totals]
        in_order = plain in (sorted(plain), sorted(plain, key=lambda name: (len(name), name)))
        inside = names[inner[0] : inner[-1] + 1]
        if in_order:
            # Letters sort after digits, as the codes of final demand do after those of industries.
            starts = {name[:1].isdigit() for name in shared}
            inside += [name for name in names if name[:1].isdigit() in starts]
        likely = set() if listed else {name for name in inside if not _MARGIN.search(name)} - totals
        own = [name for name in names if name in shared or name in likely or name in known]
        if len(set(own)) < len(own):
            twice = next(name for name in own if own.count(name) > 1)
            raise InputError(f"{label} has more than one {side} for {quote(twice)}. Keep one.")
        nodes |= dict.fromkeys(own)
    if margins := [name for name in dict.fromkeys(rows + columns) if name not in nodes]:
        logger.warning(
            "%s: rows and columns left out as totals or margins: %s. To keep one as a node, "
            "list it in `nodes`.",
            *(label, listing(margins, 8)),
        )
    if lone := [name for name in nodes if name not in shared]:
        logger.warning("%s: nodes with only a row or only a column: %s.", label, listing(lone, 8))
    return pa.array(list(nodes), pa.string())


def _positive(links: pa.Table, label: str, weighted: bool) -> pa.Table:
    """A matrix has a cell for every pair, so only a positive one shows a link."""
    values = links["value"].combine_chunks()
    negative = matching(values, r"[-−]\s*[\d.,].*|\([\d.,]+\)")
    positive = matching(values, r"\+?[\d.,]*\d[\d.,\s\x{a0}\x{202f}'’]*([eE][+-]?\d+)?|(?i:true|x)")
    # In a matrix, NA on the diagonal and a dash are the usual ways to write that there is nothing.
    own = pc.equal(links["source"], links["target"]).to_numpy()
    missing = ~(negative | positive | own | matching(values, "[-–—]"))
    for wrong, kind in ((negative, "negative"), (missing, "missing")):
        if wrong.any():
            source, target, value = links.slice(int(wrong.argmax()), 1).to_pylist()[0].values()
            example = f"{quote(value)} from {quote(source)} to {quote(target)}"
            if weighted:
                raise InputError(
                    f"{label} has {kind} weights: {wrong.sum():,}, such as {example}. "
                    "Correct or empty those cells, or leave `weighted` out."
                )
            logger.warning(
                "%s: %s cells, taken as no link: %d, such as %s.", label, kind, wrong.sum(), example
            )
    return links.filter(positive)
