"""Reconstruction tried where the truth is known, and the storing of reconstructed graphs."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.ensemble import pack_graphs, save_chunk
from netrenorm.errors import InputError
from netrenorm.records.seeds import generator
from netrenorm.study.calibration import records_self_loops
from netrenorm.study.levels import Level
from netrenorm.study.reconstruction.from_links import SCORES, Reconstruction, score_reconstruction
from netrenorm.study.scores import pairs_to_score

log = logging.getLogger(__name__)


def reconstruct_from_levels(
    truth: Level, levels: Iterable[Level], blocks: str | int, identity: Sequence[Any]
) -> tuple[pd.DataFrame, Reconstruction | None]:
    """Each level's scores, and the reconstruction from the level with this many blocks.

    With `blocks` "auto" that is the usable level nearest to a quarter of the nodes.
    """
    fitness, dyadic = truth.model.fitness, truth.model.dyadic
    pairs = pairs_to_score(truth.graph, fitness, generator(*identity, "reconstruction"))
    self_loops = records_self_loops(truth.graph)
    wanted = len(truth) / 4 if isinstance(blocks, str) else blocks
    rows: list[dict[str, Any]] = []
    chosen, chosen_level, gap = None, None, np.inf
    for level in levels:
        rows.append({"level": level.number, "nodes": len(level)})
        try:
            found = Reconstruction.fit(fitness, dyadic, level.labels, level.graph, self_loops)
        except ValueError as reason:
            log.info("level %d gives no δ: %s", level.number, reason)
            continue
        rows[-1] |= score_reconstruction(found, pairs)
        if abs(np.log(len(level) / wanted)) < gap:
            chosen, chosen_level, gap = found, level.number, abs(np.log(len(level) / wanted))

    if not isinstance(blocks, str) and gap > 0:
        usable = [row["nodes"] for row in rows if "delta" in row]
        raise InputError(
            f"`reconstruct_from` in the config is {blocks}, but the levels that give a δ have "
            f"{usable} blocks. Choose one of those, or `auto`."
        )
    if chosen is None:
        log.warning(
            "No coarse graph gives a δ, as each is complete or empty: none is reconstructed."
        )
    columns = ["level", "nodes", "delta", *SCORES, *(f"{name}_prior" for name in SCORES)]
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(exact=pairs.exact, stored=table["level"] == chosen_level), chosen


def save_samples(
    path: Path, source: Reconstruction | None, nodes: int, samples: int, identity: Sequence[Any]
) -> None:
    """Store fine graphs as an ensemble of one level, which `load_ensemble` reads."""
    streams = (generator(*identity, "reconstructed", sample) for sample in range(samples))
    arrays = {} if source is None else pack_graphs(0, source.sample(streams))
    save_chunk(path, arrays, [nodes], [0 if source is None else samples])
