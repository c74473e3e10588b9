"""Draw the reconstruction of a network known only between groups."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.network_levels import network_levels
from netrenorm.report.figures.reconstruction import link_probabilities
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.results import Results
from netrenorm.study.views.scene import Atlas


def main(
    tables: list[Path], figures: list[Path], vocabulary: str, credit: str, style: dict[str, Any]
) -> None:
    use_style(style)
    results = Results(tables, vocabulary)
    atlas, links = Atlas.load(results.paths["views.npz"]), results.table("reconstructed_links.csv")
    densities, fit = (
        results.table("reconstruction_by_density.csv"),
        results.record("calibration.json"),
    )
    makers = {
        "network_levels": lambda: network_levels(atlas, results.plain_words),
        "link_probabilities": lambda: link_probabilities(links, densities, fit),
    }
    save_figures(makers, figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
