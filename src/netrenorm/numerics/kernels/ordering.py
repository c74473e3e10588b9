"""Sorting by small whole numbers, in linear time."""

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel

Nodes = NDArray[np.uint32]


def counting_order(keys: NDArray[np.integer]) -> tuple[Nodes, Nodes, NDArray[np.int64]]:
    """The stable order of keys ≥ 0, each item's place in it, and where each key starts."""
    keys = keys.astype(np.uint32)
    order, place = np.empty_like(keys), np.empty_like(keys)
    starts = np.zeros(int(keys.max(initial=0)) + 3, dtype=np.int64)
    _count_and_place(keys, order, place, starts)
    return order, place, starts[:-1]


@kernel
def _count_and_place(keys: Nodes, order: Nodes, place: Nodes, starts: NDArray[np.int64]) -> None:
    for key in keys:
        starts[key + 2] += 1
    for k in range(1, len(starts)):
        starts[k] += starts[k - 1]
    for item in range(len(keys)):
        slot = starts[keys[item] + 1]
        starts[keys[item] + 1] = slot + 1
        order[slot] = item
        place[item] = slot
