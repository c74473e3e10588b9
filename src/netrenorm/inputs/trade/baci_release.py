"""The files of a BACI release: which holds a year, and what the country list says."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.tables.delimited import DelimitedTable
from netrenorm.inputs.tables.files import MB, File, archive_members, open_file
from netrenorm.inputs.tables.headers import Expected, Form, listing
from netrenorm.inputs.tables.reader import find_table, read_rows, without_repeats
from netrenorm.inputs.trade.baci_totals import no_such_year

MAX_LIST_BYTES = 16 * MB

_COUNTRY_LIST = Expected(
    "BACI's country list",
    [
        Form(
            {
                "code": "country_code i code",
                "iso3": "country_iso3 iso_3digit_alpha iso3",
            },
            {"name": "country_name country_name_abbreviation name_english country_name_full name"},
        )
    ],
    "Set `country_codes` to the country_codes file that came with the trade data.",
    max_rows=10_000,
)


def locate_year(path: Path, year: int, limit: int) -> tuple[File, list[File]]:
    """The file that holds `year`, and the country lists that came with it."""
    if path.is_dir():
        files = [File(p, limit) for p in sorted(path.iterdir()) if p.is_file()]
        files = [file for file in files if not file.name.startswith(".")]
        # In a folder, only these names are watched for changes.
        pattern = r"Y(\d{4})(?!\d)"
    else:
        whole = open_file(path, limit)
        files = archive_members(whole) or []
        pattern = r"(?i)(?:_Y|^baci\d\d_)(\d{4})(?!\d)"
    years = {file: int(found[1]) for file in files if (found := re.search(pattern, file.name))}
    lists = [file for file in files if "country_code" in file.name]
    if not years and not path.is_dir():
        return whole, lists
    if not years:
        raise InputError(
            f"{path} is a folder with no file named like BACI_HS92_Y{year}_V202601.csv. "
            "Name the folder that holds those files, or the year's file itself."
        )
    matches = [file for file in years if years[file] == year]
    if not matches:
        raise no_such_year(str(path), year, set(years.values()))
    if len(matches) > 1:
        raise InputError(
            f"{path} has several files for {year}: {listing(file.name for file in matches)}. "
            "Keep one release in it, or name the file itself."
        )
    return (matches[0] if matches[0].member else open_file(matches[0].path, limit)), lists


def version_of(name: str) -> str:
    """The product classification and the release in a file's name.

    >>> version_of("BACI_HS92_Y2011_V202401b.csv"), version_of("trade.csv")
    ('HS92 V202401b', '')
    """
    return " ".join(re.findall(r"(?<![A-Za-z])(?:HS\d\d(?!\d)|V\d{6}[a-z]?)", name))


def choose_list(data: File, lists: list[File], given: str | Path | None) -> File:
    if given is not None:
        return open_file(given, MAX_LIST_BYTES)
    if len(lists) > 1:
        release = version_of(data.name).rpartition(" ")[2]
        lists = [file for file in lists if version_of(file.name) == release] or lists
    if len(lists) == 1:
        only = lists[0]
        return (
            replace(only, limit=MAX_LIST_BYTES) if only.member else choose_list(data, [], only.path)
        )
    found = f"several lists: {listing(file.name for file in lists)}" if lists else "no list"
    raise InputError(
        f"{data} gives countries as numbers, and comes with {found}. {_COUNTRY_LIST.remedy}"
    )


def read_country_list(file: File) -> pd.DataFrame:
    """The columns code, iso3 and name."""
    table = find_table(file, _COUNTRY_LIST)
    if isinstance(table, DelimitedTable):
        table.warn_of_encoding = False  # CEPII's older lists are in Windows-1252
    records = pd.concat(
        pd.DataFrame(
            {
                "code": list(map(str, rows.integers("code", "a country number", 10**6))),
                "iso3": rows.text("iso3").to_pandas().str.upper(),
                "name": list(map(_undo_double_encoding, rows.names("name").to_pylist())),
                "row": rows.lines,
            }
        )
        for rows in read_rows(table, _COUNTRY_LIST)
    )
    # Where there is no code, releases write nothing, N/A, NA or NULL.
    records["iso3"] = records["iso3"].where(records["iso3"].str.fullmatch("[A-Z0-9]{3}"), "")
    return without_repeats(records, ["code"], "iso3", table.label)


def _undo_double_encoding(name: str) -> str:
    """Recent lists were encoded as UTF-8 twice.

    >>> _undo_double_encoding("CuraÃ§ao"), _undo_double_encoding("Curaçao")
    ('Curaçao', 'Curaçao')
    """
    for encoding in ("cp1252", "latin-1"):
        with suppress(UnicodeError):
            return name.encode(encoding).decode()
    return name
