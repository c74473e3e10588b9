"""UN Comtrade's exports, and the tables of its R and Python clients.

A row is what one reporter says of its trade with one partner, in USD. The same goods can appear
many times: in a total and in its parts, and once more in the partner's own report.
"""

import logging

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.tables.headers import Expected, Form, key
from netrenorm.inputs.tables.reader import Table, read_rows, without_repeats
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.trade.baci_totals import no_such_year, warn_of_missing
from netrenorm.inputs.trade.cities import country_table
from netrenorm.inputs.trade.country_rules import built_in_codes

logger = logging.getLogger(__name__)

_UNKNOWN_PAIRS_WARNED = 0.05

# Each way to break a flow down: the names of its column, and the codes of its total.
_BREAKDOWNS = {
    "second_partner": ("partner2Code 2nd_partner_code second_partner_code", "0?"),
    "transport": ("motCode mode_of_transport_code", "0?"),
    "customs": ("customsCode customs_proc_code", "(C00)?"),
    "supply": ("mosCode", "0?"),
    "period": ("period", r"(\d{4})?"),
}
FORM = Form(
    {
        "year": "refYear year yr period",
        "reporter": "reporterISO rt3ISO reporterCode rtCode",
        "partner": "partnerISO pt3ISO partnerCode ptCode",
        "flow": "flowCode flowDesc trade_flow rgDesc trade_flow_code rgCode",
        "value": "primaryValue trade_value_usd trade_value_us TradeValue",
    },
    {
        "reporter_number": "reporterCode rtCode",
        "partner_number": "partnerCode ptCode",
        "product": "cmdCode commodity_code",
        "classification": "classificationCode classification pfCode",
        "type": "typeCode",
        **{name: columns for name, (columns, _) in _BREAKDOWNS.items()},
    },
)
# Imports and exports, each as the whole and then as ever smaller, overlapping, kinds of part.
_FLOWS = {
    True: [
        "M import imports 1",
        "FM RM foreign_import re-import re-imports 4",
        "MIP MOP import_of_goods_for_inward_processing import_of_goods_after_outward_processing",
        "MIF import_on_intra-firm_trade",
    ],
    False: [
        "X export exports 2",
        "DX RX domestic_export re-export re-exports 3",
        "XIP XOP export_of_goods_after_inward_processing export_of_goods_for_outward_processing",
        "XIF export_on_intra-firm_trade",
    ],
}
_IS_IMPORT = {key(name): side for side in _FLOWS for name in " ".join(_FLOWS[side]).split()}
_DEPTH = {
    key(name): depth
    for kinds in _FLOWS.values()
    for depth, names in enumerate(kinds)
    for name in names.split()
}
_REPORT = ["reporter", "partner", "is_import"]
_DETAIL = ["classification", "product", "flow", *_BREAKDOWNS]


def read_reports(table: Table, expected: Expected, year: int) -> pd.DataFrame:
    """The columns exporter, importer and value, in thousands of USD, with each flow once."""
    years: set[int] = set()
    parts = []
    for rows in read_rows(table, expected):
        years_of_rows = rows.years()
        years.update(np.unique(years_of_rows).tolist())
        if (years_of_rows == year).any():
            parts.append(_records(rows.select(years_of_rows == year)))
    if year not in years:
        raise no_such_year(table.label, year, years)
    records = _between_places(pd.concat(parts, ignore_index=True), table.label)
    records = without_repeats(records, [*_REPORT, *_DETAIL], "value", table.label)
    distinct = _without_parts(records)
    if len(distinct) < len(records):
        logger.warning(
            "%s has %d rows that are part of a total in another row. They are left out.",
            *(table.label, len(records) - len(distinct)),
        )
    # A download can give the same trade in several classifications of products.
    sums = distinct.groupby([*_REPORT, "classification"])["value"].sum()
    reports = sums.groupby(_REPORT).max().reset_index()
    _warn_of_silent_countries(reports, table.label)
    return _one_side(reports, table.label)


