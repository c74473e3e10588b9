"""The levels as readable tables: who is in which block, and each block's and pair's numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from netrenorm.ensemble import packed_pairs
from netrenorm.numerics.labels import members_in_order
from netrenorm.records.network import Network
from netrenorm.study.levels import Blocks, Level, fittest_first

# A level of this many blocks takes half a million rows of pairs.
MOST_PAIRED_BLOCKS = 1000


def partitions_table(network: Network, levels: Sequence[Blocks]) -> pd.DataFrame:
    """A row a node, with its block's number at each level."""
    blocks = {f"level_{level.number}": level.labels for level in levels}
    nodes = {"id": network.ids, "name": network.names, "fitness": levels[0].model.fitness}
    return pd.DataFrame(nodes | blocks | _last_columns(levels[0]))


def _last_columns(level: Blocks) -> dict[str, Any]:
    if level.sides is not None:
        return {"side": level.sides.astype(int)}
    return {"in_fitness": level.model.in_fitness} if level.directed else {}


def blocks_table(network: Network, levels: Sequence[Blocks]) -> pd.DataFrame:
    """A row a block, with its summed fitness and its members' ids, fittest first."""
    order, tables = fittest_first(levels[0].model), []
    ids = pa.array(network.ids.tolist(), pa.string())
    for level in levels:
        sizes = np.bincount(level.labels)
        members = ids.take(order[members_in_order(level.labels[order])])
        lists = pa.ListArray.from_arrays(np.append(0, np.cumsum(sizes)), members)
        columns = {
            "level": level.number,
            "block": np.arange(len(level)),
            "name": level.names,
            "fitness": level.model.fitness,
            "size": sizes,
            "members": pc.binary_join(lists, "; ").to_pandas(),
        }
        tables.append(pd.DataFrame(columns | _last_columns(level)))
    return pd.concat(tables, ignore_index=True)


def pairs_table(levels: Iterable[Level], distance_exponent: float, weighted: bool) -> pd.DataFrame:
    """A row a pair of blocks, itself included: distance, link probability and observed link.

    The pairs are ordered if the network is directed. An exponent of 0 leaves the distances empty.
    """
    columns = ["level", "source", "target", "source_name", "target_name"]
    columns += ["distance", "probability", "observed"] + ["weight", "expected_weight"] * weighted
    tables = []
    for level in (level for level in levels if len(level) <= MOST_PAIRED_BLOCKS):
        i, j = packed_pairs(len(level), level.directed)
        if level.sides is not None:
            i, j = np.array([i, j])[:, level.sides[i] != level.sides[j]]
        distances, entries = np.full(len(i), np.nan), level.graph.toarray()[i, j]
        if distance_exponent and (factors := level.model.terms[0].factor.at(i, j)) is not None:
            # A node that cannot link to itself has f = 0, and no distance.
            np.power(factors, -1 / distance_exponent, out=distances, where=factors > 0)
        names = pd.Series(level.names).array
        values = [level.number, i, j, names.take(i), names.take(j), distances]
        values += [level.model.probabilities()[i, j], (entries > 0).astype(np.int32)]
        if level.weighted:
            values += [entries, level.model.expected_weights()[i, j]]
        tables.append(pd.DataFrame(dict(zip(columns, values, strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
