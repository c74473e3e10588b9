"""Draw δ and the model's errors against the year."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.report.figures.style import save_figure, use_style
from netrenorm.report.figures.vocabulary import VOCABULARIES
from netrenorm.report.figures.years import years as by_year


def main(
    years: Path, figure: list[Path], exponent: float, credit: str, style: dict[str, Any]
) -> None:
    use_style(style)
    label = VOCABULARIES["trade"].delta(exponent)
    save_figure(by_year(load_table(years), label), figure, credit)
