"""Sums and draws between any two blocks of points, without visiting their pairs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.adjacency import Edges, distinct_pairs
from netrenorm.numerics.factors.factor import Merger
from netrenorm.numerics.kernels.cell_pairs import sum_between
from netrenorm.numerics.kernels.point_draws import fired_pairs, pairs_above
from netrenorm.numerics.kernels.point_tree import moments_of, totals_and_tops
from netrenorm.numerics.points.coordinates import Coordinates
from netrenorm.numerics.points.point_sums import opening_angle
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.samplers import Streams
from netrenorm.numerics.threads import in_threads, spans

_TASKS = 16


class BlockSums:
    """Over the pairs of distinct members, at the rates `merger.out`_i `merger.into`_j d_ij^−γ.

    If those two are one array, a draw or a list has each pair once, given the lower block first.
    """

    def __init__(self, coordinates: Coordinates, exponent: float, merger: Merger) -> None:
        self._tree = tree = coordinates.trees(merger.block)
        sizes, (out, into) = np.bincount(merger.block), map(np.array, merger[2:])
        self._roots = (2 * (np.cumsum(sizes) - sizes)).astype(np.int32)
        self._one_way = merger.into is not merger.out
        sides = [
            (moments_of(tree, x, x), totals_and_tops(tree, x))
            for x in (out, into)[: 1 + self._one_way]
        ]
        self._moments, self._tops = zip(sides[0], sides[-1], strict=True)
        self._nodes = np.array([row[tree.order] for row in (out, into, coordinates.squared_floors)])
        self._power, self._unit = (exponent, coordinates.sphere), coordinates.unit**-exponent

    def __call__(
        self, first: NDArray[np.integer], second: NDArray[np.integer], scales: Floats | None = None
    ) -> Floats:
        """Σ r over ordered pairs or, given `scales`, Σ (1 − exp(−scale × r))."""
        found, angle = np.zeros(first.size), opening_angle(self._power[0])
        one, other = self._roots[first.ravel()], self._roots[second.ravel()]
        own = np.zeros(first.size) if scales is None else scales * self._unit
        given = self._moments, self._tops, self._nodes, *self._power, angle

        def fill(span: slice) -> None:
            sum_between(self._tree, (one[span], other[span]), own[span], *given, found[span])

        in_threads(fill, _tasks(len(found)))
        return found.reshape(first.shape) * (self._unit if scales is None else own)

    def fired(self, links: Edges, scales: Floats, streams: Streams) -> Edges:
        """An exact draw under these pairs of blocks, at their rates times `scales`."""

        def draw(span: slice) -> Edges:
            given = self._given(links[span], scales[span] * self._unit)
            return distinct_pairs(fired_pairs(*given, streams(span.start)))

        return np.concatenate([np.empty((0, 2), np.int32), *in_threads(draw, _tasks(len(links)))])

    def above(self, links: Edges, lowest: Floats, room: int) -> Edges:
        """The pairs whose rate is over the `lowest` of their blocks, or `room` of them."""
        return distinct_pairs(pairs_above(*self._given(links, lowest / self._unit), room))

    def _given(self, links: Edges, values: Floats) -> tuple[Any, ...]:
        roots = self._roots[links[:, 0]], self._roots[links[:, 1]]
        return self._tree, roots, values, self._tops, *self._power, self._one_way


def _tasks(count: int) -> list[slice]:
    return list(spans(count, max(64, count // _TASKS)))
