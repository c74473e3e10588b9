"""A split of the pairs that anyone can repeat, and scores on it. It needs only NumPy."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np


class Split(NamedTuple):
    links: Any  # those that a fit may see
    held: Any  # every held-out pair
    linked: Any  # whether each is a link


def fold_of(pairs: Any) -> Any:
    """splitmix64(i 2³² + j) mod 10, for i < j. Both directions of a pair share a fold.

    >>> fold_of(np.array([(0, 1), (0, 2), (3, 0)])).tolist()
    [5, 0, 3]
    """
    i, j = np.sort(pairs, axis=1).astype(np.uint64).T
    z = (i << np.uint64(32)) + j + np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return (z ^ z >> np.uint64(31)) % np.uint64(10)


def splits(edges: str, nodes: int, directed: bool, folds: Sequence[int]) -> Iterator[Split]:
    links = np.load(edges).astype(np.int64)
    pairs = np.argwhere(~(np.eye if directed else np.tri)(nodes, dtype=bool))
    dealt = fold_of(pairs)
    for fold in folds:
        held = pairs[dealt == fold]
        linked = np.isin(held @ [nodes, 1], links @ [nodes, 1])
        yield Split(links[fold_of(links) != fold], held, linked)


def bits_per_link(chances: Any, linked: Any) -> float:
    with np.errstate(divide="ignore"):
        return float(-np.log2(np.where(linked, chances, 1 - chances)).sum() / linked.sum())


def average_precision(chances: Any, linked: Any) -> float:
    """Tied chances form one step.

    >>> average_precision(np.array([0.9, 0.5, 0.5]), np.array([False, True, False]))
    0.3333333333333333
    """
    _, step = np.unique(-chances, return_inverse=True)
    hits = np.bincount(step, linked)
    return float(hits @ (hits.cumsum() / np.bincount(step).cumsum()) / hits.sum())


def mutual_information(first: Any, second: Any) -> float:
    """That of two partitions, over the mean of their entropies (NMI)."""

    def entropy(labels: Any) -> float:
        shares = np.unique(labels, return_counts=True, axis=0)[1] / len(labels)
        return float(-shares @ np.log(shares))

    return 2 - 2 * entropy(np.column_stack([first, second])) / (entropy(first) + entropy(second))
