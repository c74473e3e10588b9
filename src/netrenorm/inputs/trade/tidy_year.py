"""From one year's tidy tables to its network."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from netrenorm.inputs.trade.assembly import build_network
from netrenorm.inputs.trade.gdp_years import gdp_of_year
from netrenorm.records.csv_files import load_table, save_table
from netrenorm.records.json_files import load_record, save_record


def match_year(
    files: Iterable[Path],
    network: Path,
    countries: Path,
    provenance: Path,
    year: int,
    rules: dict[str, Any],
    **options: Any,
) -> None:
    """Write the network, the countries' fates and the provenance from the reading steps' files."""
    tidy = {file.name: file for file in files}
    records = (load_record(tidy[f"{name}.json"]) for name in ("trade", "gdp", "distances"))
    sources = {role: source for record in records for role, source in record.items()}
    addresses = {role: source["address"] for role, source in sources.items()}
    built, fates, notes = build_network(
        load_table(tidy["trade.csv"], text=["exporter", "importer"]),
        load_table(tidy["trade_codes.csv"], text=["code", "iso3", "name"]),
        gdp_of_year(load_table(tidy["gdp.csv"], text=["code", "name"]), year, addresses["gdp"]),
        load_table(tidy["distances.csv"], text=["origin", "destination"]),
        year,
        sources=addresses,
        centres=load_table(tidy["centres.csv"], text=["code"]),
        **rules,
        **options,
    )
    built.save(network)
    save_table(countries, fates)
    save_record(provenance, {"sources": sources, "notes": notes})
