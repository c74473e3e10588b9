"""The renormalized factor between any two blocks of points, without visiting their pairs."""

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.factors.factor import Merger
from netrenorm.numerics.kernels.cell_pairs import sum_between
from netrenorm.numerics.kernels.point_tree import moments_of
from netrenorm.numerics.points.coordinates import Coordinates
from netrenorm.numerics.points.point_sums import opening_angle
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.threads import in_threads, spans

_TASKS = 16


class BlockSums:
    """Σ d_ij^−γ over the distinct members of two blocks, weighted by their shares of fitness."""

    def __init__(self, coordinates: Coordinates, exponent: float, merger: Merger) -> None:
        self._coordinates, self._exponent = coordinates, exponent
        self._tree = tree = coordinates.trees(merger.block)
        sizes, (out, into) = np.bincount(merger.block), map(np.array, merger[2:])
        self._roots = (2 * (np.cumsum(sizes) - sizes)).astype(np.int32)
        sources = moments_of(tree, out, out)
        same = merger.into is merger.out
        self._moments = sources, sources if same else moments_of(tree, into, into)
        self._nodes = np.array([row[tree.order] for row in (out, into, coordinates.squared_floors)])

    def __call__(self, first: NDArray[np.integer], second: NDArray[np.integer]) -> Floats:
        found, exponent = np.zeros(first.size), self._exponent
        one, other = self._roots[first.ravel()], self._roots[second.ravel()]
        given = self._moments, self._nodes, exponent, self._coordinates.sphere

        def fill(span: slice) -> None:
            roots = one[span], other[span]
            sum_between(self._tree, roots, *given, opening_angle(exponent), found[span])

        in_threads(fill, spans(len(found), max(256, len(found) // _TASKS)))
        return found.reshape(first.shape) * self._coordinates.unit**-exponent
