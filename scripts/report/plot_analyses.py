"""Draw δ by level, the rival models' scores and the reconstruction's scores."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record
from netrenorm.report.figures.reconstruction import reconstruction as reconstruction_scores
from netrenorm.report.figures.rivals import rivals as rival_scores
from netrenorm.report.figures.style import save_figure, use_style
from netrenorm.report.figures.verdict import delta_by_level
from netrenorm.report.figures.vocabulary import VOCABULARIES


def main(
    refits: Path,
    rivals: Path,
    reconstruction: Path,
    recovery: list[Path],
    refits_figure: list[Path],
    rivals_figure: list[Path],
    reconstruction_figure: list[Path],
    exponent: float,
    vocabulary: str,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    fits, label = load_table(refits), VOCABULARIES[vocabulary].delta(exponent)
    planted = load_record(recovery[0])["planted_delta"] if recovery else None
    save_figure(delta_by_level(fits, label, planted), refits_figure, credit)
    save_figure(rival_scores(load_table(rivals)), rivals_figure, credit)
    scores = reconstruction_scores(load_table(reconstruction), fits["nodes"].max())
    save_figure(scores, reconstruction_figure, credit)
