"""Carry each level's own δ to all levels, and measure the global properties' errors."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import load_table, save_table
from netrenorm.study.levels import load_levels
from netrenorm.study.recalibration import recalibrated_errors


def main(levels: Path, refits: Path, errors: Path, identity: list[Any]) -> None:
    save_table(errors, recalibrated_errors(list(load_levels(levels)), load_table(refits), identity))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
