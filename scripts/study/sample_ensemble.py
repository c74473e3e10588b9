"""Draw a further chunk of graphs from the model at every level."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.study.draws import Draws
from netrenorm.study.levels import load_blocks


def main(levels: Path, graphs: Path, chunk: int, **keys: Any) -> None:
    Draws(list(load_blocks(levels)), **keys).save(graphs, chunk)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
