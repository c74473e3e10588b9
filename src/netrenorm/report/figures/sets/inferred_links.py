"""The figures of a network whose links are known only between groups."""

from netrenorm.report.figures.network_levels import network_levels
from netrenorm.report.figures.reconstruction import link_probabilities
from netrenorm.report.figures.style import Makers
from netrenorm.report.results import Results


def inferred_figures(results: Results) -> Makers:
    return {
        "network_levels": lambda: network_levels(results.atlas, results.plain_words),
        "link_probabilities": lambda: link_probabilities(
            results.table("reconstructed_links.csv"),
            results.table("reconstruction_by_density.csv"),
            results.record("calibration.json"),
        ),
    }
