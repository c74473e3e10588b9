"""Draw the reconstructed link probabilities of a network known only between groups."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.report.figures.reconstruction import link_probabilities
from netrenorm.report.figures.style import save_figure, use_style


def main(links: Path, figure: list[Path], credit: str, style: dict[str, Any]) -> None:
    use_style(style)
    save_figure(link_probabilities(load_table(links, text=["source", "target"])), figure, credit)
