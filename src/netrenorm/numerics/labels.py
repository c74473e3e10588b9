"""Partitions of nodes into blocks."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Labels = NDArray[np.integer]


class LearnedLevels(list[NDArray[np.intp]]):
    """Partitions that were learned from a graph, and so cannot be taken as given in its test."""


def block_index(labels: ArrayLike, nodes: int) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """Each node's block number, and the blocks' labels in sorted order.

    >>> index, blocks = block_index(["south", "north", "south"], 3)
    >>> index.tolist(), blocks.tolist()
    ([1, 0, 1], ['north', 'south'])
    """
    values = np.asarray(labels)
    if values.shape != (nodes,):
        raise ValueError(
            f"labels must hold one label for each of the {nodes} nodes, "
            f"but its shape is {values.shape}"
        )
    if values.dtype.kind in "iu" and nodes and values.min() >= 0 and values.max() < 4 * nodes:
        present = np.zeros(int(values.max()) + 1, dtype=bool)
        present[values] = True
        return (np.cumsum(present) - 1)[values], np.flatnonzero(present).astype(values.dtype)
    if values.dtype.kind in "US" and not isinstance(labels, np.ndarray):
        # NumPy would turn a NaN among strings into the label "nan", and 1 into "1".
        values = np.asarray(labels, dtype=object)
    if values.dtype == object:
        values = _of_one_kind(values)
    missing = np.flatnonzero(values != values)
    if len(missing):
        raise ValueError(f"node {missing[0]} has no label (NaN): give every node a block")
    blocks, index = np.unique(values, return_inverse=True)
    return index, blocks


def members_in_order(labels: Labels) -> NDArray[np.intp]:
    """A stable argsort of block numbers, at a tenth of NumPy's time.

    >>> members_in_order(np.array([1, 0, 1, 0])).tolist()
    [1, 3, 0, 2]
    """
    return np.sort(labels.astype(np.int64) << 32 | np.arange(len(labels))) & 0xFFFFFFFF


def nesting(partitions: list[Labels]) -> list[Labels | None]:
    """For each partition, its block for each block of the one before. None if they do not nest."""
    found: list[Labels | None] = [None] * len(partitions)
    for number, (fine, coarse) in enumerate(pairwise(partitions), start=1):
        parents = np.empty(fine.max() + 1, dtype=coarse.dtype)
        parents[fine] = coarse
        if np.array_equal(parents[fine], coarse):
            found[number] = parents
    return found


def _of_one_kind(values: NDArray[np.object_]) -> NDArray[Any]:
    kinds = set(map(type, values))
    for family in (str, bytes, (int, float, np.integer, np.floating)):
        if all(issubclass(kind, family) for kind in kinds):
            return np.array(values.tolist())
    names = ", ".join(sorted(kind.__name__ for kind in kinds))
    raise ValueError(
        f"labels must be all numbers or all strings, with none missing (NaN), but they are: {names}"
    )
