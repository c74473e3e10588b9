"""Draw the observed and expected properties: over all levels, and node by node."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.report.figures.properties import global_properties, local_properties
from netrenorm.report.figures.style import save_figure, use_style
from netrenorm.report.figures.vocabulary import VOCABULARIES


def main(
    by_level: Path,
    by_node: Path,
    global_figure: list[Path],
    local_figure: list[Path],
    blocks: list[int],
    self_loops: bool,
    vocabulary: str,
    credit: str,
    style: dict[str, Any],
) -> None:
    use_style(style)
    save_figure(global_properties(load_table(by_level), self_loops), global_figure, credit)
    nodes = load_table(by_node, text=["name"])
    save_figure(local_properties(nodes, blocks, VOCABULARIES[vocabulary]), local_figure, credit)
