"""Rows of a table as text, with the checks that turn a column into names, codes or numbers."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.tables.headers import quote
from netrenorm.inputs.tables.notation import BadNumberError, Notation

# Spaces of all kinds, and the invisible marks that exports and pasting leave.
PADDING = " \t\r\n\0\x1a\u00a0\u2009\u200b\u202f\u3000\ufeff"
_CONTROL = r"[\x00-\x1f\x7f]"


@dataclass(frozen=True)
class Rows:
    """Some rows of one table. A column is named as in its form, or given by its position."""

    label: str
    header: Sequence[str]
    columns: dict[str, int]
    notation: Notation
    cells: pa.RecordBatch
    lines: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, keep: NDArray[np.bool_]) -> "Rows":
        if keep.all():
            return self
        return replace(self, cells=self.cells.filter(keep), lines=self.lines[keep])

    def without_blanks(self) -> "Rows":
        blank = np.ones(len(self), dtype=bool)
        for position in range(self.cells.num_columns):
            blank &= self.is_empty(position)
            if not blank.any():
                break
        return self.select(~blank)

    def is_empty(self, column: str | int) -> NDArray[np.bool_]:
        return pc.binary_length(self._trimmed(column)).to_numpy() == 0

    def matches(self, column: str | int, pattern: str) -> NDArray[np.bool_]:
        found = pc.match_substring_regex(self._trimmed(column), pattern)
        return found.to_numpy(zero_copy_only=False)

    def text(self, column: str | int) -> pa.Array:
        cells = self._trimmed(column)
        accented = pc.invert(pc.string_is_ascii(cells))
        if not pc.any(accented).as_py():
            return cells
        distinct = cells.filter(accented).dictionary_encode()
        composed = [compose(text) for text in distinct.dictionary.to_pylist()]
        return pc.replace_with_mask(cells, accented, pa.array(composed).take(distinct.indices))

    def names(self, column: str | int) -> pa.Array:
        """Text on one line, or "" if the table lacks this optional column."""
        if isinstance(column, str) and column not in self.columns:
            return pa.repeat("", len(self))
        return pc.replace_substring_regex(self.text(column), _CONTROL + "+", " ")

    def ids(self, column: str | int) -> pa.Array:
        self.refuse(self.is_empty(column), column, "is empty. Fill it in or remove its row.")
        self.refuse(self.matches(column, _CONTROL), column, "has a control character. Remove it.")
        return self.text(column)

    def codes(self, column: str) -> pa.Array:
        """Country codes, in capitals."""
        wrong = ~self.matches(column, r"^[A-Za-z0-9_-]{1,12}$")
        self.refuse(wrong, column, "is not a country code. Use ISO codes, such as FRA.")
        return pc.ascii_upper(self._trimmed(column))

    def integers(self, column: str, what: str, below: int) -> NDArray[np.int64]:
        """Whole numbers, also where they have been padded (004) or stored as floats (4.0)."""
        cells = self._trimmed(column)
        if not pc.all(pc.ascii_is_decimal(cells)).as_py():
            whole = self.matches(column, r"^\d+(\.\d+[eE]\+?\d+|[.,]0*)?$")
            self.refuse(~whole, column, f"is not {what}. Correct it or remove its row.")
            cells = pc.replace_substring(cells, ",", ".")
        values = pc.cast(cells, pa.float64()).to_numpy()
        wrong = (values >= below) | (values != np.floor(values))
        self.refuse(wrong, column, f"is not {what}. Correct it or remove its row.")
        return values.astype(np.int64)

    def years(self) -> NDArray[np.int64]:
        return self.integers("year", "a year", 10_000)

    def amounts(self, column: str | int) -> NDArray[np.float64]:
        """Numbers that are not negative, with NaN where one is missing."""
        return self.amount_columns([column])[:, 0]

    def amount_columns(self, columns: Sequence[str | int]) -> NDArray[np.float64]:
        cells = pa.concat_arrays([self.cells.column(self._position(c)) for c in columns])
        try:
            values = self.notation.parse(pc.utf8_trim(cells, PADDING))
            if (values < 0).any():
                index = int((values < 0).argmax())
                raise BadNumberError(index, "is negative. Correct it or remove its row.")
        except BadNumberError as error:
            column, row = divmod(error.index, len(self))
            raise self.error(row, columns[column], str(error)) from None
        return values.reshape(len(columns), len(self)).T

    def refuse(self, wrong: NDArray[np.bool_], column: str | int, message: str) -> None:
        """Stop at the first wrong row. `message` continues a sentence that quotes its cell."""
        if wrong.any():
            raise self.error(int(wrong.argmax()), column, message)

    def error(self, row: int, column: str | int, message: str) -> InputError:
        position = self._position(column)
        cell = self.cells.column(position)[row].as_py().strip(PADDING)
        name = quote(self.header[position]) if self.header[position] else position + 1
        return InputError(
            f"{self.label}, row {self.lines[row]}, column {name}: "
            f"{quote(cell) if cell else 'the cell'} {message}"
        )

    def _position(self, column: str | int) -> int:
        return self.columns[column] if isinstance(column, str) else column

    def _trimmed(self, column: str | int) -> pa.Array:
        return pc.utf8_trim(self.cells.column(self._position(column)), PADDING)


def compose(text: str) -> str:
    """One spelling for texts that look the same: macOS stores accents apart from their letters."""
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def as_cells(rows: Sequence[Sequence[str]], width: int) -> pa.RecordBatch:
    """Rows of `width` strings each, column by column."""
    columns = [pa.array([row[k] for row in rows], pa.string()) for k in range(width)]
    return pa.record_batch(columns, names=[str(k) for k in range(width)])
