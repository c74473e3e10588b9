"""Score the model and its rivals at each level."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import save_table
from netrenorm.study.levels import load_levels
from netrenorm.study.rivals.contest import rivals_table


def main(levels: Path, rivals: Path, self_loops: bool, identity: list[Any]) -> None:
    save_table(rivals, rivals_table(load_levels(levels), self_loops, identity))
