"""`NA` is R's missing value, and also the two-letter code of Namibia."""

import logging

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.inputs.tables.rows import Rows

logger = logging.getLogger(__name__)


def is_na(rows: Rows, column: str) -> NDArray[np.bool_]:
    """The cells that say NA in a column whose other codes, two or more, have three letters."""
    marked = rows.matches(column, r"(?i)^N/?A$")
    if marked.any():
        others = pc.unique(rows.select(~marked).text(column)).to_pylist()
        lengths = [len(code) for code in others if code.isalpha()]
        if 2 in lengths or lengths.count(3) < 2:
            return rows.matches(column, r"(?i)^N/A$")
    return marked


def without_rows(rows: Rows, uncoded: NDArray[np.bool_]) -> Rows:
    if uncoded.any():
        logger.warning(
            "%s has no country code in %d of its rows, from row %d on. They are left out. "
            "Among three-letter codes, NA is a missing one, and Namibia is NAM.",
            *(rows.label, uncoded.sum(), rows.lines[uncoded][0]),
        )
    return rows.select(~uncoded)
