"""From a network's levels to its atlas: which blocks, links and names to show, and where."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.rates import Floats
from netrenorm.numerics.sides import Sides, block_sides, side_sizes
from netrenorm.numerics.terms import pair_rates
from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.learned_blocks import node_sizes
from netrenorm.study.levels import Level
from netrenorm.study.views.positions import block_centres, nested_places
from netrenorm.study.views.scene import Atlas, Numbers, Scene

# A level of more blocks than MOST_DRAWN shows its largest, as many as a matrix holds.
MOST_DRAWN, MOST_IN_MATRIX, MOST_LINKS = 4000, 400, 20_000
_MOST_NAMES = 6000


class Stage:
    """Takes a network's levels one by one, finest first, and keeps only what can be drawn."""

    def __init__(self, network: Network, cuts: Sequence[Cut]) -> None:
        partitions = [cut.labels for cut in cuts]
        self._network, self._cuts = network, cuts
        self._scenes: list[Scene] = []
        self._size = node_sizes(network)
        self._ranking = np.argsort(-self._size, kind="stable")
        given = network.coordinates
        self._is_map = given is not None and bool(np.isfinite(given).all(axis=1).mean() >= 0.5)
        self._places = (
            cut_in_the_widest_gap(given)
            if given is not None and self._is_map
            else nested_places(self._size, partitions)
        )
        self._dots = self._ranking[:: -(-len(network) // MOST_DRAWN)]

    def add_level(self, level: Level) -> None:
        def chances(blocks: Numbers) -> Floats:
            i, j = np.repeat(blocks, len(blocks)), np.tile(blocks, len(blocks))
            return -np.expm1(-pair_rates(level.model.terms, i, j)).reshape(len(blocks), -1)

        self.add(level.grouping, level.labels, level.names, level.graph, chances)

    def add(
        self,
        grouping: str,
        labels: Numbers,
        names: NDArray[np.str_],
        graph: sparse.csr_array,
        chances: Callable[[Numbers], Floats] | None,
        is_observed: bool = True,
    ) -> None:
        """`chances` gives the matrix of link probabilities among some of the blocks."""
        size = np.bincount(labels, self._size)
        drawn = np.argsort(-size, kind="stable")
        sides = block_sides(self._network.sides, labels)
        drawn = drawn if len(drawn) <= MOST_DRAWN else drawn[_in_matrix(drawn, sides)]
        number = np.full(len(size), -1)
        number[drawn] = np.arange(len(drawn))

        ranks, listed = self._largest_members(number[labels], len(drawn))
        leaders = self._ranking[ranks[np.cumsum(listed) - listed]]
        order = _in_matrix(drawn, sides)
        # Given or learned groups show as rectangles. Without them, an order by size shows the most.
        coarser = [cut.labels for cut in self._cuts[len(self._scenes) :] if cut.names is not None]
        coarser += [] if self._network.sides is None else [self._network.sides.astype(int)]
        order = order[np.lexsort((order, *(above[leaders[order]] for above in coarser)))]
        among = graph[drawn][:, drawn]
        links, link_count = self._links(among)
        degree = np.diff(graph.indptr)[drawn] - (among.diagonal() != 0)
        nothing = np.empty((0, 0))
        scene = Scene(
            level=len(self._scenes),
            grouping=grouping,
            blocks=len(size),
            names=np.array(names[drawn].tolist()),
            places=block_centres(self._places, labels)[drawn],
            share=size[drawn] / (size.sum() or 1),
            counts=np.bincount(labels)[drawn],
            degree=degree if is_observed else degree[:0],
            members=ranks,
            listed=listed,
            links=links,
            link_count=link_count,
            order=order,
            observed=(among[order][:, order].toarray() if is_observed else nothing) != 0,
            expected=(chances(drawn[order]) if chances else nothing).astype(np.float32),
            parents=number[labels[self._dots]],
        )
        if sides is not None:
            scene = replace(scene, first_side=side_sizes(sides)[0], sides=sides[drawn].astype(int))
        self._scenes.append(scene)

    def atlas(self, weighted: bool) -> Atlas:
        named = np.unique(np.concatenate([scene.members for scene in self._scenes]))
        return Atlas(
            [replace(s, members=np.searchsorted(named, s.members)) for s in self._scenes],
            names=np.array(self._network.names[self._ranking[named]].tolist()),
            dots=self._places[self._dots],
            is_map=self._is_map,
            directed=self._network.directed,
            weighted=weighted,
            size_name="degree" if self._network.fitness is None else self._network.size_name,
        )

    def _largest_members(self, block: Numbers, blocks: int) -> tuple[Numbers, Numbers]:
        """The ranks by size of each drawn block's largest members, and how many each block has."""
        ranks = np.flatnonzero(block[self._ranking] >= 0)
        owner = block[self._ranking[ranks]].astype(np.int16)
        counts = np.bincount(owner, minlength=blocks)
        most = len(block) if len(block) <= MOST_DRAWN else max(3, min(20, _MOST_NAMES // blocks))
        place = np.arange(len(ranks)) - np.repeat(np.cumsum(counts) - counts, counts)
        return ranks[np.argsort(owner, kind="stable")][place < most], np.minimum(counts, most)

    def _links(self, among: sparse.csr_array) -> tuple[Numbers, int]:
        """The heaviest links between distinct blocks, spread evenly among those of equal weight."""
        entries = among.tocoo()
        row, column = entries.coords
        kept = np.flatnonzero(row != column if self._network.directed else row < column)
        count = len(kept)
        if count > MOST_LINKS:
            weight = entries.data[kept]
            bar = np.partition(weight, -MOST_LINKS)[-MOST_LINKS]
            above, level = kept[weight > bar], kept[weight == bar]
            even = np.linspace(0, len(level) - 1, MOST_LINKS - len(above)).astype(int)
            kept = np.concatenate([above, level[even]])
        kept = kept[np.lexsort((column[kept], row[kept]))]
        return np.column_stack([row[kept], column[kept]]).astype(np.int16), count


def _in_matrix(blocks: Numbers, sides: Sides | None) -> Numbers:
    """The places of the first of these blocks that a matrix holds. Each side gets its share."""
    if sides is None or len(blocks) <= MOST_IN_MATRIX:
        return np.arange(min(len(blocks), MOST_IN_MATRIX))
    first, second = np.flatnonzero(~sides[blocks]), np.flatnonzero(sides[blocks])
    rows = int(np.clip(MOST_IN_MATRIX * len(first) / len(blocks), 100, MOST_IN_MATRIX - 100))
    second = second[: MOST_IN_MATRIX - len(first[:rows])]
    return np.union1d(first[: MOST_IN_MATRIX - len(second)], second)


def cut_in_the_widest_gap(coordinates: Floats) -> Floats:
    """Longitudes may then pass 180°, so that Samoa lies beside Fiji and not a world away."""
    known = np.unique(coordinates[np.isfinite(coordinates[:, 0]), 0])
    west = known[np.argmax(np.diff(known, prepend=known[-1] - 360))]
    return coordinates + np.outer(coordinates[:, 0] < west, [360, 0])
