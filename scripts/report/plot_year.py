"""Draw all the figures of one year of trade."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.sets.analyses import analysis_figures
from netrenorm.report.figures.sets.maps import map_figures
from netrenorm.report.figures.sets.properties import property_figures
from netrenorm.report.figures.sets.tree import tree_figures
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.results import Results


def main(
    tables: list[Path],
    places: Path,
    recovery: list[Path],
    figures: list[Path],
    local_blocks: list[int],
    map_blocks: list[int],
    dendrogram_blocks: int,
    self_loops: bool,
    vocabulary: str,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    results = Results([*tables, places, *recovery], vocabulary)
    save_figures(property_figures(results, local_blocks, self_loops), figures, credit)
    save_figures(analysis_figures(results), figures, credit)
    save_figures(tree_figures(results, dendrogram_blocks), figures, credit)
    save_figures(map_figures(results, map_blocks, True), figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
