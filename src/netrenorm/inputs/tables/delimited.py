"""Tables in text files: CSV and its relatives."""

import csv
import io
import logging
import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from netrenorm.errors import InputError
from netrenorm.inputs.tables.code_pages import decode
from netrenorm.inputs.tables.comments import single_spaced, without_attributes, without_comments
from netrenorm.inputs.tables.files import MB, File
from netrenorm.inputs.tables.headers import Form, quote
from netrenorm.inputs.tables.notation import Notation
from netrenorm.inputs.tables.rows import PADDING, Rows, as_cells
from netrenorm.inputs.tables.text import count_lines, row_blocks, warn_of_guess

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
    first_line: int
    spare: int  # empty cells after each row, from a trailing delimiter
    informal: bool = False  # as in Expected
    backslashes: bool = False  # escape quotation marks, as graph-tool does
    spaced_start: bool = False  # the first row has spaces in place of the delimiter
    warn_of_encoding: bool = True
    comments: int = 0  # lines skipped so far

    @property
    def label(self) -> str:
        return str(self.file)

    def blocks(self, size: int) -> Generator[bytes, None, None]:
        return row_blocks(self.file, size, skip=self.offset)

    def batches(self) -> Iterator[Rows]:
        line, self.comments = self.first_line, 0
        # Arrow pays for each column of each block, so a matrix needs large ones.
        for block in self.blocks(_BLOCK if len(self.header) < 1000 else 4 * _BLOCK):
            yield self.parse(block, line)
            line += count_lines(block)

    def parse(self, block: bytes, line: int) -> Rows:
        """The rows of a block that starts on `line`."""
        block = self._as_utf8(block, line)
        ended = block.endswith((b"\n", b"\r"))
        if self.spaced_start and line == self.first_line:
            start = re.split(rb"[\r\n]", block, maxsplit=1)[0]
            block = self.delimiter.encode().join(start.split()) + block[len(start) :]
        if self.informal:
            block = self._as_plain_csv(block)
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

    def _as_plain_csv(self, block: bytes) -> bytes:
        if self.backslashes:
            block = re.sub(rb'\\([\\"])', lambda found: found[1].replace(b'"', b'""'), block)
        block, count = without_comments(block)
        self.comments += count
        return single_spaced(block) if self.delimiter == " " else without_attributes(block)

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
                if self.informal and 0 < len(row) != width and row[0].startswith(("#", "%")):
                    self.comments += 1
                elif "".join(row).strip(PADDING):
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
                row = line + count_lines(block[: error.end]) - 1
                warn_of_guess(self.label, "Windows-1252", f" (row {row})")
            return decode(block).encode()
        return block
