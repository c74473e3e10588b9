"""Which column holds the links' weights, and what each of its cells says about a link."""

import logging
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import are_numbers, are_times, as_floats, matching
from netrenorm.inputs.networks.column_names import (
    OTHER_WEIGHTS,
    WEIGHTS,
    find_column,
    first_named,
    how_to_name,
    name_or_number,
    named_column,
)
from netrenorm.inputs.networks.hints import UnclearFileError
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.headers import key, listing, numbered, quote
from netrenorm.inputs.tables.notation import MISSING
from netrenorm.inputs.tables.rows import Rows

logger = logging.getLogger(__name__)

ZERO = r"(?i:[+-]?(0+[.,]?0*|[.,]0+)(e[+-]?\d+)?|false)"
# What statistical offices print for a pair whose figure is nil, unknown or withheld.
_SUPPRESSED = r"[-–—:…*]+|\.{2,}|[(\[][A-Za-z]{1,2}[)\]]|: ?[a-z]"
_NEGATIVE = r"[-−] ?[.,]?\d.*"
_NO_AMOUNT = re.compile(r"time|date|year|month|day|layer|type|key|index|id$|^t$|^ts$")
_SIGNS = re.compile(r"(^sign|rating|sentiment|polarity|vote)$")
_SAMPLE = 1000
_ENOUGH = 10  # rises with no fall, which weights would hardly show by chance


def weight_column(rows: Rows, others: list[int], choices: ReadOptions) -> int | None:
    """The one among `others` that holds weights, judged by the table's first `rows`."""
    label, header = rows.label, rows.header
    if name := choices.columns.get("weight"):
        if name == "none" and find_column(header, name) is None:
            return None
        position = named_column(header, name, label, "columns")
        if position in rows.columns.values():
            raise InputError(f"`columns` gives an end of the links in {label} as their weight.")
        return position
    names = [name if k in others else "" for k, name in enumerate(header)]
    if (usual := first_named(names, WEIGHTS)) is not None:
        return named_column(header, header[usual], label, "columns")

    sample = {k: rows.text(k)[:_SAMPLE].to_pylist() for k in others}
    sample = {
        k: [c for c in cells if not re.fullmatch(_SUPPRESSED, c)] for k, cells in sample.items()
    }
    numeric = [k for k in others if are_numbers(sample[k])]
    amounts = [
        k for k in numeric if not are_times(sample[k]) and not _NO_AMOUNT.search(key(header[k]))
    ]
    for k in [k for k in amounts if not OTHER_WEIGHTS.fullmatch(key(header[k]))]:
        if _is_clock(rows, k):
            amounts.remove(k)
            logger.warning(
                "%s: %s rises as time does, and is not taken as a weight. If it is one, set %s.",
                *(label, quote(header[k]), how_to_name(weight=name_or_number(header, k))),
            )
    if list(header) == numbered(len(header)):
        likely = amounts if amounts == [2] == others[:1] else []
    else:
        # Comtrade's `flow` is Import or Export.
        named = [k for k in others if OTHER_WEIGHTS.fullmatch(key(header[k]))]
        likely = [k for k in named if k in numeric or any(cell[:1].isdigit() for cell in sample[k])]
        if not likely and not choices.needs_weights:
            likely = [k for k in amounts if _has_signs(rows, k)]
    if len(likely) == 1:
        return likely[0]
    candidates = likely or amounts
    if choices.needs_weights and len(candidates) == 1:
        return candidates[0]
    if choices.needs_weights and candidates:
        raise UnclearFileError(
            f"{label} has several columns that could be the weight: "
            f"{listing(header[k] for k in candidates)}.",
            ({"weight": name_or_number(header, k)} for k in candidates),
        )
    for k in [k for k in candidates if rows.matches(k, f"^{ZERO}$").any()][:1]:
        logger.warning(
            "%s: every row is taken as a link, though some have 0 in %s. If those are absent "
            "links, set %s.",
            *(label, quote(header[k]), how_to_name(weight=name_or_number(header, k))),
        )
    return None


