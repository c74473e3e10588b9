"""The figure of a hierarchy that comes from distances."""

from netrenorm.report.figures.dendrogram import dendrogram
from netrenorm.report.figures.style import Makers
from netrenorm.report.results import Results


def tree_figures(results: Results, blocks: int) -> Makers:
    merges, nodes = results.table("dendrogram.csv"), results.table("partitions.csv")
    return {"dendrogram": lambda: dendrogram(merges, nodes, blocks, results.plain_words)}
