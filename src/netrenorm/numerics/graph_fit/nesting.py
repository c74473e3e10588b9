"""The nodes whose fitness is not finite, found from the graph alone.

Take each node twice, as a source and as a target. Draw an arc from a source to each target that it
could gain a link to, and from a target to each of its sources. Links can be moved round a cycle of
arcs without changing a degree. So a pair on no cycle is linked, or unlinked, in every graph with
these degrees, and the fit reaches its chance of 1 or 0 only as the strongly connected components
part for ever. A node linked to all others is the simplest case, and a threshold graph the extreme.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.graph_fit.observed import Mask, Observed
from netrenorm.numerics.rates import Floats

Heights = NDArray[np.intp]

# Beyond this, a product of two fitnesses would leave floating point.
LARGEST_LOG = 340.0
_MOST_TIERS = 200


class _Arcs:
    """Sets of ends are masks with a row for the sources and one for the targets."""

    def __init__(self, observed: Observed) -> None:
        graph = observed.graph
        if observed.weighted:
            ones = np.ones(graph.nnz, np.float32)
            graph = sparse.csr_array((ones, graph.indices, graph.indptr), graph.shape)
        self._graphs = (graph.T if observed.directed else graph, graph)
        self._observed = observed
        self._sizes = np.stack([observed.outgoing, observed.incoming])
        self._open = None
        if observed.closed is not None:
            self._open = ~observed.closed
            np.fill_diagonal(self._open, False)
            if not observed.weighted:
                self._open[graph.nonzero()] = False

    def _step(self, members: Mask, side: int, along_links: bool) -> Mask:
        """The ends on the other side that one arc joins to these."""
        if not along_links and self._open is not None:
            return np.asarray((self._open.T if side else self._open)[members].any(axis=0))
        if along_links:
            return self._graphs[side] @ members.astype(np.float32) > 0
        partners = self._observed.open_partners(members, incoming=not side)
        if self._observed.weighted:
            return partners > 0
        return self._graphs[side] @ members.astype(np.float32) < partners

    def _reach(self, pivot: int, within: Mask, forward: bool) -> Mask:
        unseen, side = within.copy(), 0
        frontier = np.arange(within.shape[1]) == pivot
        unseen[0, pivot] = False
        while frontier.any() and unseen[1 - side].any():
            frontier = self._step(frontier, side, bool(side) == forward) & unseen[1 - side]
            side = 1 - side
            unseen[side] &= ~frontier
        return within & ~unseen

    def tiers(self, within: Mask) -> list[Mask]:
        """The components from the lowest up, so that no arc leads down. Those that no path joins
        may share a tier.
        """
        level = np.zeros_like(within)
        below: list[Mask] = []
        above: list[Mask] = []
        while within.any(axis=1).all():
            sources = np.flatnonzero(within[0])
            middle = len(sources) // 2
            pivot = int(sources[np.argpartition(self._sizes[0, sources], middle)[middle]])
            later, earlier = (self._reach(pivot, within, forward) for forward in (True, False))
            level |= later & earlier
            below += self.tiers(earlier & ~later)
            above = self.tiers(later & ~earlier) + above
            within = within & ~(later | earlier)
            if len(below) + len(above) > _MOST_TIERS:
                raise too_nested()
        level |= within
        return [*below, level, *above] if level.any() else []


def lifts(observed: Observed, certain: float) -> Floats:
    """What to add to each u and v for the forced pairs to have converged: positive where the
    fitness is infinite, negative where it vanishes. A link is `certain` at that ln r.
    """
    tiers = _Arcs(observed).tiers(np.stack([observed.outgoing, observed.incoming]) > 0)
    impossible = 25 + np.log(observed.nodes)
    levels = np.cumsum(
        [0.0]
        + [
            impossible if lower[0].any() and upper[1].any() else certain
            for lower, upper in pairwise(tiers)
        ]
    )
    levels -= levels[np.argmax([np.count_nonzero(tier) for tier in tiers])]
    result = np.zeros((2, observed.nodes))
    for tier, level in zip(tiers, levels, strict=True):
        if level:
            result[tier] = level
    result[1] *= -1
    if not observed.directed:
        result[:] = result.mean(axis=0)
    if np.abs(result).max() > LARGEST_LOG:
        raise too_nested()
    return result


def too_nested() -> ValueError:
    return ValueError(
        "the degrees nearly fix the graph, as in a threshold graph, so the nodes' fitness would "
        "span more than floating point can hold: give each node a size instead"
    )
