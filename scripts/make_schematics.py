from pathlib import Path

from netrenorm import schematics
from netrenorm.storage import save_record


def main(graphs: Path, cuts: Path) -> None:
    save_record(graphs, schematics.coarse_graining())
    save_record(cuts, schematics.dendrogram_cuts())
