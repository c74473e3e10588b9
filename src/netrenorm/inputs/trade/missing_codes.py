"""`NA` is R's missing value, and also the two-letter code of Namibia."""

import logging

import pandas as pd

logger = logging.getLogger(__name__)


def is_missing(codes: pd.Series) -> pd.Series:
    """The empty cells of a whole column, and its NAs if it has several codes of three letters and
    no other of two.

    >>> [is_missing(pd.Series(["NA", *others])).any().item() for others in (["FR"], ["FRA", "PER"])]
    [False, True]
    """
    lengths = [len(code) for code in codes.unique() if code.isalpha() and code != "NA"]
    return codes.isin([""] if 2 in lengths or lengths.count(3) < 2 else ["", "NA"])


def without_uncoded(records: pd.DataFrame, uncoded: pd.Series, label: str) -> pd.DataFrame:
    """`records` has each record's row number in the column "row"."""
    if uncoded.any():
        rows = records["row"][uncoded]
        logger.warning(
            "%s has no country code in %d of its rows, from row %d on. They are left out. "
            "Among three-letter codes, NA is a missing one, and Namibia is NAM.",
            *(label, rows.nunique(), rows.min()),
        )
    return records[~uncoded]
