"""Draw one chunk of graphs from the model at every level."""

import logging
from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.ensemble import save_chunk
from netrenorm.records.progress import progress
from netrenorm.study.draws import USUAL_SAMPLES, affordable_samples, chunk_sizes, sample_level
from netrenorm.study.levels import load_models, outline

log = logging.getLogger("netrenorm")


def main(
    levels: Path, graphs: Path, samples: str | int, chunk: int, chunks: int, identity: list[Any]
) -> None:
    if isinstance(samples, str):
        samples = affordable_samples(load_models(levels))
        if samples < USUAL_SAMPLES and chunk == 0:
            log.warning("These graphs are large: drawing %d samples. `samples` sets more.", samples)
    sizes = chunk_sizes(samples, chunks)
    share = range(sum(sizes[:chunk]), sum(sizes[: chunk + 1]))
    groupings, nodes, kind = outline(levels)
    models = progress(load_models(levels), "Sampling the levels", len(nodes))
    arrays = (
        array
        for number, model in enumerate(models)
        for array in sample_level(model, number, share, [*identity, "ensemble", groupings[number]])
    )
    save_chunk(graphs, arrays, nodes, sizes, **kind)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
