"""Gather δ and the model's errors for each year of a data set."""

from pathlib import Path

from netrenorm_planning.step import run

import pandas as pd

from netrenorm.records.csv_files import load_table, save_table
from netrenorm.records.json_files import load_record
from netrenorm.study.years import year_row


def main(
    calibrations: list[Path], answers: list[Path], levels: list[Path], table: Path, years: list[int]
) -> None:
    rows = [
        year_row(year, load_record(calibration), load_record(answer), load_table(by_level))
        for year, calibration, answer, by_level in zip(
            years, calibrations, answers, levels, strict=True
        )
    ]
    save_table(table, pd.DataFrame(rows))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
