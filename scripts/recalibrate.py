"""Carry each level's own δ to all levels, and measure the global properties' errors."""

from pathlib import Path
from typing import Any

from netrenorm.analyses.recalibration import recalibrated_errors
from netrenorm.levels import load_levels
from netrenorm.tables import load_table, save_table


def main(levels: Path, refits: Path, errors: Path, identity: list[Any]) -> None:
    save_table(errors, recalibrated_errors(list(load_levels(levels)), load_table(refits), identity))
