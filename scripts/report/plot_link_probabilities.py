"""Draw the reconstruction of a network known only between groups."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.sets.inferred_links import inferred_figures
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.results import Results


def main(
    tables: list[Path], figures: list[Path], vocabulary: str, credit: str, style: dict[str, Any]
) -> None:
    use_style(style)
    save_figures(inferred_figures(Results(tables, vocabulary)), figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
