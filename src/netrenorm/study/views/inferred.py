"""The atlas of a network whose links are known only between groups."""

import numpy as np
import pandas as pd
from scipy import sparse

from netrenorm.numerics.rates import Floats
from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.views.scene import Atlas, Numbers
from netrenorm.study.views.staging import Stage


def inferred_atlas(
    nodes: Network, column: str | None, group_edges: Numbers, pairs: pd.DataFrame
) -> Atlas:
    """The nodes, with the likeliest of the listed `pairs` as links, and any known groups."""
    cuts = []
    if column is not None:
        names, labels = np.unique(nodes.groups[column], return_inverse=True)
        cuts = [Cut(labels, column, names)]
    stage = Stage(nodes, cuts)

    def matrix(ends: Numbers, values: Floats, size: int) -> sparse.csr_array:
        given = sparse.csr_array((values, tuple(ends.T)), shape=(size, size))
        return given if nodes.directed else given.maximum(given.T)

    ids = pd.Index(nodes.ids)
    ends = np.column_stack([ids.get_indexer(pairs[end]) for end in ("source", "target")])
    chance = pairs["probability"].to_numpy(dtype=float)
    listed = matrix(ends, chance, len(nodes))
    likeliest = np.argsort(-chance, kind="stable")[: round(chance.sum())]
    stage.add(
        "",
        np.arange(len(nodes)),
        nodes.names,
        matrix(ends[likeliest], chance[likeliest], len(nodes)),
        lambda some: listed[some][:, some].toarray(),
        is_observed=False,
    )
    if column is not None:
        known = matrix(group_edges, np.ones(len(group_edges)), len(names))
        stage.add(column, labels, names, known, None)
    return stage.atlas(weighted=False)
