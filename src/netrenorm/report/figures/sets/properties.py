"""The figures that need the ensemble."""

from collections.abc import Sequence

from netrenorm.report.figures.properties import global_properties, local_properties
from netrenorm.report.figures.style import Makers
from netrenorm.report.results import Results


def property_figures(results: Results, blocks: Sequence[int], self_loops: bool) -> Makers:
    return {
        "global_properties": lambda: global_properties(results.table("levels.csv"), self_loops),
        "local_properties": lambda: local_properties(
            results.table("nodes.csv", without="name"), blocks, results.words
        ),
    }
