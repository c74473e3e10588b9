"""Countries' GDP, from any of the World Bank's downloads or from a tidy table."""

import datetime
import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.tables.files import MB, File, open_file
from netrenorm.inputs.tables.headers import Expected, Form
from netrenorm.inputs.tables.reader import Table, find_table, read_rows, without_repeats
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.tables.text import is_json
from netrenorm.inputs.trade.gdp_api import read_reply
from netrenorm.inputs.trade.gdp_indicators import (
    choose_indicator,
    identify,
    indicators_in_titles,
    names_an_indicator,
)
from netrenorm.inputs.trade.missing_codes import is_missing, without_uncoded

logger = logging.getLogger(__name__)

MAX_BYTES = 500 * MB
MAX_VALUES = 1_000_000
# Any set of countries has a GDP above this, and no GDP per capita or in millions comes near it.
_SMALLEST_LARGEST_GDP = 1e8


def _year_columns(header: Sequence[str]) -> dict[int, int]:
    """Position and year of columns named 2011, 2011 [YR2011], YR2011 or, by R, X2011."""
    pattern = r"(?i)(?:x|yr|y|gdp)?[ _]?((?:1[89]|2[01])\d\d)(?:\.0)?(?:\W*yr\1\W*)?"
    found = {position: re.fullmatch(pattern, name) for position, name in enumerate(header)}
    return {position: int(match[1]) for position, match in found.items() if match}


_CODE = {
    "code": "country_code iso3 iso3c iso3_code countryiso3code iso_code code ref_area economy "
    "iso2 iso2c iso country"
}
_YEAR = {"year": "year time date time_period"}
_LABELS = {
    "short_code": "iso2c iso2",
    "name": "country_name name ref_area_label country entity",
    "indicator": "indicator_code series_code indicator_id indicator series",
    "indicator_name": "indicator_name series_name indicator_label",
}
# With `labels=True`, wbgapi writes these beside its columns `series` and `time`.
_CAPTIONS = ("Series", "Time")
_GDP = Expected(
    "a GDP table",
    [
        Form(_CODE, _LABELS, lambda header: bool(_year_columns(header)), True, _CAPTIONS),
        Form(_CODE | _YEAR | {"gdp": "gdp value obs_value"}, _LABELS, ragged=True),
        Form(
            _CODE | _YEAR,
            _LABELS,
            lambda header: any(map(names_an_indicator, header)),
            True,
            _CAPTIONS,
        ),
    ],
    "Give the World Bank's download of NY.GDP.MKTP.CD, "
    "or a table with the columns code, year and gdp.",
    max_rows=20_000_000,
)


class Gdp(NamedTuple):
    """`table`: code, name, year and gdp, in USD. `updated`: the file's own date, or ""."""

    table: pd.DataFrame
    updated: str


def read_gdp(path: str | Path) -> Gdp:
    """Read every year's GDP. Missing values are left out; aggregates such as WLD are not."""
    file = open_file(path, MAX_BYTES)
    records, updated = read_reply(file) if is_json(file) else _read_table(file)
    if records.empty:
        raise InputError(f"{file} has no GDP values. Download it again with the years in use.")
    table = without_repeats(records, ["code", "year"], "gdp", str(file))
    if table["gdp"].max() < _SMALLEST_LARGEST_GDP:
        logger.warning(
            "The largest GDP in %s is %g. It is taken as total GDP in US dollars: "
            "check that it is not per capita, or in millions.",
            file,
            table["gdp"].max(),
        )
    return Gdp(table[["code", "name", "year", "gdp"]], _iso_date(updated))


