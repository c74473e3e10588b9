"""Read every year of GDP into a tidy table."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.trade.gdp import read_gdp
from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.provenance import check_source, source_record


def main(gdp: Path, table: Path, record: Path, sources: dict[str, Any]) -> None:
    check_source(gdp, sources["gdp"])
    read = read_gdp(gdp)
    save_table(table, read.table)
    save_record(record, {"gdp": source_record(gdp, sources["gdp"], read.updated)})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
