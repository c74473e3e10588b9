"""Set each property of the observed graphs beside its expected value and 95% band."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.ensemble import stored_graphs
from netrenorm.records.csv_files import load_table, save_table
from netrenorm.study.bands import band_tables
from netrenorm.study.levels import load_levels


def main(levels: Path, chunks: list[Path], refits: Path, by_level: Path, by_node: Path) -> None:
    overall, local = band_tables(
        load_levels(levels),
        lambda level: stored_graphs(chunks[0].parent, level.number),
        load_table(refits),
    )
    save_table(by_level, overall)
    save_table(by_node, local)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
