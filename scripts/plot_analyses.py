"""Draw δ by level, the rival models' scores and the reconstruction's scores."""

from pathlib import Path
from typing import Any

from netrenorm.figures import analyses
from netrenorm.figures.style import save_figure, use_style
from netrenorm.figures.vocabulary import VOCABULARIES
from netrenorm.storage import load_record
from netrenorm.tables import load_table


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
    save_figure(analyses.delta_by_level(fits, label, planted), refits_figure, credit)
    save_figure(analyses.rivals(load_table(rivals)), rivals_figure, credit)
    scores = analyses.reconstruction(load_table(reconstruction), fits["nodes"].max())
    save_figure(scores, reconstruction_figure, credit)
