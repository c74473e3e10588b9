"""A factor that is a power of the distance between points."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from math import inf, log, pi
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, distinct_pairs
from netrenorm.numerics.alignment import NodeIds, row_ids
from netrenorm.numerics.factors.dense import require_matrix_size
from netrenorm.numerics.factors.factor import Factor, Merger
from netrenorm.numerics.points.coordinates import Coordinates
from netrenorm.numerics.rates import Floats, Term, chance, edge_rates
from netrenorm.numerics.samplers import Streams, streams_of
from netrenorm.numerics.threads import in_threads

if TYPE_CHECKING:
    from netrenorm.numerics.points.point_sums import PointSums

_NODES_A_STREAM = 4096
_LINKS_A_NODE, _DENSER = 20, 64.0


class FromPoints(Factor):
    """What nodes and their blocks have in common."""

    format_version = 3
    approximate = True
    link_cost = 6

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def at(self, i: Any, j: Any) -> Floats: ...

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self.matrix(), dtype=dtype)

    def strip(self, rows: slice, first: int) -> Floats:
        nodes = np.arange(len(self))
        return self.at(nodes[rows, np.newaxis], nodes[first:])

    def matrix(self) -> Floats:
        require_matrix_size(len(self), "the dyadic factor")
        return self.strip(slice(None), 0)

    def times(self, other: Factor) -> Factor:
        return self if other.uniform else super().times(other)

    def checked(self, nodes: int, one_way: bool) -> Factor:
        if len(self) != nodes:
            raise ValueError(f"dyadic is a factor of {len(self)} nodes, but there are {nodes}")
        if self.largest() == inf:
            raise ValueError("that power of the least distance is beyond floating point")
        return self

    def log_typical_rate(self, term: Term) -> float:
        """The mean, from which a search starts with too few links and never with far too many."""
        with np.errstate(over="ignore"):
            mean = self.row_rates(term).sum() / len(self) ** 2
        return log(mean) if 0 < mean < inf else super().log_typical_rate(term)


@dataclass(frozen=True, eq=False, repr=False)
class DistancePower(FromPoints):
    """f_ij = d_ij^−exponent."""

    coordinates: Coordinates
    exponent: float

    def __len__(self) -> int:
        return len(self.coordinates)

    def __repr__(self) -> str:
        return f"<distance to the power {-self.exponent:.6g} among {len(self)} points>"

    @property
    def _node_ids(self) -> NodeIds | None:
        return row_ids(self.coordinates)

    def reordered(self, order: list[int]) -> "DistancePower":
        return replace(self, coordinates=self.coordinates.reordered(order))

    def at(self, i: Any, j: Any) -> Floats:
        return self.coordinates[i, j] ** -self.exponent

    def diagonal(self) -> Floats:
        return self.coordinates.diagonal() ** -self.exponent

    def largest(self) -> float:
        ends = np.array([self.coordinates.diagonal().min(), pi * self.coordinates.unit])
        with np.errstate(over="ignore"):
            return float((ends**-self.exponent).max())

    def row_bounds(self, y: Floats) -> Floats | float:
        """A norm of each row, which a higher order makes tighter, and slower to sum."""
        order, top = float(np.clip(4 / max(abs(self.exponent), 0.1), 1, 6)), float(y.max()) or 1
        powered = replace(self, exponent=order * self.exponent)
        sums = powered.row_rates(Term(np.ones(len(y)), 1, powered, (y / top) ** order))
        return np.asarray(1.02 * top * sums ** (1 / order))

    def pair_cost(self) -> float:
        return 10

    def transposed(self) -> Factor:
        return self

    def two_way(self) -> Factor:
        return self

    def times(self, other: Factor) -> Factor:
        if isinstance(other, DistancePower) and other.coordinates is self.coordinates:
            return replace(self, exponent=self.exponent + other.exponent)
        return super().times(other)

    def arrays(self) -> dict[str, Any]:
        places = {"points": self.coordinates.points, "sphere": self.coordinates.sphere}
        return places | {"distance_exponent": self.exponent}

    def merged(self, merger: Merger, loops: Floats | None) -> tuple[Factor, Floats | None]:
        from netrenorm.numerics.factors.merged_points import MergedPoints

        own = self.diagonal() if loops is None else loops
        return MergedPoints.of(self, merger, own)

    def row_rates(self, term: Term) -> Floats:
        return self._rows(term, bounded=False).value.copy()

    def log_length(self, term: Term) -> float:
        return float(self._rows(term, bounded=True).value_by_log.sum())

    def returned_links(self, term: Term) -> float:
        """From one draw with a fixed seed, at a multiple of r_ij r_ji. That is unbiased, and its
        standard error is at most 0.18 times the square root of the result.
        """
        both = term.delta * term.fitness * term.target_fitness
        drawn = Term(both, _DENSER, self.times(self))
        pairs = np.concatenate(self.times(self).fired(drawn, streams_of(np.random.default_rng(0))))
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        forth, back, each = (chance(edge_rates([t], pairs)) for t in (term, term.reversed(), drawn))
        return 2 * float((forth * back / each).sum())

    def _rows(self, term: Term, bounded: bool, skipped: sparse.csr_array | None = None) -> Any:
        from netrenorm.numerics.points.point_sums import RowSummer, fitness_logs

        return RowSummer(self.coordinates, bounded, skipped)(*fitness_logs(term), self.exponent)

    def sums(self, term: Term, self_loops: bool) -> "PointSums":
        from netrenorm.numerics.points.point_sums import PointSums

        return PointSums(term, self.coordinates, self.exponent, self_loops)

    def log_unlinked_rate(self, term: Term, graph: sparse.csr_array) -> float:
        """At a δ that gives few links, those of high rate are left out and not subtracted."""
        from netrenorm.numerics.terms import match_links

        sums, links = self.sums(term, False), sparse.csr_array(graph, dtype=bool, copy=True)
        if not (pairs := sums.counts[1]):
            return -inf
        wanted = min(_LINKS_A_NODE * len(self), pairs / 4)
        start = log(wanted / pairs) - self.log_typical_rate(term)
        scale = match_links(sums, np.ones(1), wanted, start, last_step=0.3)
        links = links > sparse.eye_array(len(self), dtype=bool, format="csr")
        total = self._rows(term.times(scale), False, links).value.sum() / (2 - term.one_way)
        return log(total) - log(scale) if total > 0 else -inf

    def fired(self, term: Term, streams: Streams) -> list[Edges]:
        pieces = self.events(term, streams, None)
        return [*pieces, fired_loops(term, streams)]

    def events(self, term: Term, streams: Streams, block: NDArray[np.intp] | None) -> list[Edges]:
        """The linked pairs of distinct nodes, or else of their distinct blocks, once each."""
        from netrenorm.numerics.kernels.point_draws import fired_pairs
        from netrenorm.numerics.kernels.point_tree import totals_and_tops

        places, tree = self.coordinates, self.coordinates.tree
        root = np.exp((log(term.delta) - self.exponent * log(places.unit)) / 2)
        x = totals_and_tops(tree, root * term.fitness)
        sides = x, totals_and_tops(tree, root * term.target_fitness) if term.one_way else x

        def draw(cell: int) -> Edges:
            roots = tuple(np.array([[cell], [0]], dtype=np.int32))
            given = self.exponent, places.sphere, term.one_way, streams(1 + cell)
            return distinct_pairs(fired_pairs(tree, roots, np.ones(1), sides, *given))

        pieces = in_threads(draw, tree.pieces(_NODES_A_STREAM).tolist())
        if block is None:
            return pieces
        i, j = block[np.concatenate(pieces)].astype(np.int64).T
        i, j = (i, j) if term.one_way else (np.minimum(i, j), np.maximum(i, j))
        return [distinct_pairs((i << 32 | j)[i != j])]


def fired_loops(term: Term, streams: Streams) -> Edges:
    rates = term.loop_rates()
    nodes = np.flatnonzero(streams(0).standard_exponential(len(rates)) < rates).astype(np.int32)
    return np.column_stack([nodes, nodes])
