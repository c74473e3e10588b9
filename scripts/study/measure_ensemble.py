"""Draw graphs, and set each observed property beside its expected value and 95% band."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.study.bands import band_tables
from netrenorm.study.draws import Draws
from netrenorm.study.levels import load_blocks, load_levels
from netrenorm.study.survey import survey


def main(
    levels: Path,
    others: list[Path],
    graphs: Path,
    by_level: Path,
    by_node: Path,
    self_loops: bool,
    **keys: Any,
) -> None:
    draws = Draws(list(load_blocks(levels)), **keys)
    with draws.writing(graphs) as keep:
        sampled = survey(draws, keep, others)
    overall, local = band_tables(load_levels(levels), sampled, self_loops)
    save_table(by_level, overall)
    save_table(by_node, local)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
