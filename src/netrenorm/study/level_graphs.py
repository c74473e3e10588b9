"""Each level's observed graph, with what the model says of its blocks and links."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.graphs import edge_weights, to_edges
from netrenorm.numerics.labels import nesting
from netrenorm.numerics.terms import pair_rates
from netrenorm.records.graphml_files import save_graphml
from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.levels import Level
from netrenorm.study.views.positions import block_centres
from netrenorm.study.views.staging import cut_in_the_widest_gap

log = logging.getLogger(__name__)

# A file of this size has some 30 MB, which Gephi opens with its default memory.
MOST_BLOCKS, MOST_LINKS = 50_000, 250_000


def graph_tables(
    network: Network, cuts: Sequence[Cut], level: Level
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row a block and a row a link, both by the blocks' numbers.

    `parent` is the block of the next level that holds this one, if the two levels nest.
    """
    model = level.model
    blocks: dict[str, Any] = {"block": np.arange(len(level)), "name": level.names}
    blocks |= {"members": np.bincount(level.labels), "fitness": model.fitness}
    if level.directed:
        blocks["in_fitness"] = model.in_fitness
    if level.sides is not None:
        blocks["bipartite"] = level.sides.astype(int)
    if level.number < len(cuts):
        parent = nesting([level.labels, cuts[level.number].labels])[1]
        blocks |= {} if parent is None else {"parent": parent}
    blocks |= _places(network, level)

    source, target = to_edges(level.graph, directed=level.directed).T
    links = {"source": source, "target": target}
    links["probability"] = -np.expm1(-pair_rates(model.terms, source, target))
    if level.weighted:
        links["weight"] = edge_weights(level.graph, directed=level.directed)
    return pd.DataFrame(blocks), pd.DataFrame(links)


def _places(network: Network, level: Level) -> dict[str, Any]:
    """A block lies at the mean of its members, also where they straddle the date line."""
    places = network.coordinates
    if places is None or not np.isfinite(places).all(axis=1).any():
        return {}
    if level.number:
        places = block_centres(cut_in_the_widest_gap(places), level.labels)
        places[places[:, 0] > 180, 0] -= 360
    return {"longitude": places[:, 0], "latitude": places[:, 1]}


def is_drawable(level: Level) -> bool:
    return len(level) <= MOST_BLOCKS and level.graph.nnz <= MOST_LINKS * (2 - level.directed)


def save_graphs(
    folder: Path, network: Network, cuts: Sequence[Cut], levels: Iterable[Level]
) -> None:
    """Write level_L.graphml. A node of level 0 goes by its id, and a block by its number."""
    folder.mkdir(exist_ok=True)
    for stale in folder.glob("level_*.graphml"):
        stale.unlink()
    skipped = list(range(len(cuts) + 1))
    for level in filter(is_drawable, levels):
        skipped.remove(level.number)
        blocks, edges = graph_tables(network, cuts, level)
        ids = blocks["block"].to_numpy() if level.number else network.ids
        ends = {end: ids[edges[end]] for end in ("source", "target")}
        # Gephi shows `label`, and Cytoscape and igraph `name`.
        nodes = blocks.assign(id=ids, label=level.names)
        path = folder / f"level_{level.number}.graphml"
        save_graphml(path, nodes, edges.assign(**ends), level.directed)
    if skipped:
        log.warning(
            "graphs/ leaves out the levels of over %s blocks or %s links: %s. levels.npz has them.",
            *(f"{MOST_BLOCKS:,}", f"{MOST_LINKS:,}", ", ".join(map(str, skipped))),
        )
