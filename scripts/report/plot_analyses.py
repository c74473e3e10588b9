"""Draw the network's levels, the verdict, and the scores of the rivals and the reconstruction."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.sets.analyses import analysis_figures
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.results import Results


def main(
    tables: list[Path], figures: list[Path], vocabulary: str, credit: str, style: dict[str, Any]
) -> None:
    use_style(style)
    results = Results(tables, vocabulary)
    save_figures(analysis_figures(results), figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
