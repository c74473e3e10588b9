"""Fit δ afresh at each level, and test whether it is flat."""

from pathlib import Path

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.study.levels import load_levels
from netrenorm.study.verdict.refits import flatness, refit_table


def main(levels: Path, refits: Path, answer: Path, self_loops: bool) -> None:
    table = refit_table(load_levels(levels), self_loops)
    save_table(refits, table)
    save_record(answer, flatness(table))
