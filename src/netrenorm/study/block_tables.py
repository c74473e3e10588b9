"""The levels as readable tables: who is in which block, and each block's and pair's numbers."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd

from netrenorm.records.network import Network
from netrenorm.study.levels import Level

log = logging.getLogger(__name__)

# A level of this many blocks takes half a million rows of pairs.
MOST_PAIRED_BLOCKS = 1000


def partitions_table(network: Network, levels: Sequence[Level]) -> pd.DataFrame:
    """A row a node, with its block's number at each level."""
    blocks = {f"level_{level.number}": level.labels for level in levels}
    nodes = {"id": network.ids, "name": network.names, "fitness": network.fitness}
    return pd.DataFrame(nodes | blocks)


def blocks_table(network: Network, levels: Sequence[Level]) -> pd.DataFrame:
    """A row a block, with its summed fitness and its members' ids, fittest first."""
    tables = []
    for level in levels:
        sizes = np.bincount(level.labels)
        ids = network.ids[np.lexsort((-network.fitness, level.labels))].tolist()
        spans = zip(np.cumsum(sizes).tolist(), sizes.tolist(), strict=True)
        columns = {
            "level": level.number,
            "block": np.arange(len(level)),
            "name": level.names,
            "fitness": level.model.fitness,
            "size": sizes,
            "members": ["; ".join(ids[end - size : end]) for end, size in spans],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def pairs_table(levels: Sequence[Level], distance_exponent: float) -> pd.DataFrame:
    """A row a pair of blocks, itself included: distance, link probability and observed link."""
    columns = ["level", "source", "target", "source_name", "target_name"]
    columns += ["distance", "probability", "observed"]
    tables = []
    for level in levels:
        if len(level) > MOST_PAIRED_BLOCKS:
            log.info("level %d has too many pairs to list; levels.npz holds it", level.number)
            continue
        i, j = np.triu_indices(len(level))
        dyadic = level.model.dyadic
        values = (
            *(level.number, i, j, level.names[i], level.names[j]),
            np.nan if dyadic is None else dyadic[i, j] ** (-1 / distance_exponent),
            level.model.probabilities()[i, j],
            level.graph.toarray()[i, j],
        )
        tables.append(pd.DataFrame(dict(zip(columns, values, strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