def _read_table(file: File) -> tuple[pd.DataFrame, str]:
    table = find_table(file, _GDP)
    notes = [" ".join(row) for row in table.titles]
    values = _value_columns(table, file.name)
    indicator = next((c for c in ("indicator", "indicator_name") if c in table.columns), None)
    found: set[str] = set()
    parts = []
    for rows in read_rows(table, _GDP):
        notes += rows.select(rows.matches(0, "(?i)^last updated")).text(0).to_pylist()
        rows = _with_values(rows, values)
        if indicator is None:
            parts.append(_records(rows, values))
        else:
            names = rows.ids(indicator)
            for name in pc.unique(names).to_pylist():
                found.add(name)
                if code := identify(name):
                    selected = rows.select(pc.equal(names, name).to_numpy(zero_copy_only=False))
                    parts.append(_records(selected, values).assign(indicator=code))
        if sum(map(len, parts)) > MAX_VALUES:
            raise _too_many_values(table.label)
    if found:
        chosen = choose_indicator(found, table.label)
        parts = [part[part.pop("indicator") == chosen] for part in parts]
    dates = re.findall(r"(?i)last updated(?: date)?\W*(\d[\w/.-]*)", "\n".join(notes))
    if not parts:
        return pd.DataFrame(), ""
    records = _with_one_code(pd.concat(parts, ignore_index=True), table.label)
    return records, dates[0] if dates else ""


def _too_many_values(label: str) -> InputError:
    return InputError(
        f"{label} has more than {MAX_VALUES:,} GDP values, which is the limit. "
        "Keep one for each country and year."
    )


def _value_columns(table: Table, file_name: str) -> list[int]:
    if "year" in table.columns and "gdp" not in table.columns:
        names = [name for name in table.header if names_an_indicator(name)]
        chosen = choose_indicator(names, table.label)
        return [k for k, name in enumerate(table.header) if identify(name) == chosen]
    if not {"indicator", "indicator_name"} & table.columns.keys():
        titles = [cell for row in table.titles for cell in row]
        if stated := indicators_in_titles(titles, file_name):
            choose_indicator(stated, table.label)
    return [table.columns["gdp"]] if "gdp" in table.columns else list(_year_columns(table.header))


def _with_values(rows: Rows, values: list[int]) -> Rows:
    """Without footnotes, which have no values."""
    return rows.select(np.logical_or.reduce([~rows.is_empty(k) for k in values]))


def _codes(rows: Rows, column: str) -> NDArray[np.object_]:
    codes = np.full(len(rows), "", dtype=object)
    if column in rows.columns:
        given = ~rows.is_empty(column)
        codes[given] = rows.select(given).codes(column).to_pylist()
    return codes


def _with_one_code(records: pd.DataFrame, label: str) -> pd.DataFrame:
    """R's WDI has two codes a row, and lacks the longer for some countries. Totals have none."""
    lacking, short = is_missing(records["code"]), records.pop("short_code")
    records["code"] = records["code"].mask(lacking, short)
    return without_uncoded(records, lacking & is_missing(short), label)


def _years(rows: Rows) -> NDArray[np.int64]:
    # wbgapi writes a year as YR2011.
    if len(rows) and rows.matches("year", r"^YR\d{4}$").all():
        return np.asarray(pc.utf8_slice_codeunits(rows.text("year"), 2).cast("int64"))
    return rows.years()


def _records(rows: Rows, values: list[int]) -> pd.DataFrame:
    gdp = rows.amount_columns(values)
    row, column = np.nonzero(~np.isnan(gdp))
    if len(row) > MAX_VALUES:
        raise _too_many_values(rows.label)
    if "year" in rows.columns:
        years = _years(rows)[row]
    else:
        years = np.array(list(_year_columns(rows.header).values()))[column]
    rounded = sum(int(rows.matches(k, r"^\d([.,]\d{1,5})?E\+\d\d$").sum()) for k in values)
    if rounded:
        logger.warning(
            "%s has %d values in the form 1.23457E+11, to which Excel rounds large numbers when "
            "it saves a CSV. Use the original download to keep their other digits.",
            rows.label,
            rounded,
        )
    return pd.DataFrame(
        {
            **{
                name: pd.Series(_codes(rows, name)[row], dtype=str)
                for name in ("code", "short_code")
            },
            "name": rows.names("name").take(row).to_pandas(),
            "year": years,
            "gdp": gdp[row, column],
            "row": rows.lines[row],
        }
    )


def _iso_date(text: str) -> str:
    """A date as year-month-day, or as it was written if day and month could be either way round.

    >>> _iso_date("7/22/2016"), _iso_date("22.07.2016"), _iso_date("11/12/2015")
    ('2016-07-22', '2016-07-22', '11/12/2015')
    """
    readings = set()
    for layout in ("%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"):
        with suppress(ValueError):
            readings.add(datetime.datetime.strptime(text, layout).date().isoformat())
    return readings.pop() if len(readings) == 1 else text
