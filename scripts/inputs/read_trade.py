"""Read one year of trade into totals for each exporter and importer."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.trade.flows import read_trade
from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.provenance import check_source, source_record


def main(
    flows: Path, codes: Path, record: Path, year: int, sources: dict[str, Any], **raw: Path
) -> None:
    for role, file in raw.items():
        check_source(file, sources[role])
    trade = read_trade(raw["trade"], year, raw.get("country_codes"))
    save_table(flows, trade.flows)
    save_table(codes, trade.codes)
    records = {role: source_record(file, sources[role]) for role, file in raw.items()}
    records["trade"]["version"] = trade.version
    save_record(record, records)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
