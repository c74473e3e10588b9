"""Draw the places on a map, coloured by their block."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.sets.maps import map_figures
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.results import Results


def main(
    tables: list[Path],
    figures: list[Path],
    blocks: list[int],
    vocabulary: str,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    results = Results(tables, vocabulary)
    save_figures(map_figures(results, blocks, False), figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
