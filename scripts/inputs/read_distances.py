"""Read one of GeoDist's distance columns into a tidy table, and place the countries."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.places import city_places
from netrenorm.inputs.trade.cities import country_centres
from netrenorm.inputs.trade.geodist import read_distances
from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.provenance import check_source, source_record


def main(
    distances: Path,
    table: Path,
    centres: Path,
    record: Path,
    places: Path,
    column: str,
    sources: dict[str, Any],
) -> None:
    check_source(distances, sources["distances"])
    save_table(table, read_distances(distances, column))
    save_table(centres, country_centres())
    save_table(places, city_places())
    described = source_record(distances, sources["distances"]) | {"column": column}
    save_record(record, {"distances": described})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
