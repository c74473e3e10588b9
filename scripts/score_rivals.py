"""Score the model and its rivals at each level."""

from pathlib import Path
from typing import Any

from netrenorm.analyses.rivals import rivals_table
from netrenorm.levels import load_levels
from netrenorm.tables import save_table


def main(levels: Path, rivals: Path, self_loops: bool, identity: list[Any]) -> None:
    save_table(rivals, rivals_table(load_levels(levels), self_loops, identity))
