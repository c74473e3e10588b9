"""Numbers as people write them: with a decimal point or comma, and thousands separators or none."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

# A dash is not among them: accountants write it for zero.
_MISSING = ["", ".", "..", "...", "NA", "N/A", "#N/A", "<NA>", "NaN", "NULL", "None"]
MISSING = sorted({form for word in _MISSING for form in (word, word.lower(), word.upper())})

# Sums of numbers above this could overflow.
LARGEST = 1e280

_OTHER = {".": ",", ",": "."}
_LEAD = r"^[+-]?[1-9]\d{0,2}"
_GAP = "[ \u00a0\u202f\u2009'’]"
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_REMEDY = "Save the table with a decimal point, no thousands separators and commas between cells."


class BadNumberError(Exception):
    """The cell at `index` cannot be read. The message continues a sentence that quotes it."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


@dataclass
class Notation:
    """What a table has shown so far of how it writes numbers.

    1.234 and 1,234 each have two readings, so they are read only once another cell settles it.
    The exception is `assume_point`, for formats in which a bare point is a decimal point.

    >>> Notation().parse(pa.array(["1.234", "1.234,5", "12,5", ".."])).tolist()
    [1234.0, 1234.5, 12.5, nan]
    """

    assume_point: bool = False
    decimal: str | None = None
    grouped: bool = False

    def parse(self, cells: pa.Array) -> NDArray[np.float64]:
        """Finite numbers from trimmed text, with NaN for a missing value."""
        cells = pc.if_else(pc.is_in(cells, pa.array(MISSING)), None, cells)
        numbers = self._parse_plain(cells)
        if numbers is None:
            cells = self._standardize(cells)
            _refuse(~_match(cells, _PLAIN), cells, "is not a number. Correct it or remove its row.")
            numbers = pc.cast(cells, pa.float64())
        values = numbers.to_numpy(zero_copy_only=False)
        _refuse(
            ~(abs(values) <= LARGEST),
            cells,
            "is infinite or too large. Correct it or remove its row.",
        )
        return values

    def _parse_plain(self, cells: pa.Array) -> pa.Array | None:
        """The usual case, at Arrow's speed."""
        if self.decimal != "." and not (self.assume_point and self.decimal is None):
            return None
        try:
            numbers = pc.cast(cells, pa.float64())
        except pa.ArrowInvalid:
            return None
        if self.decimal is None and pc.any(pc.match_substring(cells, ".")).as_py():
            self.decimal = "."
        return numbers

    def _standardize(self, cells: pa.Array) -> pa.Array:
        spaced = _match(cells, rf"{_LEAD}({_GAP}\d{{3}})+([.,]\d*)?$")
        if spaced.any():
            cells = pc.if_else(spaced, pc.replace_substring_regex(cells, _GAP, ""), cells)
        unclear = {mark: _match(cells, rf"{_LEAD}[{mark}]\d{{3}}$") for mark in _OTHER}
        thousands = {}
        for mark, other in _OTHER.items():
            thousands[other] = _match(cells, rf"{_LEAD}([{other}]\d{{3}})+([{mark}]\d*)?$")
            grouped = thousands[other] & ~unclear[other]
            fraction = _match(cells, rf"^[+-]?\d*[{mark}]\d+([eE][+-]?\d+)?$") & ~unclear[mark]
            if self.decimal == other:
                message = f"does not fit the decimal mark '{other}' of other cells. {_REMEDY}"
                _refuse(grouped | fraction, cells, message)
            elif (grouped | fraction).any():
                self.decimal = mark
                self.grouped |= bool(grouped.any())
        if self.decimal is None and self.assume_point and unclear["."].any():
            self.decimal = "."
        for mark in _OTHER:
            if self.decimal != mark and not self.grouped:
                message = f"is ambiguous: '{mark}' may mark decimals or thousands. {_REMEDY}"
                _refuse(unclear[mark], cells, message)
        if self.decimal is None:
            return cells
        separator = _OTHER[self.decimal]
        cells = pc.if_else(thousands[separator], pc.replace_substring(cells, separator, ""), cells)
        return pc.replace_substring(cells, ",", ".") if self.decimal == "," else cells


def _match(cells: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return pc.match_substring_regex(cells, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def _refuse(wrong: NDArray[np.bool_], cells: pa.Array, message: str) -> None:
    if wrong.any():
        wrong = wrong & cells.is_valid().to_numpy(zero_copy_only=False)
        if wrong.any():
            raise BadNumberError(int(wrong.argmax()), message)
