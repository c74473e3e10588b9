"""Draw δ and the model's errors against the year."""

from pathlib import Path
from typing import Any

from netrenorm.figures import analyses
from netrenorm.figures.style import save_figure, use_style
from netrenorm.figures.vocabulary import VOCABULARIES
from netrenorm.tables import load_table


def main(
    years: Path, figure: list[Path], exponent: float, credit: str, style: dict[str, Any]
) -> None:
    use_style(style)
    label = VOCABULARIES["trade"].delta(exponent)
    save_figure(analyses.years(load_table(years), label), figure, credit)
