"""The figure of a network that has coordinates."""

from collections.abc import Sequence

from netrenorm.report.figures.block_map import block_map
from netrenorm.report.figures.style import Makers
from netrenorm.report.results import Results


def map_figures(results: Results, blocks: Sequence[int], is_world: bool) -> Makers:
    places, nodes = results.table("places.csv"), results.table("partitions.csv")
    return {"block_map": lambda: block_map(places, nodes, blocks, is_world, results.groupings)}
