"""A factor that is constant on pairs of groups, and what merging makes of it: f = Z F Zᵀ.

F is the table of the groups' pairs. The sparse Z holds each block's shares of its fitness by group,
so it never has more entries than there were nodes.
"""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf, log
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics import rates
from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.factors.dense import (
    MOST_MATRIX_NODES,
    Dense,
    geometric_mirror,
    weighted_means,
)
from netrenorm.numerics.factors.factor import Factor, Merger, NodeSums
from netrenorm.numerics.factors.grouped_sums import GroupedSums
from netrenorm.numerics.parameters import checked_matrix
from netrenorm.numerics.rates import Floats, Term, product, read_only
from netrenorm.numerics.samplers import Streams

Shares = tuple[sparse.csr_array, sparse.csr_array]

# A difference that is a smaller part of its terms than this is added up afresh.
_CANCELLED = 1e-4
# A pair of groups takes as long to sum as this many pairs of nodes do.
_COST_OF_GROUPS = 30


class ByGroups(Factor):
    """What follows from the `table` F and the `shares` Z, of the sources and of the targets."""

    table: Floats
    format_version = 3

    @property
    @abstractmethod
    def shares(self) -> Shares: ...

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def at(self, i: Any, j: Any) -> Floats: ...

    @abstractmethod
    def diagonal(self) -> Floats: ...

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self.matrix(), dtype=dtype)

    def __repr__(self) -> str:
        return f"<dyadic factor of {len(self)} nodes in {len(self.table)} groups>"

    def largest(self) -> float:
        return float(self.table.max())

    def checked(self, nodes: int, one_way: bool) -> Factor:
        if len(self) != nodes:
            raise ValueError(f"dyadic is a factor of {len(self)} nodes, but there are {nodes}")
        checked_matrix(self.table, "the table of dyadic", len(self.table), one_way)
        if self.largest() == inf:
            raise ValueError("the table of a factor on pairs of groups must be finite")
        return self

    def merged(self, merger: Merger, loops: Floats | None) -> tuple[Factor, Floats | None]:
        if len(self) <= rates.MOST_VISITED_NODES:
            return Dense(_with_diagonal(np.array(self), loops)).merged(merger, None)
        blocks = self._shares_of(merger)
        if loops is not None:
            own = merger.out * merger.into
            loops = self._within(merger, blocks, own) + merger.totals(own * loops)
        sources, targets = blocks.shares
        if merger.blocks**2 <= max(rates.MOST_VISITED_NODES**2, sources.nnz + self.table.size):
            means = weighted_means(sources, self.table, targets)
            return Dense(read_only(_with_diagonal(means, loops))), None
        if sources.nnz == merger.blocks and np.array_equal(sources.indices, targets.indices):
            return Grouped(sources.indices, self.table), loops
        return blocks, loops

    def _shares_of(self, merger: Merger) -> "GroupShares":
        (left, right), (sources, targets) = merger.matrices(), self.shares
        merged = (left @ sources).sorted_indices()
        same = right is left and targets is sources
        return GroupShares(
            merged, merged if same else (right @ targets).sorted_indices(), self.table
        )

    def _within(self, merger: Merger, blocks: "GroupShares", own: Floats) -> Floats:
        """Each block's f from the pairs of its distinct members."""
        whole = blocks.diagonal()
        within = whole - merger.totals(own * self.diagonal())
        lost = within < _CANCELLED * whole
        within[lost] = 0
        # There the members pair off as in a knockout, where any two meet exactly once.
        members = np.flatnonzero(lost[merger.block])
        members = members[np.argsort(merger.block[members], kind="stable")]
        block = merger.block[members]
        rank = np.arange(len(members)) - np.searchsorted(block, block)
        while rank.any():
            teams, team = np.unique(block * len(self) + rank, return_inverse=True)
            index, out, into = np.zeros(len(self), np.intp), *np.zeros((2, len(self)))
            index[members], out[members] = team, merger.out[members]
            into[members] = merger.into[members]
            among = self._shares_of(Merger(index, len(teams), out, into))
            odd = np.flatnonzero(teams % len(self) % 2)
            met = among.at(odd, odd - 1) + among.at(odd - 1, odd)
            within += np.bincount(teams[odd] // len(self), met, merger.blocks)
            rank //= 2
        return within

    def row_rates(self, term: Term) -> Floats:
        (sources, targets), y = self.shares, term.target_fitness
        whole = sources @ np.einsum("gh,h->g", self.table, targets.T @ y)
        others, nodes = whole - self.diagonal() * y, np.arange(len(y))
        for node in np.flatnonzero(others < _CANCELLED * whole):
            others[node] = (self.at(node, nodes) * y).sum(where=nodes != node)
        return product(term.delta, term.fitness, others)

    def row_bounds(self, y: Floats) -> Floats:
        (sources, targets), tops = self.shares, np.zeros(len(self.table))
        np.maximum.at(tops, targets.indices, np.repeat(y, np.diff(targets.indptr)))
        return np.asarray(sources @ (self.table * tops).max(axis=1))

    def log_typical_rate(self, term: Term) -> float:
        """The mean, from which a search starts with too few links and never with far too many."""
        with np.errstate(over="ignore"):
            mean = self.row_rates(term).sum() / len(self) ** 2
        return log(mean) if 0 < mean < inf else super().log_typical_rate(term)

    def fired(self, term: Term, streams: Streams) -> list[Edges]:
        from netrenorm.numerics.kernels.group_draws import sample_by_groups

        return sample_by_groups(term, *self.shares, self.table, streams)


@dataclass(frozen=True, eq=False, repr=False)
class Grouped(ByGroups):
    """Each node is in one group: f_ij = table[labels[i], labels[j]]."""

    labels: NDArray[np.integer]
    table: Floats

    @classmethod
    def of(cls, labels: ArrayLike, table: ArrayLike) -> "Grouped":
        """
        >>> np.asarray(Grouped.of([0, 1, 0], [[4, 1], [1, 0]])).tolist()
        [[4.0, 1.0, 4.0], [1.0, 0.0, 1.0], [4.0, 1.0, 4.0]]
        """
        numbers, values = np.asarray(labels), np.ascontiguousarray(table, dtype=np.float64)
        if numbers.dtype.kind not in "iu" or not 0 <= numbers.min() <= numbers.max() < len(values):
            raise ValueError(f"labels must number the rows of the table, 0 to {len(values) - 1}")
        return cls(numbers.astype(np.int32), read_only(values))

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def shares(self) -> Shares:
        entries = np.ones(len(self)), self.labels, np.arange(len(self) + 1, dtype=np.int32)
        members = sparse.csr_array(entries, (len(self), len(self.table)))
        return members, members

    def at(self, i: Any, j: Any) -> Floats:
        return self.table[self.labels[i], self.labels[j]]

    def strip(self, rows: slice, first: int) -> Floats:
        return self.table[self.labels[rows]].take(self.labels[first:], axis=1)

    def diagonal(self) -> Floats:
        return self.table.diagonal()[self.labels]

    def transposed(self) -> Factor:
        return replace(self, table=self.table.T)

    def two_way(self) -> Factor:
        return replace(self, table=geometric_mirror(self.table))

    def arrays(self) -> dict[str, Any]:
        return {"group_table": self.table, "groups": self.labels}

    def times(self, other: Factor) -> Factor:
        if not isinstance(other, Grouped):
            return super().times(other)
        if np.array_equal(self.labels, other.labels) and self.table.shape == other.table.shape:
            return replace(self, table=read_only(self.table * other.table))
        both = self.labels.astype(np.int64) * len(other.table) + other.labels
        _, members, labels = np.unique(both, return_index=True, return_inverse=True)
        pairs = members[:, np.newaxis], members
        return Grouped.of(labels, self.at(*pairs) * other.at(*pairs))

    @property
    def has_node_sums(self) -> bool:
        few_groups = _COST_OF_GROUPS * self.table.size < len(self) ** 2
        return len(self) > (rates.MOST_VISITED_NODES if few_groups else MOST_MATRIX_NODES)

    def sums(self, term: Term, self_loops: bool) -> GroupedSums | None:
        return (
            GroupedSums(term, self.labels, self.table, self_loops) if self.has_node_sums else None
        )

    def node_sums(self, term: Term) -> NodeSums:
        from netrenorm.numerics.kernels.group_sums import GroupPairs

        pairs = GroupPairs(term.fitness, term.target_fitness, self.labels, self.table)
        return partial(pairs.by_row, term.delta)

    def support(self) -> Factor:
        return replace(self, table=np.sign(self.table))


@dataclass(frozen=True, eq=False, repr=False)
class GroupShares(ByGroups):
    """Blocks that hold parts of several groups, with a row each in `sources` and `targets`."""

    sources: sparse.csr_array
    targets: sparse.csr_array
    table: Floats

    def __len__(self) -> int:
        return int(self.sources.shape[0])

    @property
    def shares(self) -> Shares:
        return self.sources, self.targets

    @cached_property
    def _rows(self) -> Floats:
        return read_only(np.ascontiguousarray(self.table))

    def at(self, i: Any, j: Any) -> Floats:
        from netrenorm.numerics.kernels.group_sums import shared_factors

        return shared_factors(self.sources, self._rows, self.targets, i, j)

    def strip(self, rows: slice, first: int) -> Floats:
        return np.ascontiguousarray((self.targets @ (self.sources[rows] @ self._rows).T)[first:].T)

    @cached_property
    def _diagonal(self) -> Floats:
        return read_only(self.at(*[np.arange(len(self))] * 2))

    def diagonal(self) -> Floats:
        return self._diagonal

    def checked(self, nodes: int, one_way: bool) -> Factor:
        if not one_way and self.sources is not self.targets and (self.sources != self.targets).nnz:
            raise ValueError("dyadic must be symmetric, but it is from a directed model")
        return super().checked(nodes, one_way)

    def pair_cost(self) -> float:
        return float(self.targets.nnz / len(self))

    def transposed(self) -> Factor:
        return GroupShares(self.targets, self.sources, self.table.T)

    def two_way(self) -> Factor:
        raise ValueError("fit reciprocity to the nodes, before blocks merge several groups")

    def arrays(self) -> dict[str, Any]:
        sides = {"": self.sources} | ({} if self.targets is self.sources else {"in_": self.targets})
        return {"group_table": self.table} | {
            side + name: values
            for side, z in sides.items()
            for name, values in [("groups", z.indices), ("shares", z.data), ("starts", z.indptr)]
        }


def _with_diagonal(matrix: Floats, loops: Floats | None) -> Floats:
    if loops is not None:
        np.fill_diagonal(matrix, loops)
    return matrix