def _is_clock(rows: Rows, position: int) -> bool:
    """The same pairs meet again, each time later. Weights sorted by size name each pair once."""
    values = as_floats(rows.text(position)[:_SAMPLE])
    ends = (rows.text(k)[:_SAMPLE].to_pylist() for k in rows.columns.values())
    last: dict[tuple[str, ...], float] = {}
    changes = []
    for pair, value in zip(zip(*ends, strict=True), values, strict=True):
        if pair in last:
            changes.append(value - last[pair])
        last[pair] = value
    steps = np.diff(values)
    if np.all(steps >= 0) and changes:
        return bool(np.count_nonzero(steps) >= _ENOUGH or values[0] == 0 < values[-1] - len(values))
    ticks = len(steps) >= _ENOUGH and steps[0] > 0 and np.all(steps == steps[0])
    return bool(ticks or (np.all(np.array(changes) >= 0) and np.count_nonzero(changes) >= _ENOUGH))


def _has_signs(rows: Rows, position: int) -> bool:
    """A rating of 0 is still a link, so a column that has one is left alone."""
    return bool(
        _SIGNS.search(key(rows.header[position]))
        and rows.matches(position, f"^{_NEGATIVE}$").any()
        and not rows.matches(position, f"^{ZERO}$").any()
    )


def presence(rows: Rows, counts: Counter[str]) -> NDArray[np.float64]:
    """Where weights are not modelled: 0 for no link, and for a link its weight or else NaN.

    `counts` gains each doubtful kind.
    """
    cells = rows.text("weight")
    try:
        values = pc.cast(cells, pa.float64()).to_numpy()
        zero, negative, missing = values == 0, values < 0, np.isnan(values)
        one, suppressed = values == 1, np.zeros(len(rows), dtype=bool)
    except pa.ArrowInvalid:
        values = as_floats(cells)
        zero, suppressed = matching(cells, ZERO), matching(cells, _SUPPRESSED)
        one, negative = matching(cells, "1|(?i:true|x)"), matching(cells, _NEGATIVE) & ~zero
        missing = pc.is_in(cells, pa.array(MISSING)).to_numpy(zero_copy_only=False) & ~suppressed
    counts.update(
        informative=int(np.sum(~(zero | one | suppressed | missing))),
        zero_weight_edges_dropped=int(zero.sum()),
        missing_weight_edges_kept=int(missing.sum()),
        suppressed_weight_edges_dropped=int(suppressed.sum()),
        negative_weight_edges_kept=int(negative.sum()),
    )
    return np.where(zero | suppressed, 0, np.where(values > 0, values, np.nan))


def amounts(rows: Rows, counts: Counter[str], choices: ReadOptions) -> NDArray[np.float64]:
    """Each row's weight: a number, which may be negative only if a minimum then drops it."""
    keys = ["`weighted`"] * choices.weighted + ["`minimum_weight`"] * bool(choices.minimum_weight)
    remedy = f"Correct it, remove its row, or leave {' and '.join(keys)} out."
    if choices.minimum_weight:
        cells = rows.text("weight")
        negative = matching(cells, _NEGATIVE) & ~matching(cells, ZERO)
        if negative.any():
            counts["negative_weight_edges_dropped"] += int(negative.sum())
            values = np.zeros(len(rows))
            values[~negative] = amounts(rows.select(~negative), counts, choices)
            return values
    try:
        values = rows.amounts("weight")
    except InputError:
        cells = rows.text("weight")
        negative = matching(cells, _NEGATIVE) & ~matching(cells, ZERO)
        rows.refuse(negative, "weight", f"is a negative weight. {remedy}")
        rows.refuse(matching(cells, _SUPPRESSED), "weight", f"is a missing weight. {remedy}")
        raise
    rows.refuse(np.isnan(values), "weight", f"is a missing weight. {remedy}")
    counts["zero_weight_edges_dropped"] += int(np.count_nonzero(values == 0))
    return values
