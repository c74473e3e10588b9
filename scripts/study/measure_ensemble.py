"""Set each property of the observed graphs beside its expected value and 95% band."""

from pathlib import Path

from netrenorm_planning.step import run

import pandas as pd

from netrenorm.ensemble import stored_graphs
from netrenorm.records.csv_files import load_table, save_table
from netrenorm.records.progress import progress
from netrenorm.study.bands import compare
from netrenorm.study.levels import load_levels


def main(levels: Path, chunks: list[Path], refits: Path, by_level: Path, by_node: Path) -> None:
    folder = chunks[0].parent
    refitted = load_table(refits).query("method == 'links'")["delta"].to_numpy()
    each = progress(load_levels(levels), "Measuring the levels", len(refitted))
    compared = [compare(level, stored_graphs(folder, level.number)) for level in each]
    rows, tables = zip(*compared, strict=True)
    save_table(by_level, pd.DataFrame(rows).assign(delta_refitted=refitted))
    save_table(by_node, pd.concat(tables))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
