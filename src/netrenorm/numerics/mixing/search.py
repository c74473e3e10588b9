"""Partitions of a multigraph, improved by moving nodes and coarsened by merging groups."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.kernels.group_moves import (
    V_LOG_V,
    Counts,
    Groups,
    Multigraph,
    group_counts,
    sweep,
)

# Beyond this the table of counts outgrows the cache, and time would grow faster than the links.
_MOST_GROUPS = 2048
_MOVE_TRIES, _MERGE_TRIES = 8, 64
_MOST_SWEEPS = 20
_LEAST_GAIN = 0.01  # nats a node, for one more sweep


class Partition(NamedTuple):
    """Each node's group, and the `counts` at each group's ends. No group is empty."""

    labels: Groups
    counts: Counts

    @property
    def groups(self) -> int:
        return len(self.counts)


def multigraph(nodes: int, pairs: Edges, counts: NDArray, directed: bool) -> Multigraph:
    """The graph with `counts` links at each of the distinct `pairs`, which may be self-pairs."""
    shift, own = int(directed), pairs[:, 0] == pairs[:, 1]
    # Narrow counts keep more of the groups' table in the cache.
    counts = counts.astype(np.int32 if counts.sum(dtype=np.int64) < 2**30 else np.int64)
    loops = np.zeros(nodes, dtype=counts.dtype)
    loops[pairs[own, 0]] = counts[own] * (2 - shift)
    kept = ~own & (counts > 0)
    (i, j), both = pairs[kept].T, np.tile(counts[kept], 2)
    ends = np.concatenate([i, j]), np.concatenate([j << shift, i << shift | shift])
    rows = sparse.csr_array((both, ends), shape=(nodes, nodes << shift))
    starts = rows.indptr.astype(np.int64)
    return Multigraph(starts, rows.indices.astype(np.uint32), rows.data, loops, shift)


class Search:
    """The moves on one multigraph, in which `unit` counts stand for one link."""

    def __init__(
        self,
        graph: Multigraph,
        rng: Generator,
        unit: int = 1,
        sides: NDArray[np.bool_] | None = None,
    ) -> None:
        self.graph, self.rng, self.unit, self.sides = graph, rng, unit, sides
        self.nodes = len(graph.loops)

    def above(self, partition: Partition) -> "Search":
        """The search whose nodes are these groups."""
        shift, counts = self.graph.directed, partition.counts.copy()
        own = np.arange(len(counts))
        loops = counts[own, own << shift]
        counts[own, own << shift] = counts[own, own << shift | shift] = 0
        rows, ends = np.nonzero(counts)
        starts = np.searchsorted(rows, np.arange(len(counts) + 1))
        graph = Multigraph(starts, ends.astype(np.uint32), counts[rows, ends], loops, shift)
        return Search(graph, self.rng, self.unit)

    def partition(self, labels: NDArray[np.integer]) -> Partition:
        groups = labels.astype(np.uint16)
        return Partition(groups, group_counts(self.graph, groups, int(groups.max()) + 1))

    def dealt(self, groups: float) -> Partition:
        """About this many groups at random, of three nodes or more. A side gets half."""
        if self.sides is not None:
            sizes = np.bincount(self.sides)
            first, second = np.clip(sizes // 3, 1, max(1, int(min(groups, _MOST_GROUPS) / 2)))
            dealt = self.rng.permutation(sizes[0]) % first, self.rng.permutation(sizes[1]) % second
            return self.partition(np.append(dealt[0], first + dealt[1]))
        count = int(max(1, min(self.nodes / 3, groups, _MOST_GROUPS)))
        return self.partition(self.rng.permutation(self.nodes) % count)

    def sweep(self, partition: Partition, noise: float = 0) -> float:
        """Offer every node a move, in place. Returns the gain in nats a node."""
        options = V_LOG_V, _MOVE_TRIES, float(noise * self.unit), True, self.rng
        gains, _ = sweep(self.graph, *partition, *options)
        return float(np.maximum(gains, 0).mean()) / self.unit

    def settled(self, partition: Partition, sweeps: int = _MOST_SWEEPS) -> Partition:
        """Sweep in place, until little is gained."""
        for _ in range(min(sweeps, _MOST_SWEEPS)):
            if self.sweep(partition) < _LEAST_GAIN:
                break
        return partition

    def merged(self, partition: Partition, groups: int) -> Partition:
        """Merge the cheapest disjoint pairs of groups: at least one, and to `groups` at most."""
        left = partition.groups
        up = np.arange(left, dtype=np.uint16)
        graph = self.above(partition).graph
        gains, goals = sweep(
            graph, up, partition.counts, V_LOG_V, _MERGE_TRIES, 0.0, False, self.rng
        )
        partners = np.where(np.isfinite(gains), goals, (up + 1) % left).tolist()
        taken: set[int] = set()
        for r in np.argsort(-gains, kind="stable")[: 2 * (left - groups)].tolist():
            if left > groups and taken.isdisjoint((r, partners[r])):
                taken.update((r, partners[r]))
                up[r], left = partners[r], left - 1
        return self.partition(np.unique(up, return_inverse=True)[1][partition.labels])

    def halved(self) -> Partition:
        """Half as many groups as nodes."""
        partition, goal = self.partition(np.arange(self.nodes)), self.nodes // 2
        while partition.groups > goal:
            partition = self.settled(self.merged(partition, max(goal, int(0.8 * partition.groups))))
        return partition
