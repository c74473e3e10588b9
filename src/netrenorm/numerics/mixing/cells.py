"""Nested groups as a tree of cells. A cell is a pair of groups, ordered if the graph is."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netrenorm.numerics.labels import block_index

log = logging.getLogger(__name__)

Index = NDArray[np.intp]

# A directed fit takes about 100 bytes a cell.
MOST_GROUPS = 4096


@dataclass(frozen=True)
class Cells:
    """One level's cells, sorted by kind: distant groups, siblings, and a group with itself.

    Those that are all of their parent's cell come last, and are of no kind.
    """

    index: NDArray[np.uint32]  # the cell of each two groups
    parents: Index  # each cell's own, one level up
    kinds: list[slice]


def nested_labels(levels: Sequence[ArrayLike], nodes: int) -> list[Index]:
    """Each level's groups, numbered from 0, finest first. One that spans two parents is split."""
    given = [block_index(labels, nodes)[0] for labels in levels]
    chain = [np.zeros(nodes, dtype=np.intp)]
    for labels in sorted(given, key=np.max):
        chain.append(block_index(labels * (chain[-1].max() + 1) + chain[-1], nodes)[0])
        if chain[-1].max() > labels.max():
            log.warning(
                "The level of %d groups does not nest in those above it, so for the mixing its "
                "groups are split into %d that do.",
                *(labels.max() + 1, chain[-1].max() + 1),
            )
    if chain[-1].max() >= MOST_GROUPS:
        raise ValueError(
            f"mixing takes up to {MOST_GROUPS:,} groups, but the finest level has "
            f"{chain[-1].max() + 1:,}: leave that level out, or use learned mixing"
        )
    return chain[:0:-1] or chain


def cell_tree(levels: Sequence[Index], directed: bool) -> list[Cells]:
    """The cells of nested `levels`, finest first, under a root of one cell."""
    tree: list[Cells] = []
    above = np.zeros((1, 1), dtype=np.uint32)
    for coarse, fine in pairwise([np.zeros_like(levels[0]), *reversed(levels)]):
        up = np.empty(fine.max() + 1, dtype=np.intp)
        up[fine] = coarse
        kind = (up[:, None] == up).astype(np.int8) + np.eye(len(up), dtype=np.int8)
        if tree:
            alone = np.bincount(up)[up] == 1
            kind[np.ix_(alone, alone)] = 3
        if not directed:
            kind[np.tri(len(up), k=-1, dtype=bool)] = -1
        members = [np.flatnonzero(kind == number) for number in range(4)]
        ends = np.cumsum([0, *map(len, members[:3])]).tolist()
        r, s = np.divmod(np.concatenate(members), len(up))
        index = np.empty(kind.shape, dtype=np.uint32)
        index[r, s] = np.arange(len(r))
        if not directed:
            index[s, r] = np.arange(len(r))
        kinds = [slice(start, stop) for start, stop in pairwise(ends) if stop > start]
        tree.append(Cells(index, above[up[r], up[s]].astype(np.intp), kinds))
        above = index
    return tree[::-1]
