"""Which pairs of a level's blocks are hidden, of those that can link.

The blocks take random places on a ring, and each sum of two places belongs to a random fold. A
fold hides the pairs with its sums, in both directions and with every pair of nodes under them. So
its pairs can be told and listed without a visit to the others, every block loses the same share,
and they form no groups that mixing could find. Level 0 has a node in each block.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.missing import checked_missing, without_entries
from netrenorm.numerics.mixing.cells import MOST_GROUPS
from netrenorm.numerics.sides import Sides, block_sides, can_link, pair_count
from netrenorm.study.scales import link_count
from netrenorm.study.scores import Pairs, sampled_pairs

PARTS = 40
FEWEST_FOLDS = 5
# Folds are pooled until they hold this many links, and one fold need not hold over twice as many.
ENOUGH_LINKS = 2000
MOST_LISTED = 1_000_000
# Pairs that are too many to list pass for absent in a fit, so they must be a small share.
_UNLISTED_FOLDS = 50


@dataclass(frozen=True)
class Fold:
    """`pairs` are the hidden pairs of blocks, or a weighted sample of them, and `parts` deals them
    into PARTS for the errors. No fit may see these.
    """

    split: "Split"
    number: int
    pairs: Pairs
    parts: NDArray[np.integer]

    def seen(
        self, graph: sparse.csr_array, labels: Labels
    ) -> tuple[sparse.csr_array, Edges | None]:
        """All that a fit may know of a graph whose nodes lie in the blocks `labels`: its other
        links, and the pairs that are missing, if they are listed.
        """
        split = self.split
        links = without_entries(graph, split.hidden_entries(self.number, graph, labels))
        if not split.listed:
            return links, None
        return links, checked_missing(split.pairs(self.number, labels), len(labels), split.directed)

    @property
    def seen_share(self) -> float:
        """What a fitted rate is to be divided by, since unlisted pairs have passed for absent."""
        return 1 if self.split.listed else 1 - 1 / self.split.count


@dataclass(frozen=True)
class Split:
    """`graph` is that of the blocks, `sizes` counts their nodes, and `count` the folds."""

    graph: sparse.csr_array
    directed: bool
    sizes: NDArray[np.integer]
    count: int
    listed: bool
    seed: int
    sides: Sides | None = None

    @classmethod
    def of(
        cls,
        graph: sparse.csr_array,
        directed: bool,
        labels: Labels,
        rng: np.random.Generator,
        sides: Sides | None = None,
    ) -> "Split":
        """A fifth of the pairs, or less where that is plenty, or too many to list.

        `sides` are those of the nodes.
        """
        links = link_count(graph, False, directed)
        least = ceil(pair_count(len(labels), False) / MOST_LISTED)
        count = max(FEWEST_FOLDS, links // (2 * ENOUGH_LINKS))
        # No factor of mixing has so many groups that it could learn a hidden pair as absent.
        listed = least <= max(_UNLISTED_FOLDS, 2 * links / ENOUGH_LINKS)
        listed = listed or graph.shape[0] <= MOST_GROUPS
        count = max(count, least) if listed else _UNLISTED_FOLDS
        seed, own = int(rng.integers(2**63)), block_sides(sides, labels)
        return cls(graph, directed, np.bincount(labels), count, listed, seed, own)

    @cached_property
    def _ring(self) -> tuple[Labels, Labels]:
        """Each block's place, and the fold of each sum of two places."""
        rng, length = np.random.default_rng([self.seed, 0]), max(len(self.sizes), self.count)
        return rng.permutation(length)[: len(self.sizes)], rng.permutation(length) % self.count

    @property
    def fewer(self) -> int:
        """The number of links, or of absent links if that is less."""
        links = link_count(self.graph, False, self.directed)
        return min(links, pair_count(len(self.sizes), self.directed, self.sides) - links)

    def folds_for(self, links: int) -> int:
        """How many folds hide about this many links and absent links. It may be over `count`."""
        return ceil(links * self.count / max(self.fewer, 1))

    def node_pairs(self, fold: int) -> int:
        """About how many pairs of nodes a fit has to be told of."""
        if not self.listed:
            return 0
        nodes = np.bincount(self._ring[0], self.sizes, len(self._ring[1]))
        return int(np.sum(self.sizes * nodes[self._partners(fold)].sum(axis=1)) / 2)

    def hides(self, fold: int, i: Labels, j: Labels) -> NDArray[np.bool_]:
        places, folds = self._ring
        return np.asarray(
            (folds[(places[i] + places[j]) % len(folds)] == fold) & can_link(self.sides, i, j)
        )

    def hidden_entries(
        self, fold: int, graph: sparse.csr_array, labels: Labels
    ) -> NDArray[np.intp]:
        """The places in `graph.data` of the links that `hides` names, for nodes in these blocks."""
        places = self._ring[0][labels].astype(np.int32)
        sums = np.repeat(places, np.diff(graph.indptr)) + places[graph.indices]
        entries = np.flatnonzero(np.tile(self._ring[1] == fold, 2)[sums])
        rows = np.searchsorted(graph.indptr, entries, "right") - 1
        return entries[self.hides(fold, labels[rows], labels[graph.indices[entries]])]

    def pairs(self, fold: int, labels: Labels) -> Edges:
        """The hidden rows (i, j) of nodes that lie in these blocks, with i < j unless directed."""
        places = self._ring[0][labels]
        order, sizes = np.argsort(places), np.bincount(places, minlength=len(self._ring[1]))
        wanted = self._partners(fold)[labels]
        counts, starts = sizes[wanted].ravel(), (np.cumsum(sizes) - sizes)[wanted].ravel()
        i = np.repeat(np.arange(len(labels)), sizes[wanted].sum(axis=1))
        j = order[np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(len(i))]
        kept = can_link(self.sides, labels[i], labels[j]) & (self.directed | (i < j))
        return np.column_stack([i[kept], j[kept]]).astype(np.int32)

    def _partners(self, fold: int) -> Labels:
        """For each block, a row of the places with which its pairs are hidden."""
        places, folds = self._ring
        return np.asarray((np.flatnonzero(folds == fold) - places[:, np.newaxis]) % len(folds))

    def folds(self, most: int) -> Iterator[Fold]:
        marks = np.random.default_rng([self.seed, 1]).integers(PARTS, size=len(self.sizes))
        for number in range(min(most, self.count)):
            pairs = self._scored(number)
            yield Fold(self, number, pairs, (marks[pairs.i] + marks[pairs.j]) % PARTS)

    def _scored(self, fold: int) -> Pairs:
        if self.listed:
            blocks = np.arange(len(self.sizes))
            i, j = self.pairs(fold, blocks).T.astype(np.intp)
            entries = self.hidden_entries(fold, self.graph, blocks)
            rows = np.searchsorted(self.graph.indptr, entries, "right") - 1
            links = np.append(rows << 32 | self.graph.indices[entries], np.iinfo(np.int64).max)
            linked = links[np.searchsorted(links, i << 32 | j)] == i << 32 | j
            return Pairs(i, j, linked, np.ones(len(i)), exact=True)
        rng = np.random.default_rng([self.seed, 2])
        sizes, draws = self.sizes / 1.0, 10_000 * _UNLISTED_FOLDS
        drawn = sampled_pairs(self.graph, sizes, rng, directed=self.directed, draws=draws)
        own = self.hides(fold, drawn.i, drawn.j)
        return Pairs(drawn.i[own], drawn.j[own], drawn.linked[own], drawn.weight[own], exact=False)
