"""What to call learned blocks, and how well they agree with the user's own groupings."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.labels import Labels
from netrenorm.records.network import Network

_NAMED = 2
# Chance agreement is a mean over shuffles of about this many labels in all.
_SHUFFLED = 200_000


def node_sizes(network: Network) -> NDArray[np.float64]:
    """The given fitness, out and in together, or else the degree."""
    if network.fitness is None:
        return np.bincount(network.edges.ravel(), minlength=len(network)).astype(np.float64)
    return network.fitness if network.in_fitness is None else network.fitness + network.in_fitness


def member_names(network: Network, labels: Labels) -> NDArray[np.str_]:
    """Each block's largest members, and the count of the others: "Germany; France +5"."""
    order, counts = np.lexsort((-node_sizes(network), labels)), np.bincount(labels)
    names = []
    for start, count in zip((np.cumsum(counts) - counts).tolist(), counts.tolist(), strict=True):
        largest = network.names[order[start : start + min(count, _NAMED)]].tolist()
        names.append("; ".join(largest) + f" +{count - _NAMED:,}" * (count > _NAMED))
    return np.array(names)


def agreement(first: Labels, second: Labels) -> float:
    """Adjusted mutual information: 1 for one partition, and about 0 for two unrelated ones.

    >>> agreement(np.array([0, 0, 1, 1, 2, 2]), np.array([2, 2, 0, 0, 1, 1]))
    1.0
    """

    def entropy(labels: Labels) -> float:
        shares = np.sort(np.unique(labels, return_counts=True)[1]) / len(labels)
        return float(-np.sum(shares * np.log(shares)))

    rng, rows = np.random.default_rng(0), first.astype(np.int64) * (second.max() + 1)
    shuffles = range(min(_SHUFFLED // len(first) + 1, 200))
    chance = float(np.mean([entropy(rows + rng.permutation(second)) for _ in shuffles]))
    room = chance - (entropy(first) + entropy(second)) / 2
    return (chance - entropy(rows + second)) / room if room > 1e-12 else 0.0


def describe_levels(
    network: Network, levels: Sequence[Labels], columns: Sequence[str]
) -> list[str]:
    """Sentences on what was learned, and on the level nearest to each grouping in `columns`."""
    counts = [f"{labels.max() + 1:,}" for labels in levels]
    listed = " and ".join(filter(None, [", ".join(counts[:-1]), counts[-1]]))
    some = "1 level" if len(levels) == 1 else f"{len(levels)} levels"
    said = [f"Learned {some} from the links: {listed} blocks."]
    between = network.edges[network.edges[:, 0] != network.edges[:, 1]]
    if unlinked := np.count_nonzero(np.bincount(between.ravel(), minlength=len(network)) == 0):
        said.append(f"At each, one block holds the nodes with no link to another: {unlinked:,}.")
    matches = []
    for column in columns:
        known = network.groups[column] != ""
        names, groups = np.unique(network.groups[column][known], return_inverse=True)
        if not 1 < len(names) < len(groups):
            continue
        scores = [agreement(labels[known], groups) for labels in levels]
        best = int(np.argmax(scores))
        score = round(scores[best], 2) + 0  # never "-0.00"
        matches.append(f"{score:.2f} for {column!r} ({len(names):,} groups) and level {best + 1}")
    if matches:
        said.append(
            "Agreement of each grouping with its nearest level, from 0 by chance to 1 if identical "
            f"(adjusted mutual information): {'; '.join(matches)}."
        )
    return said
