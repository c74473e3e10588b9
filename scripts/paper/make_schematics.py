from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.paper import schematics
from netrenorm.records.json_files import save_record


def main(graphs: Path, cuts: Path) -> None:
    save_record(graphs, schematics.coarse_graining())
    save_record(cuts, schematics.dendrogram_cuts())


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
