"""Draw the dendrogram, with the blocks of one cut in colour."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.report.figures.dendrogram import dendrogram
from netrenorm.report.figures.style import save_figure, use_style
from netrenorm.report.figures.vocabulary import VOCABULARIES


def main(
    merges: Path,
    partitions: Path,
    figure: list[Path],
    blocks: int,
    vocabulary: str,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    nodes = load_table(partitions, text=["id", "name"])
    drawn = dendrogram(load_table(merges), nodes, blocks, VOCABULARIES[vocabulary])
    save_figure(drawn, figure, credit)
