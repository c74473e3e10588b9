"""What is known of a network between its groups."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.adjacency import pair_keys
from netrenorm.numerics.rates import Floats

Indices = NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class Coarse:
    """`labels` numbers each node's group. `links` has a row for each linked pair of groups,
    sorted, with the lower group first unless `directed`, and `flows` a number for each row.

    Unless `inside_known`, the links inside groups are unobserved, and not absent.
    """

    labels: Indices
    links: NDArray[np.int32]
    flows: Floats | None
    directed: bool
    inside_known: bool = True

    @cached_property
    def groups(self) -> int:
        return int(self.labels.max()) + 1

    @cached_property
    def inside(self) -> NDArray[np.bool_]:
        return np.asarray(self.links[:, 0] == self.links[:, 1])

    @cached_property
    def observed(self) -> NDArray[np.bool_]:
        """The rows under which some fine link is known to lie."""
        return np.asarray(self.inside_known | ~self.inside)

    @cached_property
    def _keys(self) -> NDArray[np.int64]:
        # The last key stands for "no such link".
        keys = self.links[:, 0].astype(np.int64) * self.groups + self.links[:, 1]
        return np.append(keys, self.groups**2)

    def find(self, first: Indices, second: Indices) -> NDArray[np.intp]:
        """The row of the link between each two groups, or −1."""
        if not self.directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        keys = first.astype(np.int64) * self.groups + second
        if self.groups**2 <= 4 * len(keys):
            table = np.full(self.groups**2 + 1, -1)
            table[self._keys] = np.arange(len(self._keys))
            return table[keys]
        # Sorted, the look-ups walk through memory in order.
        order = slice(None) if np.all(keys[1:] >= keys[:-1]) else np.argsort(keys)
        rows = np.empty(len(keys), dtype=np.intp)
        rows[order] = np.searchsorted(self._keys, keys[order])
        return np.where(self._keys[rows] == keys, rows, -1)

    def above(self, i: Indices, j: Indices) -> NDArray[np.intp]:
        """The row of the link above each pair of nodes, or −1."""
        return self.find(self.labels[i], self.labels[j])

    def degrees(self) -> NDArray[np.intp]:
        """Each group's links to and from other groups."""
        ends = np.bincount(self.links.ravel(), minlength=self.groups)
        return ends - 2 * np.bincount(self.links[self.inside, 0], minlength=self.groups)

    def rows(self, chosen: NDArray[Any]) -> "Coarse":
        flows = None if self.flows is None else self.flows[chosen]
        return replace(self, links=self.links[chosen], flows=flows)

    def mere(self) -> "Coarse":
        """The links without their flows."""
        return self if self.flows is None else replace(self, flows=None)

    def with_inside(self, flows: Floats) -> "Coarse":
        """With a row from each group to itself, and these flows there if the others have any."""
        own = np.arange(self.groups, dtype=np.int32)
        links = np.concatenate([self.links, np.column_stack([own, own])])
        joined = None if self.flows is None else np.append(self.flows, flows)
        return replace(self, links=links, flows=joined).rows(np.lexsort(links.T[::-1]))


def lower_first(pairs: NDArray[Any]) -> NDArray[Any]:
    """Each row in rising order. NumPy's sort is slow on rows this short."""
    return np.column_stack([np.minimum(*pairs.T), np.maximum(*pairs.T)])


def distinct(pairs: NDArray[Any]) -> NDArray[np.int32]:
    """The rows, sorted and each once."""
    keys = pair_keys(pairs)
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack([(keys >> 32).astype(np.int32), keys.astype(np.int32)])
