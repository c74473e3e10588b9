from pathlib import Path

from netrenorm.paper import schematics
from netrenorm.records.json_files import save_record


def main(graphs: Path, cuts: Path) -> None:
    save_record(graphs, schematics.coarse_graining())
    save_record(cuts, schematics.dendrogram_cuts())
