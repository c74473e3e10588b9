"""One year's trade between countries, from BACI, UN Comtrade or a plain table of totals."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.tables.delimited import DelimitedTable
from netrenorm.inputs.tables.files import GB
from netrenorm.inputs.tables.headers import Expected, Form, key, listing
from netrenorm.inputs.tables.reader import Table, find_table, read_rows, without_repeats
from netrenorm.inputs.trade import comtrade
from netrenorm.inputs.trade.baci_release import (
    choose_list,
    locate_year,
    read_country_list,
    version_of,
)
from netrenorm.inputs.trade.baci_totals import no_such_year, total_products, warn_of_missing
from netrenorm.inputs.trade.country_rules import built_in_codes
from netrenorm.inputs.trade.missing_codes import is_missing, without_uncoded

logger = logging.getLogger(__name__)

MAX_BYTES = 32 * GB
MAX_UNLISTED_SHARE = 0.01
# In whole files, the countries that export nothing take far less than this share of imports.
_SUSPECT_SHARE = 0.05

_TRADE = Expected(
    "a trade table",
    [
        Form(
            {
                "year": "year t",
                "exporter": "exporter i",
                "importer": "importer j",
                "value": "value v",
            },
            {"product": "product k hs6"},
        ),
        comtrade.FORM,
    ],
    "Give BACI, a Comtrade export, or a table with the columns year, exporter, importer and value.",
    max_rows=20_000_000,
)


class Trade(NamedTuple):
    """`flows`: exporter, importer and value, in thousands of USD, for each directed pair.

    `codes`: code, iso3, name and listed, for each code in `flows`. `listed` is False for a number
    that BACI's country list lacks. `version`: BACI's, such as "HS92 V202601", or "".
    """

    flows: pd.DataFrame
    codes: pd.DataFrame
    version: str


def read_trade(path: str | Path, year: int, country_codes: str | Path | None = None) -> Trade:
    """Read BACI's zip, its unpacked folder or one year's CSV, a Comtrade export, or totals.

    `country_codes` names BACI's country list, in place of the one in the zip or folder.
    """
    file, lists = locate_year(Path(path), year, MAX_BYTES)
    table = find_table(file, _TRADE)
    if "reporter" in table.columns:
        flows = comtrade.read_reports(table, _TRADE, year)
        codes = _codes_in(flows)
        codes = codes.assign(iso3=comtrade.iso_codes(codes["code"]), name="", listed=True)
    elif _has_country_numbers(table):
        country_list = choose_list(file, lists, country_codes)
        known = read_country_list(country_list)
        # BACI's rows are parts of a total even where someone has dropped the product column.
        if "product" in table.columns or key(table.header[table.columns["value"]]) == "v":
            flows = total_products(table, year)
        else:
            flows = _read_totals(table, year, numbered=True)
        codes = _codes_in(flows).merge(known, on="code", how="left")
        codes = codes.assign(listed=codes["iso3"].notna()).fillna({"iso3": "", "name": ""})
        _check_listed(flows, codes, table.label, str(country_list))
    else:
        flows = _read_totals(table, year, numbered=False)
        codes = _codes_in(flows)
        codes = codes.assign(iso3=codes["code"], name="", listed=True)
    _check_complete(flows, table.label, year)
    return Trade(flows, codes, version_of(file.name))


def _has_country_numbers(table: Table) -> bool:
    if isinstance(table, DelimitedTable):
        # A small sample keeps this quick. Should it be at fault, the full reading will say so.
        with suppress(InputError):
            sample = table.parse(next(table.blocks(2**14), b"\n"), table.first_line)
            if len(sample):
                return bool(sample.matches("exporter", r"^\d").mean() > 0.5)
    return bool(next(read_rows(table, _TRADE)).matches("exporter", r"^\d").mean() > 0.5)


def _read_totals(table: Table, year: int, numbered: bool) -> pd.DataFrame:
    pair = ["exporter", "importer"]
    years: set[int] = set()
    parts = []
    for rows in read_rows(table, _TRADE):
        years_of_rows = rows.years()
        years.update(np.unique(years_of_rows).tolist())
        rows = rows.select(years_of_rows == year)
        part = pd.DataFrame({"row": rows.lines})
        for end in pair:
            if numbered:
                part[end] = pd.Series(rows.integers(end, "a country number", 10**6)).astype(str)
            else:
                part[end] = rows.codes(end).to_pandas()
        if "product" in table.columns:
            part["product"] = rows.text("product").to_pandas()
        parts.append(part.assign(value=rows.amounts("value")))
    if year not in years:
        raise no_such_year(table.label, year, years)
    records = pd.concat(parts, ignore_index=True)
    uncoded = is_missing(records["exporter"]) | is_missing(records["importer"])
    records = without_uncoded(records, uncoded, table.label)
    warn_of_missing(table.label, int(records["value"].isna().sum()))
    keys = [*pair, "product"] if "product" in table.columns else pair
    records = without_repeats(records.dropna(subset="value"), keys, "value", table.label)
    return records.groupby(pair, as_index=False)["value"].sum()


def _codes_in(flows: pd.DataFrame) -> pd.DataFrame:
    codes = pd.concat([flows["exporter"], flows["importer"]]).drop_duplicates()
    return codes.sort_values(ignore_index=True).to_frame("code")


def _check_listed(flows: pd.DataFrame, codes: pd.DataFrame, data: str, country_list: str) -> None:
    unlisted = codes["code"][~codes["listed"]]
    touched = flows["exporter"].isin(unlisted) | flows["importer"].isin(unlisted)
    carried, total = flows["value"][touched].sum(), flows["value"].sum()
    if carried > MAX_UNLISTED_SHARE * total:
        raise InputError(
            f"{country_list} lacks the numbers {listing(unlisted, 8)}, which carry "
            f"{carried / total:.1%} of the trade in {data}. It is probably from another release "
            "of BACI. Set `country_codes` to the list that came with the trade data."
        )


def _check_complete(flows: pd.DataFrame, label: str, year: int) -> None:
    total = flows["value"].sum()
    if total == 0:
        raise InputError(f"{label} has no positive value for {year}. Check its value column.")
    flows = flows[~flows["importer"].isin(built_in_codes("aggregate", "unspecified"))]
    # A sorted CSV that is cut at the end of a row shows only by the exporters that it has lost.
    silent = flows[~flows["importer"].isin(flows["exporter"].unique())]
    share = silent["value"].sum() / (flows["value"].sum() or total)
    # In a small table, one country may well only import. In BACI all of them export.
    several = silent["importer"].nunique() > 1 or silent["importer"].str.isdecimal().any()
    if share > _SUSPECT_SHARE and several:
        logger.warning(
            "In %s, %.0f%% of trade goes to countries that export nothing. "
            "Check that the file is not cut short or filtered.",
            label,
            100 * share,
        )
