"""The rows that `where` and `exclude` leave, and the ids at their ends."""

import logging
import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import joined_columns, matching, positions
from netrenorm.inputs.networks.column_names import first_named, named_column
from netrenorm.inputs.networks.edge_table import ENDS
from netrenorm.inputs.networks.node_table import all_rows
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.tables.headers import listing, quote
from netrenorm.inputs.tables.rows import Rows, compose

logger = logging.getLogger(__name__)

_MOST_VALUES = 1000


def end_ids(rows: Rows, end: str) -> pa.Array:
    return joined_columns([rows.text(role) for role in rows.columns if role.startswith(end)])


def excluded_ids(source: Source, choices: ReadOptions) -> pa.Array:
    """A graph file may number the nodes that its user knows by their labels."""
    ids = pa.array([compose(str(name)) for name in choices.exclude], pa.string())
    if len(ids) and source.nodes is not None:
        rows = all_rows(source.nodes)
        if (position := first_named(rows.header, ["name", "label"])) is not None:
            labels = ids.filter(positions(ids, rows.text(0)) < 0)
            named = rows.text(0).filter(positions(rows.text(position), labels) >= 0)
            return pa.concat_arrays([ids, named])
    return ids


class Selection:
    """It is given each batch of rows in turn, and then says what it dropped."""

    def __init__(self, source: Source, choices: ReadOptions) -> None:
        table = source.links
        self.label, self.header, self.sided = table.label, table.header, source.shared_numbers
        self.wanted = {
            named_column(table.header, name, table.label, "where"): _as_list(values)
            for name, values in choices.where.items()
        }
        self.excluded = excluded_ids(source, choices)
        self.seen: dict[int, dict[str, None]] = {position: {} for position in self.wanted}
        self.found: dict[int, set[str]] = {position: set() for position in self.wanted}
        self.touched: list[pa.Array] = []  # the ids at both ends of the excluded rows
        self.counts = Counter[str]()

    def ends(self, rows: Rows) -> list[pa.Array]:
        ends = [end_ids(rows, end) for end in ENDS]
        if not self.sided:
            return ends
        sides = zip(("left", "right"), ends, strict=True)
        return [pc.binary_join_element_wise(side, cells, " ") for side, cells in sides]

    def keep(self, rows: Rows) -> Rows:
        for position, values in self.wanted.items():
            cells = rows.text(position)
            distinct = pc.unique(cells)
            if len(self.seen[position]) < _MOST_VALUES:
                self.seen[position] |= dict.fromkeys(distinct[:_MOST_VALUES].to_pylist())
            found = distinct.filter(_is_among(distinct, values))
            self.found[position].update(found.to_pylist())
            chosen = positions(cells, found) >= 0
            self.counts["where_rows_dropped"] += int(np.sum(~chosen))
            rows = rows.select(chosen)
        if len(self.excluded):
            ends = self.ends(rows)
            out = np.any([positions(cells, self.excluded) >= 0 for cells in ends], axis=0)
            self.touched += [pc.unique(cells.filter(out)) for cells in ends]
            self.counts["excluded_rows_dropped"] += int(out.sum())
            rows = rows.select(~out)
        return rows

    def report(self, total: int) -> dict[str, int]:
        """`total` is the number of rows that it was given."""
        for k, (position, values) in enumerate(self.wanted.items()):
            found = pa.array(self.found[position], pa.string())
            if absent := [value for value in values if not _is_among(found, [value]).any()]:
                seen = sorted(self.seen[position])
                fault = (
                    f"{self.label} has no row with {listing(absent)} in "
                    f"{quote(self.header[position])}{' that meets the rest of `where`' * (k > 0)}. "
                    f"Its values {'are' if len(seen) < _MOST_VALUES else 'include'} "
                    f"{listing(seen, 30)}."
                )
                if not len(found):
                    raise InputError(f"{fault} Correct `where`.")
                logger.warning("%s", fault)
        for note, count in self.counts.items():
            setting = "where" if note.startswith("where") else "exclude"
            logger.warning(
                "%s: rows that `%s` leaves out: %s of %s.",
                *(self.label, setting, f"{count:,}", f"{total:,}"),
            )
        if sum(self.counts.values()) == total:
            raise InputError(f"{self.label} has no link that `exclude` leaves. Exclude fewer ids.")
        return dict(self.counts)


def _as_list(values: Any) -> list[Any]:
    return [values] if isinstance(values, str) or not isinstance(values, Collection) else [*values]


def _is_among(cells: pa.Array, values: list[Any]) -> NDArray[np.bool_]:
    """Text is compared as it is, but pandas may write 2020 as 2020.0, and R true as TRUE."""
    found = np.zeros(len(cells), dtype=bool)
    for value in values:
        text = compose(str(value))
        if whole := re.fullmatch(r"(-?[0-9]+)(\.0+)?", text):
            found |= matching(cells, rf"{whole[1]}([.,]0+)?")
        elif text.lower() in ("true", "false"):
            found |= matching(cells, f"(?i:{text})")
        else:
            found |= positions(cells, pa.array([text])) >= 0
    return found
