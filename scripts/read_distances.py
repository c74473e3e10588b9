"""Read one of GeoDist's distance columns into a tidy table."""

from pathlib import Path
from typing import Any

from netrenorm.provenance import check_source, source_record
from netrenorm.readers.geodist import read_distances
from netrenorm.storage import save_record
from netrenorm.tables import save_table


def main(distances: Path, table: Path, record: Path, column: str, sources: dict[str, Any]) -> None:
    check_source(distances, sources["distances"])
    save_table(table, read_distances(distances, column))
    described = source_record(distances, sources["distances"]) | {"column": column}
    save_record(record, {"distances": described})
