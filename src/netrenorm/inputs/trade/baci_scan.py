"""A compiled scanner for BACI's rows as CEPII writes them: digits, padding and nothing else."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel

_OTHER, _YEAR, _EXPORTER, _IMPORTER, _PRODUCT, _VALUE = range(6)
_ROLES = {
    "year": _YEAR,
    "exporter": _EXPORTER,
    "importer": _IMPORTER,
    "product": _PRODUCT,
    "value": _VALUE,
}
_LF, _CR, _SPACE, _QUOTE, _ZERO, _NINE = b'\n\r "09'
_SHORTEST_ROW = len("1,1,1,1\n")
# Twelve digits and three decimals are exact in a float.
_MOST_DIGITS = 12
_ONE = np.uint64(1)


def scan_rows(
    block: bytes,
    columns: Mapping[str, int],
    width: int,
    delimiter: str,
    decimal: str,
    year: int,
    codes: int,
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.int64]] | None:
    """The pair and the dollars of each run of rows of one pair, and each row's pair and product.

    A pair is exporter × `codes` + importer. The result is None unless every row is of `year`, has
    `width` unquoted cells and has a value with at most three decimals.
    """
    if not block.endswith(b"\n") or delimiter in (" ", decimal):
        return None
    roles = np.full(width, _OTHER, dtype=np.uint8)
    for name, position in columns.items():
        roles[position] = _ROLES[name]
    most = len(block) // _SHORTEST_ROW
    pairs, dollars, flows = np.empty(most, np.int64), np.empty(most), np.empty(most, np.int64)
    text = np.frombuffer(block, np.uint8)
    rows, runs = _scan(
        text, roles, ord(delimiter), ord(decimal), year, codes, pairs, dollars, flows
    )
    return (pairs[:runs].copy(), dollars[:runs].copy(), flows[:rows]) if rows else None


@kernel
def _scan(
    text: NDArray[np.uint8],
    roles: NDArray[np.uint8],
    delimiter: int,
    decimal: int,
    year: int,
    codes: int,
    pairs: NDArray[np.int64],
    dollars: NDArray[np.float64],
    flows: NDArray[np.int64],
) -> tuple[int, int]:
    # Every loop stops at a line feed and the text ends in one, so no index can pass its end.
    # The index is unsigned, which spares the check for a negative one.
    at, rows, runs, last = np.uint64(0), 0, 0, len(roles) - 1
    while at < np.uint64(len(text)):
        exporter = importer = product = value = 0
        for column in range(len(roles)):
            role = roles[column]
            if role == _OTHER:
                while text[at] != delimiter and text[at] >= _SPACE and text[at] != _QUOTE:
                    at += _ONE
            else:
                while text[at] == _SPACE:
                    at += _ONE
                start, number = at, 0
                while _ZERO <= text[at] <= _NINE:
                    number = 10 * number + (text[at] - _ZERO)
                    at += _ONE
                if not 0 < np.int64(at - start) <= _MOST_DIGITS:
                    return 0, 0
                if role == _VALUE:
                    value = 1000 * number
                    if text[at] == decimal:
                        at += _ONE
                        for place in (100, 10, 1):
                            if not _ZERO <= text[at] <= _NINE:
                                break
                            value += place * (text[at] - _ZERO)
                            at += _ONE
                elif role == _EXPORTER:
                    exporter = number
                elif role == _IMPORTER:
                    importer = number
                elif role == _PRODUCT:
                    product = number
                elif number != year:
                    return 0, 0
            if column == last and text[at] == _CR:
                at += _ONE
            if text[at] != (_LF if column == last else delimiter):
                return 0, 0
            at += _ONE
        if exporter >= codes or importer >= codes or product >> 32:
            return 0, 0
        pair = exporter * codes + importer
        if runs == 0 or pairs[runs - 1] != pair:
            pairs[runs], dollars[runs] = pair, 0
            runs += 1
        dollars[runs - 1] += value
        flows[rows] = pair << 32 | product
        rows += 1
    return rows, runs
