"""Tables in text files: CSV and its relatives."""

import csv
import io
import logging
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from netrenorm.errors import InputError
from netrenorm.inputs.tables.files import MB, File
from netrenorm.inputs.tables.headers import MAX_TITLE_ROWS, Expected, Form, quote
from netrenorm.inputs.tables.notation import Notation
from netrenorm.inputs.tables.rows import PADDING, Rows, as_cells
from netrenorm.inputs.tables.text import count_lines, decode, row_blocks

logger = logging.getLogger(__name__)

_BLOCK = 8 * MB
_NARROW = 12
MAX_PADDED_CELLS = 100_000_000
# Small files are often typed, and then often end without a line break.
_LONGEST_TYPED_FILE = 500


@dataclass
class DelimitedTable:
    """A table whose header has been found. Its rows are read on demand, block by block."""

    file: File
    form: Form
    columns: dict[str, int]
    header: list[str]
    titles: list[list[str]]
    delimiter: str
    notation: Notation
    offset: int  # bytes up to the first row
    spare: int  # empty cells after each row, from a trailing delimiter
    warn_of_encoding: bool = True

    @property
    def label(self) -> str:
        return str(self.file)

    @property
    def first_line(self) -> int:
        return len(self.titles) + 2

    def blocks(self, size: int) -> Generator[bytes, None, None]:
        return row_blocks(self.file, size, skip=self.offset)

    def batches(self) -> Iterator[Rows]:
        line = self.first_line
        # Arrow pays for each column of each block, so a matrix needs large ones.
        for block in self.blocks(_BLOCK if len(self.header) < 1000 else 4 * _BLOCK):
            yield self.parse(block, line)
            line += count_lines(block)

    def parse(self, block: bytes, line: int) -> Rows:
        """The rows of a block that starts on `line`."""
        block = self._as_utf8(block, line)
        ended = block.endswith((b"\n", b"\r"))
        cells = self.parse_regular(block, dict.fromkeys(range(len(self.header)), pa.string()))
        if cells is None:
            cells, lines = self._parse_irregular(block.decode(), line, ended)
        else:
            lines = line + np.arange(cells.num_rows)
        rows = Rows(self.label, self.header, self.columns, self.notation, cells, lines)
        rows = rows.without_blanks()
        if not ended and len(rows) and rows.lines[-1] > _LONGEST_TYPED_FILE:
            logger.warning(
                "%s ends without a line break, at row %d. Check that it is not cut short.",
                self.label,
                rows.lines[-1],
            )
        return rows

    def parse_regular(
        self, block: bytes, types: dict[int, pa.DataType], decimal: str = "."
    ) -> pa.RecordBatch | None:
        """The columns in `types`, by Arrow, or None unless each line is one well-formed row."""
        quoted = b'"' in block
        if quoted and (block.count(b'"') % 2 or f'{self.delimiter} "'.encode() in block):
            return None
        width = len(self.header)
        # Arrow pads an empty line to the full width, which in a wide table can exhaust the memory.
        if width + self.spare > _NARROW and count_lines(block) * (width + self.spare) > 2 * len(
            block
        ):
            return None
        spare = dict.fromkeys(range(width, width + self.spare), pa.null())
        named = {str(position): kind for position, kind in (types | spare).items()}
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(
                    column_names=[str(k) for k in range(width + self.spare)],
                    block_size=len(block) + 1,
                    use_threads=False,
                ),
                arrow_csv.ParseOptions(
                    delimiter=self.delimiter,
                    quote_char='"' if quoted else False,
                    ignore_empty_lines=False,
                ),
                arrow_csv.ConvertOptions(
                    column_types=named,
                    include_columns=list(named),
                    null_values=[""] if spare else [],
                    decimal_point=decimal,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if not table.num_rows or (quoted and table.num_rows != count_lines(block)):
            return None
        return table.select(range(len(types))).combine_chunks().to_batches()[0]

    def _parse_irregular(
        self, text: str, first: int, ended: bool
    ) -> tuple[pa.RecordBatch, NDArray[np.int64]]:
        # Strict parsing catches a stray quote that swallows rows, but also spaces after a quote.
        text = re.sub(rf'" +(?=[{re.escape(self.delimiter.strip(" "))}\r\n]|$)', '"', text)
        reader = csv.reader(
            io.StringIO(text, newline=""),
            delimiter=self.delimiter,
            skipinitialspace=True,
            strict=True,
        )
        rows, lines, line, width = [], [], first, len(self.header)
        try:
            for row in reader:
                if "".join(row).strip(PADDING):
                    if len(row) != width:
                        self._check_width(row, line, ended)
                    rows.append(row + [""] * (width - len(row)))
                    lines.append(line)
                    if len(rows) * width > MAX_PADDED_CELLS:
                        raise InputError(
                            f"{self.label} has {width:,} columns and too many rows that stop "
                            f"short of them, by row {line}. Complete or remove those rows."
                        )
                line = first + reader.line_num
        except csv.Error:
            raise InputError(
                f"{self.label}, row {line}: a quotation mark is misplaced or never closed. "
                "Correct it or, if the file is cut short, download it again."
            ) from None
        return as_cells(rows, width), np.array(lines, dtype=np.int64)

    def _check_width(self, row: list[str], line: int, ended: bool) -> None:
        width = len(self.header)
        where = f"{self.label}, row {line}: {quote(self.delimiter.join(row))} has"
        if "".join(row[width:]).strip(PADDING):
            raise InputError(
                f"{where} more cells than the header's {width}. "
                f"Name every column, and put quotes around any cell that holds {self.delimiter!r}."
            )
        footnote = len(row) == 1 and ":" in row[0]
        if len(row) < width and not (self.form.ragged and (ended or footnote)):
            raise InputError(
                f"{where} {len(row)} of the header's {width} cells. "
                "Complete or remove the row or, if the file is cut short, download it again."
            )

    def _as_utf8(self, block: bytes, line: int) -> bytes:
        try:
            block.decode()
        except UnicodeDecodeError as error:
            if self.warn_of_encoding:
                self.warn_of_encoding = False
                logger.warning(
                    "%s is not UTF-8 (row %d), and is read as Windows-1252. "
                    "If names look wrong, save it again as CSV in UTF-8.",
                    self.label,
                    line + count_lines(block[: error.end]) - 1,
                )
            return decode(block).encode()
        return block


def first_lines(file: File) -> list[bytes]:
    with closing(row_blocks(file, MB)) as blocks:
        start = next(blocks, b"")
        # A title with a lone quotation mark ends the first block early.
        if len(start) < MB // 2:
            start += next(blocks, b"")
    return start.splitlines(keepends=True)[: MAX_TITLE_ROWS + 1]


def candidate_rows(lines: list[bytes]) -> Iterator[tuple[int, str, list[str]]]:
    """Each line, split at each delimiter that it holds."""
    for number, line in enumerate(lines):
        for delimiter in ",;\t|":
            if delimiter.encode() in line:
                yield number, delimiter, _split(line, delimiter)
    # Titles and notes have spaces too, so those delimit only a header with just comments above it.
    for number, line in enumerate(lines):
        if line.strip():
            yield number, " ", _split(line, " ")
            if not line.startswith((b"#", b"%")):
                return


def find_delimited(file: File, expected: Expected) -> DelimitedTable | None:
    """The delimiter is the one that splits some line into a header that is expected."""
    lines = first_lines(file)
    for number, delimiter, header in candidate_rows(lines):
        if expected.match(header, str(file)) is None:
            continue
        while not header[-1]:
            header.pop()
        below = [line for line in lines[number + 1 : number + 21] if line.strip()]
        if _has_row_names(below, delimiter, len(header)):
            header.insert(0, "")
        if found := expected.match(header, str(file)):
            return DelimitedTable(
                file,
                *found,
                header=header,
                titles=[_split(line, delimiter) for line in lines[:number]],
                delimiter=delimiter,
                notation=Notation(assume_point=delimiter == ","),
                offset=sum(map(len, lines[: number + 1])),
                spare=max(0, len(_split(below[0], delimiter)) - len(header)) if below else 0,
            )
    return None


def _has_row_names(lines: list[bytes], delimiter: str, width: int) -> bool:
    """R's `write.table` starts each row with a quoted name, for which the header has no cell."""
    rows = [_split(line, delimiter) for line in lines if line.startswith(b'"')]
    fitting = {row[0] for row in rows if len(row) == width + 1 and row[-1]}
    return 0 < len(fitting) == len(lines)


def _split(line: bytes, delimiter: str) -> list[str]:
    text = decode(line).strip("\r\n\ufeff").removeprefix("# ")
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip(PADDING) for cell in cells]