def _records(rows: Rows) -> pd.DataFrame:
    def text(column: str) -> pd.Series:
        cells = rows.names(column).to_pandas().str.upper()
        return cells.mask(cells.isin(["NA", "N/A"]), "").str.removesuffix(".0")

    flow = text("flow")
    flow = flow.map({name: key(name) for name in flow.unique()})
    remedy = "is not a flow that Comtrade knows. Use Import or Export (M or X)."
    rows.refuse(~flow.isin(_DEPTH).to_numpy(), "flow", remedy)
    records = pd.DataFrame({name: text(name) for name in ["type", *_DETAIL]})
    # R and Excel drop the 0 that the first chapters of the Harmonized System start with.
    product = records["product"]
    short = product.str.fullmatch(r"\d(\d\d)*") & records["classification"].str.match("H|$")
    records["product"] = product.mask(short, "0" + product)
    for end in "reporter", "partner":
        letters, number = text(end), text(f"{end}_number")
        records[end] = letters.where(letters.str.fullmatch("[A-Z]{3}") | (number == ""), number)
        records[end] = records[end].str.replace(r"^0+(\d)", r"\1", regex=True)
    return records.assign(
        flow=flow, is_import=flow.map(_IS_IMPORT), value=rows.amounts("value"), row=rows.lines
    )


def _between_places(records: pd.DataFrame, label: str) -> pd.DataFrame:
    """The rows that give a value of goods, and whose two ends are known and are not totals."""
    warn_of_missing(label, int(records["value"].isna().sum()))
    ends = records[["reporter", "partner"]]
    unusable = {"no country code": (ends == "").any(axis=1), "services": records["type"] == "S"}
    for what, wrong in unusable.items():
        if wrong.any():
            logger.warning(
                "%s has %s in %d of its rows. They are left out.", label, what, wrong.sum()
            )
    totals = ends.isin(built_in_codes("aggregate")).any(axis=1)
    records = records[~np.logical_or.reduce([totals, records["value"].isna(), *unusable.values()])]
    if records.empty:
        raise InputError(
            f"{label} has no trade in goods between two countries, once the partner World is left "
            "out. Download it again, with all partners."
        )
    return records


def _without_parts(records: pd.DataFrame) -> pd.DataFrame:
    """Where a report has both a total and its parts, keep the total."""
    depths = [records["flow"].map(_DEPTH)]
    depths += [~records[name].str.fullmatch(total) for name, (_, total) in _BREAKDOWNS.items()]
    report = records.groupby([*_REPORT, "classification"]).ngroup()
    item = records.groupby([report, "product"]).ngroup()
    kept = pd.Series(True, records.index)
    for depth in depths:
        kept &= depth == depth.astype(int).where(kept).groupby(item).transform("min")

    # A product's code starts with the codes of the groups that it is in.
    product = records["product"].replace({"TOTAL": "", "ALL": ""})
    listed, length = pd.MultiIndex.from_arrays([report, product]), product.str.len()
    for digits in np.unique(length)[:-1]:
        group = pd.MultiIndex.from_arrays([report, product.str[:digits]])
        kept &= ~((length > digits) & group.isin(listed))
    return records[kept]


def _one_side(reports: pd.DataFrame, label: str) -> pd.DataFrame:
    imports = reports["is_import"].astype(bool)
    flows = pd.DataFrame(
        {
            "exporter": reports["partner"].where(imports, reports["reporter"]),
            "importer": reports["reporter"].where(imports, reports["partner"]),
            "value": reports["value"] / 1000,
        }
    )
    # Customs watch imports more closely, since they carry the duties.
    flows = flows.iloc[np.lexsort([~imports, flows["value"] == 0])]
    mirrored = flows.duplicated(["exporter", "importer"])
    if mirrored.any():
        logger.warning(
            "In %s, %d flows are reported by both countries. The importer's value is used, "
            "unless it is 0.",
            *(label, mirrored.sum()),
        )
    return flows[~mirrored].sort_values(["exporter", "importer"], ignore_index=True)


def _warn_of_silent_countries(reports: pd.DataFrame, label: str) -> None:
    reporters = set(reports["reporter"])
    silent = len(set(reports["partner"]) - reporters)
    places = len(reporters) + silent
    unknown = silent * (silent - 1) / max(places * (places - 1), 1)
    if unknown > _UNKNOWN_PAIRS_WARNED:
        logger.warning(
            "In %s, only %d of %d countries and areas report. Trade between the others, which are "
            "%.0f%% of the pairs, is unknown and counts as absent, which biases δ and the verdict. "
            "Download all reporters, or use BACI.",
            *(label, len(reporters), places, 100 * unknown),
        )


def iso_codes(codes: pd.Series) -> pd.Series:
    """The ISO3 code of each of the UN's country numbers. Other codes stay as they are."""
    world = country_table().query("number > 0")
    return codes.replace(dict(zip(world["number"].astype(str), world["code"], strict=True)))
