"""Draw one chunk of graphs from the model at every level."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.ensemble import save_chunk
from netrenorm.study.draws import (
    chunk_arrays,
    chunk_sizes,
    sample_count,
)
from netrenorm.study.levels import load_models, outline


def main(
    levels: Path, graphs: Path, samples: str | int, chunk: int, chunks: int, identity: list[Any]
) -> None:
    sizes = chunk_sizes(sample_count(samples, load_models(levels), warn=chunk == 0), chunks)
    groupings, nodes, kind = outline(levels)
    arrays = chunk_arrays(load_models(levels), groupings, sizes, chunk, identity)
    save_chunk(graphs, arrays, nodes, sizes, **kind)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
