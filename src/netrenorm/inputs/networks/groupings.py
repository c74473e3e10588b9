"""Which columns of the node table group the nodes, and the groupings by prefixes of a code."""

import logging
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import NUMBER, matching, positions
from netrenorm.inputs.networks.column_names import LATITUDES, LONGITUDES, find_column, named_column
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.headers import key, listing, quote
from netrenorm.inputs.tables.rows import Rows

logger = logging.getLogger(__name__)

MISSING_LABELS = ("NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "\\N")

_MEASUREMENT = re.compile(
    r"[xyz]|(weighted)?(in|out)?(degree|strength)|.*centrality|eccentricity|(numberof)?triangles|"
    r"pop(ulation)?\d*|gdp|output|sales|revenue|assets|employees|elevation|altitude|"
    + "|".join(LONGITUDES + LATITUDES)
)
# At the start or the end of a longer name, as in tot_degree and n_papers.
_LEADING = ("n", "num", "number", "tot", "total", "sum", "mean", "avg", "average", "median")
# With a few values, these are classes.
_CLASS_OR_MEASUREMENT, _MOST_CLASSES = ("size", "weight", "count", "age", "income"), 12
# With fewer nodes, a column may have few repeats by chance.
_ENOUGH = 20


def read_groupings(
    rows: Rows, free: Sequence[int], choices: ReadOptions
) -> tuple[dict[str, pa.Array], dict[str, str]]:
    """Each grouping's labels, "" for a node that has none, and why other columns are left.

    `free` are the columns that have no other use.
    """
    prefixes = dict(_prefixes(rows, choices))
    named = {}
    for name in choices.named_groupings:
        if name not in prefixes:
            if (position := find_column(rows.header, name)) is None:
                others = listing([*(rows.header[k] for k in free), *prefixes]) or "none"
                raise InputError(
                    f"{rows.label} has no grouping column {quote(name)}: its groupings are "
                    f"{others}. Add the column, or correct its name in the config."
                )
            named[position] = name

    groups, left = {}, {}
    for position in sorted({*free, *named}):
        name = named.get(position, rows.header[position])
        if name in groups or name in left:
            raise InputError(f"{rows.label} has two columns called {quote(name)}. Keep one.")
        cells = rows.names(position)
        labels = _without_marks(cells, name, choices)
        if position not in named and (reason := _why_no_grouping(name, labels)):
            left[name] = reason
            continue
        groups[name] = labels
        if position in named or choices.groups is None:
            _warn_of_missing(cells, labels, name, rows.label)
            _warn_of_lookalikes(labels, name, rows.label)
    if choices.groups and (idle := [name for name in prefixes if name not in choices.groups]):
        logger.warning("`groups` does not list %s, so those give no level.", listing(idle))
    return groups | prefixes, left


def _why_no_grouping(name: str, labels: pa.Array) -> str:
    given = labels.filter(pc.not_equal(labels, ""))
    distinct = pc.unique(given)
    if not len(given):
        return "empty"
    measured = _is_named_as_measurement(name, len(distinct))
    if matching(distinct, NUMBER).all() and (measured or not _are_codes(distinct, len(given))):
        return "a measurement"
    if len(distinct) == len(given) or (len(given) >= _ENOUGH and len(distinct) > 0.9 * len(given)):
        return (
            "different for each node" if len(distinct) == len(given) else "different for most nodes"
        )
    return "the same for all nodes" if len(distinct) == 1 and len(given) == len(labels) else ""


def _is_named_as_measurement(name: str, values: int) -> bool:
    """
    >>> [_is_named_as_measurement(name, 20) for name in ("audienceSize", "size_class", "state_x")]
    [True, False, False]
    """
    words = [key(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name) if word] or [""]
    if _MEASUREMENT.fullmatch(key(name)):
        return True
    if words[-1] in _CLASS_OR_MEASUREMENT:
        return values > _MOST_CLASSES
    last = len(words[-1]) > 1 and _MEASUREMENT.fullmatch(words[-1])
    return bool(last or (words[1:] and words[0] in _LEADING)) and values > _MOST_CLASSES / 2


def _are_codes(distinct: pa.Array, nodes: int) -> bool:
    """Whole numbers that repeat, run without large gaps or have one length; or the like of 01.1."""
    if not matching(distinct, r"-?[0-9]+(\.0+)?").all():
        return bool(matching(distinct, r"0\d.*|\d+\.\d+\.\d.*").any())
    if nodes < _ENOUGH or 2 * len(distinct) <= nodes:
        return True
    values = pc.cast(distinct, pa.float64()).to_numpy()
    return np.ptp(values) < 2 * len(distinct) or len(pc.unique(pc.utf8_length(distinct))) == 1


def _prefixes(rows: Rows, choices: ReadOptions) -> Iterator[tuple[str, pa.Array]]:
    for name, lengths in choices.prefixes.items():
        if name == "id" and find_column(rows.header, name) is None:
            position = rows.columns["id"]
        else:
            position = named_column(rows.header, name, rows.label, "prefixes")
        cells = rows.names(position)
        codes = cells if position == rows.columns["id"] else _without_marks(cells, name, choices)
        _warn_of_missing(cells, codes, name, rows.label)
        if max(lengths) > 0:
            _warn_of_lost_zeros(codes, name, rows.label)
        for length in lengths:
            labels = pc.utf8_slice_codeunits(codes, 0, length)
            yield f"{name}_{length}" if length > 0 else f"{name}_less_{-length}", labels


def _without_marks(cells: pa.Array, name: str, choices: ReadOptions) -> pa.Array:
    marks = choices.missing_labels
    if marks is None:
        # Where links are known between groups, each node needs one, and NA is North America.
        marks = () if name == choices.edges_between else MISSING_LABELS
    return pc.if_else(pc.is_in(cells, pa.array(list(marks), pa.string())), "", cells)


def _warn_of_missing(cells: pa.Array, labels: pa.Array, name: str, label: str) -> None:
    lacking = cells.filter(pc.equal(labels, ""))
    if len(lacking):
        marks = listing(filter(None, pc.unique(lacking).to_pylist()))
        choice = f" If {marks} is a real label, set `missing_labels: []` (--missing-labels)."
        logger.warning(
            "%s: nodes with no %s: %d. Each stays a block of its own.%s",
            *(label, quote(name), len(lacking), choice if marks else ""),
        )


def _warn_of_lost_zeros(codes: pa.Array, name: str, label: str) -> None:
    codes = codes.filter(pc.not_equal(codes, ""))
    lengths = sorted(pc.unique(pc.utf8_length(codes)).to_pylist())
    if len(lengths) > 1 and matching(codes, r"[1-9][0-9]*").all():
        logger.warning(
            "%s: the codes in %s have %d to %d digits. If they have lost leading zeros, their "
            "prefixes are wrong: count from the end instead, as with -2 for all but two digits.",
            *(label, quote(name), lengths[0], lengths[-1]),
        )


def _warn_of_lookalikes(labels: pa.Array, heading: str, label: str) -> None:
    distinct = pc.unique(labels)
    loose = pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(distinct, "NFKD")), ". ")
    first = positions(loose, loose)
    for twin in np.flatnonzero(first != np.arange(len(first)))[:1]:
        pair = listing([distinct[first[twin]], distinct[twin]])
        logger.warning("%s: %s are different groups in %s.", label, pair, quote(heading))
