"""The figures of the levels, the verdict, the rivals and the reconstruction."""

from netrenorm.report.figures.network_levels import network_levels
from netrenorm.report.figures.reconstruction import reconstruction
from netrenorm.report.figures.renormalized import renormalized
from netrenorm.report.figures.rivals import rivals
from netrenorm.report.figures.style import Makers
from netrenorm.report.figures.verdict import delta_by_level, goodness_of_fit
from netrenorm.report.results import Results
from netrenorm.report.vocabulary import VOCABULARIES


def analysis_figures(results: Results) -> Makers:
    words, table = results.words, results.table
    planted = (
        results.record("recovery.json")["planted_delta"] if "recovery.json" in results else None
    )
    # Only the places of trade are cities, which outline the land.
    is_trade = results.plain_words is VOCABULARIES["trade"]
    land = table("places.csv") if is_trade and "places.csv" in results else None
    return {
        "network_levels": lambda: network_levels(results.atlas, words, land),
        "renormalized": lambda: renormalized(table("distributions.csv"), words),
        "goodness_of_fit": lambda: goodness_of_fit(table("goodness_of_fit.csv")),
        "delta_by_level": lambda: delta_by_level(table("delta_by_level.csv"), words.delta, planted),
        "rivals": lambda: rivals(table("rivals.csv")),
        "reconstruction": lambda: reconstruction(
            table("reconstruction.csv"), methods=table("reconstruction_methods.csv")
        ),
    }
