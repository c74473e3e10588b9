"""Draw the places on a map, coloured by their block."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.report.figures.block_map import block_map
from netrenorm.report.figures.style import save_figure, use_style


def main(
    places: Path,
    partitions: Path,
    figure: list[Path],
    blocks: list[int],
    is_world: bool,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    tables = load_table(places, text=["id"]), load_table(partitions, text=["id", "name"])
    cities = " Cities: GeoNames." if is_world and "GeoNames" not in credit else ""
    save_figure(block_map(*tables, blocks, is_world), figure, credit + cities)
