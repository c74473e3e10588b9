"""What the rest of the code may ask of a dyadic factor f."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import inf, log
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.rates import Floats, Term, read_only

if TYPE_CHECKING:
    from netrenorm.numerics.pair_sums import PairSums
    from netrenorm.numerics.samplers import Streams

# From an amount for each node j, to the rows Σ_j amount p_ij and Σ_j amount r_ij exp(−r_ij), j ≠ i.
NodeSums = Callable[[Floats], Floats]


class Merger(NamedTuple):
    """Each node's block, and its shares of that block's fitness. Two-way, they are one array."""

    block: NDArray[np.intp]
    blocks: int
    out: Floats
    into: Floats

    def totals(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.block, values, self.blocks), dtype=np.float64)

    def matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """L and R, with a row for each block, such that the blocks' factor is L f Rᵀ."""
        left = self._by_block(self.out)
        return left, left if self.into is self.out else self._by_block(self.into)

    def _by_block(self, shares: Floats) -> sparse.csr_array:
        members = np.flatnonzero(shares)
        members = members[np.argsort(self.block[members], kind="stable")]
        starts = np.searchsorted(self.block[members], np.arange(self.blocks + 1))
        return sparse.csr_array((shares[members], members, starts), (self.blocks, len(shares)))


class Factor(ABC):
    """f on all pairs of nodes. Where a method gives None for values of f, they are all 1.

    A method that takes a `term` takes one with this factor. Its `loops` replace the diagonal.
    """

    # Whether f = 1, so that rates are products of fitness alone.
    uniform: ClassVar[bool] = False
    # The oldest format of stored files that can hold it.
    format_version: ClassVar[int] = 1
    # Whether f is held for each pair, so that any sum over the pairs visits them all.
    is_matrix: ClassVar[bool] = False
    # Whether its sums of rates have errors far above rounding, of about 1e-4.
    approximate: ClassVar[bool] = False
    # The work of drawing or fitting a link, where f = 1 takes 1.
    link_cost: ClassVar[float] = 1

    @property
    def dyadic(self) -> "Floats | Factor | None":
        """What a term holds for it."""
        return self

    @abstractmethod
    def at(self, i: Any, j: Any) -> Floats | None:
        """On these pairs, given as arrays that broadcast."""

    @abstractmethod
    def strip(self, rows: slice, first: int) -> Floats | None:
        """On these rows, in the columns from `first` on."""

    @abstractmethod
    def diagonal(self) -> Floats | None: ...

    @abstractmethod
    def largest(self) -> float:
        """A bound on f, which is infinite only if some f is."""

    @abstractmethod
    def transposed(self) -> "Factor": ...

    @abstractmethod
    def two_way(self) -> "Factor":
        """√(f fᵀ)."""

    @abstractmethod
    def merged(self, merger: Merger, loops: Floats | None) -> tuple["Factor", Floats | None]:
        """The factor of the blocks, and their `loops`."""

    @abstractmethod
    def row_rates(self, term: Term) -> Floats:
        """Σ r_ij over j ≠ i."""

    @abstractmethod
    def arrays(self) -> dict[str, Any]:
        """What to store, by name. `kinds.stored_factor` reads it back."""

    def matrix(self) -> Floats | None:
        return self.strip(slice(None), 0)

    def times(self, other: "Factor") -> "Factor":
        """The product on each pair, which is 0 where either is. Unless a kind knows better, it
        is a matrix.
        """
        from netrenorm.numerics.factors.dense import Dense

        first, second = self.matrix(), other.matrix()
        if first is None or second is None:
            return other if first is None else self
        with np.errstate(invalid="ignore"):
            values = first * second
        values[np.isnan(values)] = 0
        return Dense(read_only(values))

    def checked(self, nodes: int, one_way: bool) -> "Factor":
        """Itself, if it can serve such a term. Otherwise a ValueError says why not."""
        return self

    def row_bounds(self, y: Floats) -> Floats | float:
        """For each i, a bound on every f_ij y_j with j ≠ i."""
        return self.largest() * float(y.max())

    def pair_cost(self) -> float:
        """The work of one entry of a `strip`, where looking it up is 1."""
        return 1

    def log_typical_rate(self, term: Term) -> float:
        """Where a search for δ may start from."""
        sides = [side[side > 0] for side in (term.fitness, term.target_fitness)]
        return log(term.delta) + sum(map(mean_log, sides)) if all(map(len, sides)) else -inf

    # The rest is asked only of a term that does not visit its pairs.

    def sums(self, term: Term, self_loops: bool) -> "PairSums | None":
        """Those of this term alone, or None if it has no exact way to them."""
        return None

    @property
    def has_node_sums(self) -> bool:
        """Whether `node_sums` and `support` spare the fit of each node's fitness a matrix."""
        return False

    def node_sums(self, term: Term) -> NodeSums:
        raise NotImplementedError

    def support(self) -> "Factor":
        """1 where f is positive, and 0 elsewhere."""
        raise NotImplementedError

    def returned_links(self, term: Term) -> float | None:
        """Σ p_ij p_ji over i ≠ j, or None if it has no quicker way than the general one."""
        return None

    def log_length(self, term: Term) -> float:
        """Σ p_ij ln d_ij over i ≠ j, for a factor that knows the distances."""
        raise NotImplementedError

    def fired(self, term: Term, streams: "Streams") -> list[Edges]:
        """An exact draw, with each link once."""
        raise NotImplementedError

    def log_unlinked_rate(self, term: Term, graph: sparse.csr_array) -> float:
        """ln Σ r over the pairs of distinct nodes that the graph does not link."""
        from netrenorm.numerics.unlinked_rate import by_difference

        return by_difference(term, graph)


def mean_log(values: Floats) -> float:
    """Of about a thousand of the values."""
    return float(np.log(values[:: len(values) // 1000 + 1]).mean())
