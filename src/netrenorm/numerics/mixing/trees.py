"""Learned mixing: the mean rate of several trees of groups, each grown from a random start.

A tree has too many groups on purpose. Shrinkage and the mean take out what they overfit, and a
mean of rates is a sum of terms, so it is as invariant as each.
"""

import numpy as np
from numpy.random import Generator

from netrenorm.numerics.kernels.group_moves import Groups
from netrenorm.numerics.mixing.search import Search, multigraph
from netrenorm.numerics.mixing.seen_pairs import SeenPairs
from netrenorm.numerics.mixing.shrinkage import Mixing, fit_groups
from netrenorm.numerics.threads import in_threads

TREES = 16


def fit_trees(seen: SeenPairs, rng: Generator, trees: int = TREES) -> list[Mixing]:
    """The terms whose rates add up to the trees' mean. Each has its own stream of `rng`."""
    if trees < 1:
        raise ValueError(f"learned mixing needs at least one tree, not {trees}")
    seen.require_links()
    graph = multigraph(seen.nodes, seen.links, np.ones(len(seen.links), np.int32), seen.directed)

    def fit(seed: int) -> Mixing:
        search = Search(graph, np.random.default_rng(seed), sides=seen.sides)
        mixing = fit_groups(seen, _grow(search, np.sqrt(len(seen.links))))
        return mixing._replace(matrix=mixing.matrix / trees)

    return in_threads(fit, rng.integers(2**63, size=trees).tolist())


def _grow(search: Search, groups: float) -> list[Groups]:
    """Nested levels, each with half the groups of the one before."""
    partition = search.settled(search.dealt(groups))
    levels = [partition.labels]
    while partition.groups > 3:
        search = search.above(partition)
        partition = search.halved()
        levels.append(partition.labels[levels[-1]])
    return levels
