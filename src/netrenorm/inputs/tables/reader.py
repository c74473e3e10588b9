"""The one table reader: it finds the expected table in a file of any supported format."""

import logging
from collections.abc import Iterator, Sequence

import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.tables.delimited import (
    DelimitedTable,
    candidate_rows,
    find_delimited,
    first_lines,
)
from netrenorm.inputs.tables.files import File, zip_members
from netrenorm.inputs.tables.headers import Expected, key, listing, quote
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.tables.sheets import SheetTable, as_text, find_in_sheet, read_sheets
from netrenorm.inputs.tables.text import is_json

logger = logging.getLogger(__name__)

Table = DelimitedTable | SheetTable

MAX_MEMBERS = 100
_EXCEL_ROWS = 2**20
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".ods", ".dta")


def find_table(file: File, expected: Expected) -> Table:
    """The only table of the expected kind in `file`, among its sheets or its zip's members."""
    members = zip_members(file)
    files = [file] if members is None else _tables_in_zip(file, members, expected)
    tables: list[Table] = []
    others: list[Sequence[str]] = []
    for candidate in files:
        sheets = read_sheets(candidate)
        if sheets is None:
            if text := find_delimited(candidate, expected):
                tables.append(text)
            else:
                others += [row for _, _, row in candidate_rows(first_lines(candidate)[:50])]
        for label, grid in (sheets or {}).items():
            if sheet := find_in_sheet(label, grid, expected):
                tables.append(sheet)
            else:
                others += map(as_text, grid[:50])
        if len(tables) > 1:
            raise InputError(
                f"{file} holds more than one table that could be {expected.what}: "
                f"{tables[0].label}; {tables[1].label}. Save the one to use as a file of its own."
            )
    if tables:
        return tables[0]
    if is_json(file):
        raise InputError(
            f"{file} is JSON, not {expected.what}. "
            f"Check whether two inputs are swapped in the config. {expected.remedy}"
        )
    raise expected.refusal(str(file), others)


def read_rows(table: Table, expected: Expected) -> Iterator[Rows]:
    """The table's rows in batches, none of them empty."""
    count = last = 0
    for rows in table.batches():
        count += len(rows)
        if count > expected.max_rows:
            raise InputError(
                f"{table.label} has more than {expected.max_rows:,} rows, the limit for "
                f"{expected.what}. Keep only the rows in use."
            )
        if len(rows):
            last = int(rows.lines[-1])
            yield rows
    check_end(table.label, last)


def other_columns(table: Table) -> list[int]:
    """The columns that the form does not name, but for the row numbers of pandas and R."""
    return [
        position
        for position, name in enumerate(table.header)
        if position not in table.columns.values() and name and key(name) != "unnamed0"
    ]


def check_end(label: str, last_row: int) -> None:
    if last_row == 0:
        raise InputError(f"{label} has a header but no rows. Download or save it again.")
    if last_row == _EXCEL_ROWS:
        raise InputError(
            f"{label} ends at row {_EXCEL_ROWS:,}, where Excel cuts a longer table short. "
            "Use the original file or, if this is all of it, add an empty line above the header."
        )


def without_repeats(records: pd.DataFrame, keys: list[str], value: str, label: str) -> pd.DataFrame:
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


def _tables_in_zip(file: File, members: list[File], expected: Expected) -> list[File]:
    tables = [member for member in members if member.name.lower().endswith(_TABLE_SUFFIXES)]
    tables = [member for member in tables if "Metadata" not in member.name] or tables
    if not 0 < len(tables) <= MAX_MEMBERS:
        content = listing((member.name for member in members), 5) or "nothing"
        raise InputError(
            f"{file} holds {content}, where 1 to {MAX_MEMBERS} tables are expected. "
            f"Unpack it and name the file that is {expected.what}."
        )
    return tables
