"""Draw one chunk of graphs from the model at every level."""

import logging
from pathlib import Path
from typing import Any

from netrenorm.ensemble import save_chunk
from netrenorm.study.draws import USUAL_SAMPLES, affordable_samples, chunk_sizes, sample_level
from netrenorm.study.levels import load_levels

log = logging.getLogger("netrenorm")


def main(
    levels: Path, graphs: Path, samples: str | int, chunk: int, chunks: int, identity: list[Any]
) -> None:
    if isinstance(samples, str):
        samples = affordable_samples(load_levels(levels))
        if samples < USUAL_SAMPLES:
            log.warning("This network is large: drawing %d samples. `samples` sets more.", samples)
    sizes = chunk_sizes(samples, chunks)
    share = range(sum(sizes[:chunk]), sum(sizes[: chunk + 1]))
    arrays: dict[str, Any] = {}
    nodes = []
    for level in load_levels(levels):
        arrays |= sample_level(level, share, identity)
        nodes.append(len(level))
    save_chunk(graphs, arrays, nodes, sizes)
