from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.json_files import load_record
from netrenorm.report.figures.schematics import coarse_graining, dendrogram_cuts
from netrenorm.report.figures.style import save_figure, use_style


def main(
    graphs: Path,
    cuts: Path,
    graphs_figure: list[Path],
    cuts_figure: list[Path],
    style: dict[str, Any],
) -> None:
    use_style(style)
    save_figure(coarse_graining(load_record(graphs)), graphs_figure, credit="Simulated")
    save_figure(dendrogram_cuts(load_record(cuts)), cuts_figure, credit="Simulated")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
