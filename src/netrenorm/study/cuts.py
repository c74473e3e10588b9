"""The partitions that define a network's levels: from a dendrogram, from groupings, or random."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.hierarchy import Dendrogram
from netrenorm.records.npz_files import load_arrays, save_arrays

log = logging.getLogger(__name__)

_MOST_LEVELS = 12


@dataclass(frozen=True)
class Cut:
    """A partition of the nodes. `labels` numbers each node's block from 0, with no gaps."""

    labels: NDArray[np.integer]
    grouping: str = ""
    names: NDArray[np.str_] | None = None  # the blocks' own names, where the user gave them


def block_counts(nodes: int, levels: str | Sequence[int], by_tens: bool = False) -> list[int]:
    """The number of blocks at each level above the nodes, falling.

    With `levels` "auto" they fall by a constant ratio or, `by_tens`, as in the paper.

    >>> block_counts(45, "auto", by_tens=True)
    [40, 30, 20, 10]
    >>> block_counts(640, "auto")
    [320, 160, 80, 40, 20, 10]
    """
    if not isinstance(levels, str):
        if max(levels) > nodes:
            raise InputError(
                f"`levels` in the config asks for {max(levels)} blocks, but the network has "
                f"{nodes} nodes. List smaller counts, or use `levels: auto`."
            )
        return sorted(set(levels) - {nodes}, reverse=True)
    if by_tens and nodes > 40:
        return [count for count in range(170, 0, -10) if count < nodes]
    fewest = min(10, max(2, nodes // 4))
    steps = int(np.clip(round(np.log2(nodes / fewest)), 5, _MOST_LEVELS - 1))
    counts = np.geomspace(nodes, fewest, steps + 1).round().astype(int).tolist()
    return sorted(set(counts) - {nodes}, reverse=True)


def dendrogram_cuts(tree: Dendrogram, counts: Sequence[int]) -> list[Cut]:
    return [Cut(tree.cut(count)) for count in counts]


def random_cuts(nodes: int, counts: Sequence[int], rng: np.random.Generator) -> list[Cut]:
    """Nested cuts. Each deals the blocks below it, at random, into blocks of near-equal count."""
    labels, below, cuts = np.arange(nodes), nodes, []
    for count in counts:
        labels = (rng.permutation(below) % count)[labels]
        below = count
        cuts.append(Cut(labels))
    return cuts


def grouping_cut(groups: Mapping[str, NDArray[np.str_]], column: str, source: str) -> Cut:
    """The partition by one column of the node table `source`."""
    if column not in groups:
        raise InputError(
            f"{source} has no grouping column {column!r}: it has {list(groups) or 'none'}. "
            "Correct the name in the config."
        )
    names, labels = np.unique(groups[column], return_inverse=True)
    if names[0] == "":
        raise InputError(
            f"{source} gives no {column!r} for {np.sum(labels == 0)} of its nodes. Fill these "
            "cells, or list the columns to use under `groups` in the config."
        )
    return Cut(labels, column, names)


def grouping_cuts(
    groups: Mapping[str, NDArray[np.str_]], columns: Sequence[str], source: str
) -> list[Cut]:
    """A level for each column, finest first. They need not nest: each partitions the nodes."""
    cuts = []
    for column in columns:
        cut = grouping_cut(groups, column, source)
        if 0 < cut.labels.max() < len(cut.labels) - 1:
            cuts.append(cut)
        else:
            log.warning("%s: %r merges all nodes or none, so it gives no level.", source, column)
    cuts.sort(key=lambda cut: -cut.labels.max())
    for fine, coarse in pairwise(cuts):
        parent = np.empty(fine.labels.max() + 1, dtype=coarse.labels.dtype)
        parent[fine.labels] = coarse.labels
        if not np.array_equal(parent[fine.labels], coarse.labels):
            log.warning(
                "%s: %r does not nest in %r. Each is kept as its own partition of the nodes.",
                *(source, fine.grouping, coarse.grouping),
            )
    return cuts


def save_cuts(path: Path, cuts: Sequence[Cut]) -> None:
    arrays: dict[str, np.ndarray] = {"groupings": np.array([c.grouping for c in cuts], dtype=str)}
    for level, cut in enumerate(cuts, start=1):
        arrays[f"labels_{level}"] = cut.labels.astype(np.int32)
        if cut.names is not None:
            arrays[f"names_{level}"] = cut.names
    save_arrays(path, arrays)


def load_cuts(path: Path) -> list[Cut]:
    with load_arrays(path) as stored:
        return [
            Cut(stored[f"labels_{level}"], grouping, stored.get(f"names_{level}"))
            for level, grouping in enumerate(stored["groupings"].tolist(), start=1)
        ]
