"""From the links as a file lists them to the distinct links of the network."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netrenorm.records.npz_files import save_arrays

Floats = NDArray[np.float64]
Keys = NDArray[np.int64]


@dataclass(frozen=True)
class Links:
    """Sorted, distinct rows of node numbers: (source, target) if `directed`, else i ≤ j."""

    edges: NDArray[np.int32]
    directed: bool
    weights: Floats | None = None

    def save(self, path: Path) -> None:
        weights = {} if self.weights is None else {"weights": self.weights}
        arrays = {"edges": self.edges, "directed": np.array(self.directed), **weights}
        save_arrays(path, arrays, version=2 if self.directed or weights else 1)


@dataclass(frozen=True)
class Repeats:
    """How many rows `repeated` an earlier one, and how many pairs came one way and both ways."""

    repeated: int
    one_way: int
    both_ways: int
    mirrored: bool = False  # the weights given both ways were copies, and count once


def combine(
    source: NDArray[np.int32], target: NDArray[np.int32], weights: Floats | None, directed: bool
) -> tuple[Links, Repeats]:
    """The weights of rows for the same link add up, unless the list mirrors itself.

    >>> ends = np.array([0, 1, 1, 2]), np.array([1, 0, 2, 1])
    >>> combine(*ends, np.array([5.0, 5, 2, 1]), directed=False)[0].weights
    array([10.,  3.])
    >>> combine(*ends, np.array([5.0, 5, 2, 2]), directed=False)[0].weights
    array([5., 2.])
    """
    if directed:
        keys, weights = _merge(source.astype(np.int64) << 32 | target, weights)
        return Links(_unpack(keys), True, weights), Repeats(len(source) - len(keys), 0, 0)

    # The lowest bit holds the direction, so that the two ways of a pair sort side by side.
    keys = np.minimum(source, target).astype(np.int64) << 32 | np.maximum(source, target)
    keys, weights = _merge(keys << 1 | (source > target), weights)
    repeated = len(source) - len(keys)
    keys >>= 1
    first = np.flatnonzero(keys[1:] == keys[:-1])
    edges = _unpack(np.delete(keys, first + 1))
    one_way = int(np.count_nonzero(edges[:, 0] != edges[:, 1])) - len(first)
    mirrored = False
    if weights is not None:
        there, back = weights[first], weights[first + 1]
        mirrored = len(first) > one_way and np.allclose(there, back, rtol=1e-9, atol=0)
        if not mirrored:
            weights[first] += back
        weights = np.delete(weights, first + 1)
    return Links(edges, False, weights), Repeats(repeated, one_way, len(first), mirrored)


def _merge(keys: Keys, weights: Floats | None) -> tuple[Keys, Floats | None]:
    if weights is None:
        keys.sort()
        return keys[np.append(True, keys[1:] != keys[:-1])], None
    # A sum depends on the order of its terms, so ties must fall the same way on every machine.
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    return keys[starts], np.add.reduceat(weights[order], starts)


def _unpack(keys: Keys) -> NDArray[np.int32]:
    edges = np.empty((len(keys), 2), dtype=np.int32)
    edges[:, 0], edges[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return edges
