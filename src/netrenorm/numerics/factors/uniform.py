"""The factor f = 1."""

from typing import Any

from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.factors.factor import Factor, Merger
from netrenorm.numerics.fitness_bins import BinnedSums
from netrenorm.numerics.rates import Floats, Term, others_in_block, product
from netrenorm.numerics.samplers import Streams
from netrenorm.numerics.unlinked_rate import by_gaps


class Uniform(Factor):
    """Everything takes time in proportion to the nodes and links."""

    uniform = True

    @property
    def dyadic(self) -> None:
        return None

    def at(self, i: Any, j: Any) -> None:
        return None

    def strip(self, rows: slice, first: int) -> None:
        return None

    def diagonal(self) -> None:
        return None

    def largest(self) -> float:
        return 1

    def transposed(self) -> Factor:
        return self

    def times(self, other: Factor) -> Factor:
        return other

    def two_way(self) -> Factor:
        return self

    def merged(self, merger: Merger, loops: Floats | None) -> tuple[Factor, Floats | None]:
        if loops is None:
            return self, None
        partners = others_in_block(merger.into, merger.block) + loops * merger.into
        return self, merger.totals(merger.out * partners)

    def row_rates(self, term: Term) -> Floats:
        return product(term.delta, term.fitness, others_in_block(term.target_fitness))

    def arrays(self) -> dict[str, Any]:
        return {}

    def sums(self, term: Term, self_loops: bool) -> BinnedSums:
        return BinnedSums(term, self_loops)

    def fired(self, term: Term, streams: Streams) -> list[Edges]:
        from netrenorm.numerics.kernels.skipping import sample_edges

        return sample_edges(term, streams)

    def log_unlinked_rate(self, term: Term, graph: sparse.csr_array) -> float:
        return by_gaps(term, graph)
