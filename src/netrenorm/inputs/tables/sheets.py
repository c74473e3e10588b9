"""Tables in workbooks (xls, xlsx, ods) and Stata files, turned into the same text as a CSV's."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netrenorm.errors import InputError
from netrenorm.inputs.tables.files import MB, File, too_deep
from netrenorm.inputs.tables.headers import MAX_TITLE_ROWS, Expected, Form, quote
from netrenorm.inputs.tables.notation import Notation
from netrenorm.inputs.tables.packing import is_workbook
from netrenorm.inputs.tables.rows import PADDING, Rows, as_cells

# These formats are read whole, so their limits are below those of text.
MAX_BYTES = 256 * MB
MAX_CELLS = 20_000_000

Grid = Sequence[Sequence[Any]]


@dataclass
class SheetTable:
    label: str
    form: Form
    columns: dict[str, int]
    header: list[str]
    titles: list[list[str]]
    body: Grid
    first_line: int

    def batches(self) -> Iterator[Rows]:
        cells = as_cells([as_text(row) for row in self.body], len(self.header))
        lines = self.first_line + np.arange(len(self.body))
        notation = Notation(assume_point=True)
        yield Rows(self.label, self.header, self.columns, notation, cells, lines).without_blanks()


def is_stata(file: File) -> bool:
    return re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", file.head()) is not None


def read_sheets(file: File) -> dict[str, Grid] | None:
    """Each sheet's cells under its name, or None if `file` is text."""
    stata = is_stata(file)
    if not stata and not file.head().startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return None
    content = replace(file, limit=min(file.limit, MAX_BYTES)).read()
    try:
        return _read_stata(file, content) if stata else _read_workbook(file, content)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # Damage surfaces as many kinds of error, and a panic in calamine is not even an Exception.
    except BaseException as error:
        raise InputError(
            f"{file} is truncated, damaged or locked ({quote(error)}). "
            "Download it again, or save it as CSV."
        ) from None


def find_in_sheet(label: str, grid: Grid, expected: Expected) -> SheetTable | None:
    titles: list[list[str]] = []
    for row in map(as_text, grid[: MAX_TITLE_ROWS + 1]):
        if found := expected.match(row, label):
            return SheetTable(label, *found, row, titles, grid[len(titles) + 1 :], len(titles) + 2)
        titles.append(row)
    return None


def as_text(row: Sequence[Any]) -> list[str]:
    """Cells as a CSV would hold them, with every digit.

    >>> as_text([7.0, " 007", 0.1, datetime.date(2016, 10, 14), None])
    ['7', '007', '0.1', '2016-10-14', '']
    """
    return [cell.strip(PADDING) if isinstance(cell, str) else _spell(cell) for cell in row]


def _spell(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0") if cell == cell else ""
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return "" if cell is None else str(cell)


def _read_stata(file: File, content: bytes) -> dict[str, Grid]:
    import pandas as pd

    table = pd.read_stata(io.BytesIO(content), convert_dates=False, convert_categoricals=False)
    _check_cells(file, table.size)
    columns = [table[name].tolist() for name in table]
    return {"": [list(table), *zip(*columns, strict=True)]}


def _read_workbook(file: File, content: bytes) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook

    if content.startswith(b"PK"):
        _check_unpacked_size(file, content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: dict[str, Grid] = {}
    cells = 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        _check_cells(file, cells)
        # Empty rows above the table stay, so that messages give the sheet's own row numbers.
        sheets[name] = [*[()] * (sheet.start or (0, 0))[0], *sheet.to_python()]
    return sheets


def _check_unpacked_size(file: File, content: bytes) -> None:
    """Calamine allocates a sheet's whole rectangle, so one far-off cell can exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not is_workbook(archive):
            raise too_deep(file)
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{file} unpacks to more than {MAX_BYTES // MB} MB, the limit for a workbook. "
                "Save the table as CSV."
            )
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                with archive.open(name) as sheet:
                    corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(8192))
                if corner:
                    width = sum((c - 64) * 26**k for k, c in enumerate(reversed(corner[1])))
                    _check_cells(file, width * int(corner[2]))


def _check_cells(file: File, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{file} spans {cells:,} cells, and the limit for this format is {MAX_CELLS:,}. "
            "Delete stray cells outside the table, or save it as CSV."
        )
