"""Match the countries of the three sources, and build the trade network."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.trade.assembly import build_network
from netrenorm.inputs.trade.gdp_years import gdp_of_year
from netrenorm.records.csv_files import load_table, save_table
from netrenorm.records.json_files import load_record, save_record


def main(
    flows: Path,
    codes: Path,
    gdp: Path,
    distances: Path,
    centres: Path,
    trade_record: Path,
    gdp_record: Path,
    distances_record: Path,
    network: Path,
    countries: Path,
    provenance: Path,
    year: int,
    rules: dict[str, Any],
    **options: Any,
) -> None:
    sources = load_record(trade_record) | load_record(gdp_record) | load_record(distances_record)
    addresses = {role: source["address"] for role, source in sources.items()}
    built, fates, notes = build_network(
        load_table(flows, text=["exporter", "importer"]),
        load_table(codes, text=["code", "iso3", "name"]),
        gdp_of_year(load_table(gdp, text=["code", "name"]), year, addresses["gdp"]),
        load_table(distances, text=["origin", "destination"]),
        year,
        sources=addresses,
        centres=load_table(centres, text=["code"]),
        **rules,
        **options,
    )
    built.save(network)
    save_table(countries, fates)
    save_record(provenance, {"sources": sources, "notes": notes})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
