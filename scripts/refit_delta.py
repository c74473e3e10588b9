"""Fit δ afresh at each level, and test whether it is flat."""

from pathlib import Path

from netrenorm.analyses.refits import flatness, refit_table
from netrenorm.levels import load_levels
from netrenorm.storage import save_record
from netrenorm.tables import save_table


def main(levels: Path, refits: Path, answer: Path, self_loops: bool) -> None:
    table = refit_table(load_levels(levels), self_loops)
    save_table(refits, table)
    save_record(answer, flatness(table))
