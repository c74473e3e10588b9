"""Draw the dendrogram, with the blocks of one cut in colour."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.sets.tree import tree_figures
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.results import Results


def main(
    tables: list[Path],
    figures: list[Path],
    blocks: int,
    vocabulary: str,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    results = Results(tables, vocabulary)
    save_figures(tree_figures(results, blocks), figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
