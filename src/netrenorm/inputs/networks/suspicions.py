"""Signs that rows which were read as links are something else: counts, totals or other years."""

import logging
import shlex
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.inputs.networks.cells import are_numbers, are_times, positions
from netrenorm.inputs.networks.column_names import name_or_number, names_a_layer
from netrenorm.inputs.networks.edges import Listing
from netrenorm.inputs.networks.hints import quietly
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.selection import Selection
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.tables.delimited import DelimitedTable
from netrenorm.inputs.tables.headers import listing, numbered, quote
from netrenorm.records.progress import announce

logger = logging.getLogger(__name__)

_MOST_TOTALS = 5
_MOST_LAYERS = 200
_SAMPLE_ROWS = 200_000


def warn_of_counts(listed: Listing) -> None:
    """Some lists start with their numbers of nodes and of links, which pass for a link."""
    first, others = listed.ids.take(listed.ends[:, 0]).to_pylist(), listed.ends.shape[1] - 1
    headless = listed.table.header == numbered(len(listed.table.header))
    if not headless or others <= 5:
        return
    if first == ["0", "1"]:
        _mention_pandas_header(listed)
    # A Matrix Market file that has lost its banner starts with its number of nodes, twice.
    square = first == [str(len(listed.ids))] * 2
    if square or first[1] == str(others):
        logger.warning(
            "%s starts with %s, which is read as a link. If these are the numbers of nodes and "
            "of links, put # in front of them.",
            *(listed.table.label, listing(first)),
        )


def _mention_pandas_header(listed: Listing) -> None:
    """Many a list starts with the link 0, 1, and so does the CSV of a DataFrame without names."""
    said = f"{listed.table.label} starts with '0', '1', which is read as a link"
    remedy = "If they are pandas' names for the columns, remove that row."
    if not np.isin(listed.ends[:, 1:], listed.ends[:, 0]).any():
        logger.warning("%s, though no other row has those ids. %s", said, remedy)
    elif isinstance(listed.table, DelimitedTable) and listed.table.delimiter == ",":
        announce(f"{said}. {remedy}")


def warn_of_totals(listed: Listing) -> None:
    """Statistical offices give totals codes of their own, which pass for nodes."""
    if listed.weights is None:
        return
    (source, target), size = listed.ends, len(listed.ids)
    found = {
        *_totals(source, target, listed.weights, size),
        *_totals(target, source, listed.weights, size),
    }
    if ids := sorted(listed.ids[k].as_py() for k in found):
        logger.warning(
            "%s: the flows of %s are the sum of the other nodes'. If those rows are totals, leave "
            "them out with `exclude` (--exclude %s).",
            *(listed.table.label, listing(ids), shlex.join(ids)),
        )


def _totals(
    near: NDArray[np.int32], far: NDArray[np.int32], weights: NDArray[np.float64], size: int
) -> Iterator[int]:
    """The nodes at the `far` end that get from most nodes what all the others get together."""
    strength = np.bincount(far, weights, size)
    large = np.flatnonzero(strength > strength.sum() / (2 * _MOST_TOTALS + 2))
    large = large[np.argsort(-strength[large])][:_MOST_TOTALS]
    for count in range(1, len(large) + 1):
        plain = ~np.isin(far, large[:count])
        # A total may leave out those who stayed.
        for kept in (plain, plain & (near != far)):
            several = np.bincount(near[kept], minlength=size) > 1
            rest = np.bincount(near[kept], weights[kept], size)[several]
            ratios = [
                np.bincount(near[far == k], weights[far == k], size)[several] / rest
                for k in large[:count]
            ]
            # Small flows may be withheld, and still be counted in the total.
            if len(rest) > 2 and np.mean((ratios[-1] > 0.99) & (ratios[-1] < 1.1)) > 0.75:
                yield from (
                    int(k) for k, r in zip(large, ratios, strict=False) if np.median(r) > 0.99
                )
                return


def warn_of_pooling(source: Source, listed: Listing, choices: ReadOptions) -> None:
    """Name a column, such as the year, that sets apart the rows which repeat a link."""
    header = listed.table.header
    with quietly():
        sample = _rows_of_some_sources(source, listed, choices)
    if sample is None:
        return

    def distinct(*columns: str) -> int:
        return int(sample.group_by(columns).aggregate([]).num_rows)

    links, gains = distinct("source", "target"), {}
    for name in sample.column_names[2:]:
        values, gain = pc.unique(sample[name]).to_pylist(), distinct("source", "target", name)
        named = names_a_layer(header[int(name)]) or are_times(values)
        # Any amount tells the rows apart too.
        few = not are_numbers(values) or 5 * len(values) < len(sample)
        if gain > links and (named or (few and 2 * gain > links + len(sample))):
            gains[name] = named, gain, -len(values)
    if gains:
        best = max(gains, key=gains.__getitem__)
        values = sorted(pc.unique(sample[best]).to_pylist(), key=lambda cell: (len(cell), cell))
        logger.warning(
            "%s: rows that repeat a link differ in %s, with values such as %s. They are pooled. "
            "To read one, set `where` (--where %s).",
            *(listed.table.label, quote(header[int(best)]), listing(values[-5:])),
            shlex.quote(f"{name_or_number(header, int(best))}={values[-1]}"),
        )


def _rows_of_some_sources(source: Source, listed: Listing, choices: ReadOptions) -> pa.Table | None:
    """Their ends and columns of few values, from the whole table, which may be sorted by year."""
    table, selection, columns = replace(listed.table), Selection(source, choices), listed.unused
    sources = listed.ids[:: 1 + listed.ends.shape[1] // _SAMPLE_ROWS]
    parts = []
    for rows in table.batches() if columns else ():
        rows = selection.keep(rows)
        columns = [k for k in columns if len(pc.unique(rows.text(k))) <= _MOST_LAYERS]
        if not columns:
            return None
        rows = rows.select(positions(selection.ends(rows)[0], sources) >= 0)
        ends = dict(zip(("source", "target"), selection.ends(rows), strict=True))
        parts.append(pa.table(ends | {str(k): rows.text(k) for k in columns}))
    return (
        pa.concat_tables(part.select(parts[-1].column_names) for part in parts) if parts else None
    )
