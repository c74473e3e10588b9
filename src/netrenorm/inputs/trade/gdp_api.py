"""A saved JSON reply of the World Bank's API."""

import json
import math
from typing import Any

import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.tables.code_pages import decode
from netrenorm.inputs.tables.files import File
from netrenorm.inputs.tables.headers import quote
from netrenorm.inputs.trade.gdp_indicators import choose_indicator, identify


def read_reply(file: File) -> tuple[pd.DataFrame, str]:
    """The columns code, name, year, gdp and row, and the date of the last update."""
    content = file.read()
    try:
        encoding = json.detect_encoding(content)
        reply = json.loads(decode(content) if encoding == "utf-8" else content.decode(encoding))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file} is truncated or damaged JSON ({error}). Download it again."
        ) from None
    try:
        entries = _whole_entries(reply, str(file))
        names = {entry["indicator"]["id"] for entry in entries}
        chosen = choose_indicator(names, str(file))
        wanted = {name for name in names if identify(name) == chosen}
        records = [
            _record(entry, row, str(file))
            for row, entry in enumerate(entries, 1)
            if entry["indicator"]["id"] in wanted and entry["value"] not in (None, "")
        ]
        table = pd.DataFrame(records, columns=["code", "name", "year", "gdp", "row"])
        return table, str(reply[0].get("lastupdated") or "")
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{file} is JSON, but not a reply of the World Bank's API with yearly values. "
            "Use the reply as it came, or the CSV download."
        ) from None


def _whole_entries(reply: Any, label: str) -> list[dict[str, Any]]:
    summary = reply[0]
    if "message" in summary:
        raise InputError(
            f"{label} is an error message from the World Bank's API: "
            f"{quote(summary['message'][0]['value'])}. Correct the request and download it again."
        )
    entries, total = reply[1] or [], int(summary["total"])
    if total == 0:
        raise InputError(f"{label} has no records. Ask the API for other years or countries.")
    # The count decides, since pages that a user has joined keep the first page's summary.
    distinct = {(e["indicator"]["id"], *e["country"].values(), e["date"]) for e in entries}
    if len(distinct) < total:
        raise InputError(
            f"{label} is page {summary['page']} of {summary['pages']} of an API reply, with "
            f"{len(distinct):,} of its {total:,} records. Download it again with per_page={total}."
        )
    return entries


def _record(entry: dict[str, Any], row: int, label: str) -> tuple[str, str, int, float, int]:
    # Some aggregates have only a two-character id.
    code = (entry.get("countryiso3code") or entry["country"]["id"]).strip().upper()
    try:
        gdp = float(str(entry["value"]))
    except ValueError:
        gdp = math.nan
    if not 0 <= gdp < math.inf:
        raise InputError(
            f"{label}, record {row}: the GDP of {quote(code)}, {quote(entry['value'])}, is "
            "negative or not a finite number. Correct it or download the file again."
        )
    return code, entry["country"]["value"].strip(), int(entry["date"]), gdp, row
