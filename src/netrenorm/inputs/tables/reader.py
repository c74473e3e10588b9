"""The one table reader: it finds the expected table in a file of any supported format."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from netrenorm.errors import InputError
from netrenorm.inputs.tables.delimited import DelimitedTable
from netrenorm.inputs.tables.files import File
from netrenorm.inputs.tables.headers import Expected, key, listing, quote
from netrenorm.inputs.tables.parts import Part, Table, TypedPart, data_files, parts_of
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.tables.text import is_json
from netrenorm.inputs.tables.typed import TypedTable

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger(__name__)

_EXCEL_ROWS = 2**20


def find_table(file: File | TypedPart, expected: Expected) -> Table:
    """The only table of the expected kind in `file`, among its sheets or its archive's members."""
    tables: list[Table] = []
    others: list[Sequence[str]] = []
    for parts in _members(file, expected):
        for part in parts:
            if table := part.find(expected):
                tables.append(table)
            else:
                others += part.possible_headers()
        check_single(file, tables, expected)
    if tables:
        return tables[0]
    raise no_table(file, others, expected)


def _members(file: File | TypedPart, expected: Expected) -> Iterable[Iterable[Part]]:
    if isinstance(file, TypedPart):
        return [[file]]
    return map(parts_of, data_files(file, expected.what))


def check_single(file: object, tables: Sequence[Table | Part], expected: Expected) -> None:
    if len(tables) > 1:
        raise InputError(
            f"{file} holds more than one table that could be {expected.what}: "
            f"{tables[0].label}; {tables[1].label}. Save the one to use as a file of its own."
        )


def no_table(file: object, rows: Sequence[Sequence[str]], expected: Expected) -> InputError:
    if isinstance(file, File) and is_json(file):
        return InputError(
            f"{file} is JSON, not {expected.what}. "
            f"Check whether two inputs are swapped in the config. {expected.remedy}"
        )
    return expected.refusal(str(file), rows)


def read_rows(
    table: Table, expected: Expected, batches: Iterable[Rows] | None = None
) -> Iterator[Rows]:
    """The table's rows in batches, none of them empty. `batches` are those already begun."""
    count = last = 0
    for rows in batches or table.batches():
        count += len(rows)
        if count > expected.max_rows:
            raise InputError(
                f"{table.label} has more than {expected.max_rows:,} rows, the limit for "
                f"{expected.what}. Keep only the rows in use."
            )
        if len(rows):
            last = int(rows.lines[-1])
            yield rows
    # No typed table has been through Excel, and 2**20 is a likely size for a made-up graph.
    check_end(table.label, min(last, 1) if isinstance(table, TypedTable) else last)


def other_columns(table: Table) -> list[int]:
    """The columns that the form does not name, but for the row numbers of pandas and R."""
    return [
        position
        for position, name in enumerate(table.header)
        if position not in table.columns.values() and name and key(name) != "unnamed0"
    ]


def warn_of_comments(table: Table) -> None:
    """Once all rows are read."""
    if isinstance(table, DelimitedTable) and table.comments:
        logger.warning(
            "%s: lines among the rows that start with # or %%, skipped as comments: %d.",
            *(table.label, table.comments),
        )


def check_end(label: str, last_row: int) -> None:
    if last_row == 0:
        raise InputError(f"{label} has a header but no rows. Download or save it again.")
    if last_row == _EXCEL_ROWS:
        raise InputError(
            f"{label} ends at row {_EXCEL_ROWS:,}, where Excel cuts a longer table short. "
            "Use the original file or, if this is all of it, add an empty line above the header."
        )


def without_repeats(
    records: "pd.DataFrame", keys: list[str], value: str, label: str
) -> "pd.DataFrame":
    """Sort by `keys`, count a repeated record once, and refuse two values for one key.

    `records` has each record's row number in the column "row", which the result drops.
    """
    distinct = records.drop_duplicates([*keys, value])
    clashes = distinct[distinct.duplicated(keys, keep=False)]
    if len(clashes):
        first, second = clashes.sort_values([*keys, "row"]).head(2).to_dict("records")
        raise InputError(
            f"{label} has conflicting values for {listing(first[name] for name in keys)}: "
            f"{quote(first[value])} in row {first['row']} and {quote(second[value])} in row "
            f"{second['row']}. Keep one row for each {', '.join(keys)}."
        )
    if len(distinct) < len(records):
        logger.warning(
            "%s repeats %d of its values. Each counts once.", label, len(records) - len(distinct)
        )
    return distinct.drop(columns="row").sort_values(keys, ignore_index=True)
