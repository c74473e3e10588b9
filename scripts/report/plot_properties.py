"""Draw the observed and expected properties: over all levels, and node by node."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.sets.properties import property_figures
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.results import Results


def main(
    tables: list[Path],
    figures: list[Path],
    blocks: list[int],
    self_loops: bool,
    vocabulary: str,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    results = Results(tables, vocabulary)
    save_figures(property_figures(results, blocks, self_loops), figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
