"""Read every year of GDP into a tidy table."""

from pathlib import Path
from typing import Any

from netrenorm.provenance import check_source, source_record
from netrenorm.readers.gdp import read_gdp
from netrenorm.storage import save_record
from netrenorm.tables import save_table


def main(gdp: Path, table: Path, record: Path, sources: dict[str, Any]) -> None:
    check_source(gdp, sources["gdp"])
    read = read_gdp(gdp)
    save_table(table, read.table)
    save_record(record, {"gdp": source_record(gdp, sources["gdp"], read.updated)})
