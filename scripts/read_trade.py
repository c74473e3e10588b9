"""Read one year of trade into totals for each exporter and importer."""

from pathlib import Path
from typing import Any

from netrenorm.provenance import check_source, source_record
from netrenorm.readers.trade import read_trade
from netrenorm.storage import save_record
from netrenorm.tables import save_table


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
