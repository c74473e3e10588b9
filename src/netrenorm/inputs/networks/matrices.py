"""An adjacency or input-output matrix, as the list of its filled cells."""

import logging
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import NUMBER, TOTAL, as_floats, joined, matching, positions
from netrenorm.inputs.networks.edge_table import EDGES, ENDS
from netrenorm.inputs.networks.formats.graph_file import GraphFile, is_symmetric
from netrenorm.inputs.networks.matrix_layout import Layout, as_in_rows, filled_down
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.weights import ZERO
from netrenorm.inputs.tables.headers import Form, listing, numbered, quote
from netrenorm.inputs.tables.notation import Notation
from netrenorm.inputs.tables.parts import Part
from netrenorm.inputs.tables.reader import read_rows
from netrenorm.inputs.tables.rows import PADDING
from netrenorm.inputs.tables.typed import TypedTable

logger = logging.getLogger(__name__)

_TOTAL = re.compile(rf"{TOTAL}|total\b.*|(gross )?output|(?-i:OUT|TOT)")
_POSITIVE = r"\+?[\d.,]*\d[\d.,\s\x{a0}\x{202f}'’]*([eE][+-]?\d+)?|(?i:true|x)"
_MARGIN = re.compile(
    r"(?i)demand|consumption|household|government|investment|(ex|im)ports|value.?added|output"
    r"|\btax|wages|compensation|^(source|note)s?\b"
    r"|(^|_)(HFCE|NPISH|GGFC|GFCF|INVNT|DPABR|TLS|VALU)$"  # the OECD's codes for these
)


