"""One year of the table that `read_gdp` makes."""

from collections.abc import Iterable

import pandas as pd

from netrenorm.errors import InputError


def gdp_of_year(table: pd.DataFrame, year: int, source: str) -> pd.DataFrame:
    """The columns code, name and gdp for `year`. `source` names the user's file in the refusal."""
    rows = table[table["year"] == year]
    if rows.empty:
        raise InputError(
            f"{source} has no GDP for {year}: its years are {describe_years(table['year'])}. "
            "Change `years`, or use a download that covers it."
        )
    return rows[["code", "name", "gdp"]].reset_index(drop=True)


def describe_years(years: Iterable[int]) -> str:
    """Years as runs, so that a gap shows.

    >>> describe_years([2003, 2000, 2001, 2002, 2011])
    '2000 to 2003, 2011'
    """
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and runs[-1][-1] == year - 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return ", ".join(f"{r[0]} to {r[-1]}" if len(r) > 1 else str(r[0]) for r in runs) or "none"