def read_matrix(
    part: Part, layout: Layout, known: Collection[str], choices: ReadOptions
) -> tuple[GraphFile, TypedTable]:
    """The graph, and the table of its links from each row to each column."""
    first, places = part.sample.rows[0], list(layout.heads)
    header = first if layout.top else numbered(len(first))
    table = part.table(header, layout.top > 0, Form({}, ragged=bool(layout.labels)), {})
    sides: list[list[str]] = [[] for _ in layout.labels]
    rows_at, columns_at, cells = [], [], []
    height, skip = 0, max(0, layout.top - 1)
    for rows in read_rows(table, EDGES):
        rows, skip = rows.select(np.arange(len(rows)) >= skip), max(0, skip - len(rows))
        if layout.labels:
            *outer, at = layout.labels
            rows = rows.select(~rows.is_empty(at) | _any_number(rows.cells, places))
            for side, texts in zip(sides, [*map(rows.names, outer), rows.ids(at)], strict=True):
                side += texts.to_pylist()
        block = pc.utf8_trim(pa.concat_arrays([rows.cells.column(k) for k in places]), PADDING)
        filled = np.flatnonzero(~matching(block, f"|{ZERO}"))
        rows_at.append(height + filled % max(1, len(rows)))
        columns_at.append(filled // max(1, len(rows)))
        cells.append(block.take(filled))
        height += len(rows)

    stated = None
    if layout.two_sided:
        labels, heads = sides[0], list(layout.heads.values())
        stated = _side(labels, "row", part.label), _side(heads, "column", part.label)
        nodes = {"id": pc.unique(pa.concat_arrays(stated))}
    else:
        labels, heads, nodes = _labels(layout, sides, height, known, part.label)
    links = pa.table(
        {
            "source": pa.array(labels).take(np.concatenate(rows_at)),
            "target": pa.array(heads).take(np.concatenate(columns_at)),
            "value": pa.concat_arrays(cells),
        }
    )
    links = links.filter(pc.and_(*(pc.is_in(links[end], nodes["id"]) for end in ENDS)))
    columns = {name: links[name].combine_chunks() for name in links.column_names}
    graph = positive_entries(GraphFile(nodes, columns, None, stated), part.label, choices)
    # A matrix with plain labels states no direction, as in the configs that rely on that.
    if len(layout.labels) != 1 or layout.prefixes:
        graph = replace(graph, two_way=np.full(len(graph.links["value"]), _symmetric(graph)))
    found = TypedTable.of(part.label, graph.links)
    found.notation = getattr(table, "notation", Notation(assume_point=True))
    return graph, found


def _labels(
    layout: Layout, sides: list[list[str]], height: int, known: Collection[str], label: str
) -> tuple[list[str], list[str], dict[str, pa.Array]]:
    """Those of the rows and of the columns, and the nodes' own columns."""
    heads = list(layout.heads.values())
    if not sides:
        if height != len(heads):
            raise InputError(
                f"{label} looks like a matrix without labels, but has {height:,} rows and "
                f"{len(heads):,} columns. Make it square, or save its links as a CSV with the "
                "columns source and target."
            )
        return heads, heads, {"id": pa.array(heads)}
    sides = [*map(filled_down, sides[:-1]), sides[-1]]
    labels = list(map(joined, zip(*sides, strict=True)))
    heads = as_in_rows(heads, labels, layout.prefixes)
    if layout.prefixes:
        logger.warning(
            "%s: a row and a column are one node where their labels differ only in the prefixes "
            "%s. It has the row's label.",
            *(label, listing(layout.prefixes)),
        )
    ids = _nodes(labels, heads, known, label, bool(layout.prefixes or layout.grouping))
    groups = pa.array(sides[0]).take(pc.index_in(ids, pa.array(labels))).fill_null("")
    name = "group" if layout.grouping == "id" else layout.grouping
    return labels, heads, {"id": ids} | ({name: groups} if name else {})


def _side(names: list[str], kind: str, label: str) -> pa.Array:
    if totals := [name for name in names if _TOTAL.fullmatch(name)]:
        logger.warning("%s: %ss left out as totals: %s.", label, kind, listing(totals, 8))
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{label} has more than one {kind} for {quote(twice)}. Keep one.")
    return pa.array([name for name in names if name not in totals], pa.string())


def _symmetric(graph: GraphFile) -> bool:
    cells = graph.links["value"]
    values = as_floats(cells)
    if np.isnan(values).any():
        values = positions(cells, cells).astype(np.float64)
    rows, columns = (positions(graph.links[end], graph.nodes["id"]) for end in ENDS)
    return is_symmetric(rows, columns, values)


def _any_number(cells: pa.RecordBatch, places: Sequence[int]) -> np.ndarray:
    return np.any([matching(cells.column(k), NUMBER) for k in places[:20]], axis=0)


def _nodes(
    rows: list[str], columns: list[str], known: Collection[str], label: str, with_margins: bool
) -> pa.Array:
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
        if in_order and not with_margins:
            # Letters sort after digits, as the codes of final demand do after those of industries.
            starts = {name[:1].isdigit() for name in shared}
            # Among codes of a country and an industry, VA is no country.
            mark = "_" * all("_" in name for name in shared)
            inside += [name for name in names if name[:1].isdigit() in starts and mark in name]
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


def positive_entries(graph: GraphFile, label: str, choices: ReadOptions) -> GraphFile:
    """A matrix has a cell for every pair, so only a positive one shows a link."""
    links = pa.table(graph.links)
    values = links["value"].combine_chunks()
    if values.type == pa.string():
        negative = matching(values, r"[-−]\s*[\d.,].*|\([\d.,]+\)")
        positive = matching(values, _POSITIVE)
        dash = matching(values, "[-–—]")
    else:
        numbers = values.to_numpy()
        negative, positive, dash = numbers < 0, np.isfinite(numbers) & (numbers > 0), numbers == 0
    # In a matrix, NA on the diagonal and a dash are the usual ways to write that there is nothing.
    own = pc.equal(links["source"], links["target"]).to_numpy() & (graph.sides is None)
    missing = ~(negative | positive | own | dash)
    excluded = pa.array(list(map(str, choices.exclude)), pa.string())
    used = np.all([positions(graph.links[end], excluded) < 0 for end in ENDS], axis=0)
    for wrong, kind in ((negative & used, "negative"), (missing & used, "missing")):
        if wrong.any():
            source, target, value = links.slice(int(wrong.argmax()), 1).to_pylist()[0].values()
            example = f"{quote(value)} from {quote(source)} to {quote(target)}"
            if choices.weighted and not (kind == "negative" and choices.minimum_weight):
                raise InputError(
                    f"{label} has {kind} weights: {wrong.sum():,}, such as {example}. "
                    "Correct or empty those cells, or leave `weighted` out."
                )
            logger.warning(
                "%s: %s cells, taken as no link: %d, such as %s.", label, kind, wrong.sum(), example
            )
    links = links.filter(positive)
    return replace(
        graph,
        links={name: links[name].combine_chunks() for name in links.column_names},
        two_way=None if graph.two_way is None else graph.two_way[positive],
    )
