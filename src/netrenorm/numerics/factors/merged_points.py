"""What merging makes of a power of the distance between points.

Few blocks get their matrix. Many keep their members, each with its shares of its block's fitness.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.factors.dense import Dense
from netrenorm.numerics.factors.distance_power import DistancePower, FromPoints, fired_loops
from netrenorm.numerics.factors.factor import Factor, Merger
from netrenorm.numerics.parameters import mirror_upper
from netrenorm.numerics.rates import Floats, Term, product, read_only
from netrenorm.numerics.samplers import Streams

# Up to so many blocks get their matrix, which then takes 32 MB.
MOST_MATRIX_BLOCKS = 2000


@dataclass(frozen=True, eq=False, repr=False)
class MergedPoints(FromPoints):
    """The blocks that `merger` makes of the `members`, whose f_ii are `own`."""

    members: DistancePower
    merger: Merger
    own: Floats

    @classmethod
    def of(cls, members: DistancePower, merger: Merger, own: Floats) -> tuple[Factor, None]:
        blocks = cls(members, merger, own)
        if merger.blocks > MOST_MATRIX_BLOCKS:
            return blocks, None
        if merger.out is not merger.into:
            return Dense(read_only(blocks.strip(slice(None), 0))), None
        matrix, upper = np.zeros((merger.blocks,) * 2), np.triu_indices(merger.blocks)
        matrix[upper] = blocks.at(*upper)
        return Dense(read_only(mirror_upper(matrix))), None

    def __len__(self) -> int:
        return self.merger.blocks

    def __repr__(self) -> str:
        return f"<{repr(self.members)[1:-1]}, merged into {len(self)} blocks>"

    @cached_property
    def _between(self) -> Any:
        from netrenorm.numerics.points.block_sums import BlockSums

        return BlockSums(self.members.coordinates, self.members.exponent, self.merger)

    @cached_property
    def _own_share(self) -> Floats:
        return self.merger.totals(self.merger.out * self.merger.into * self.own)

    def at(self, i: Any, j: Any) -> Floats:
        i, j = np.broadcast_arrays(i, j)
        if self.merger.out is self.merger.into:
            i, j = np.minimum(i, j), np.maximum(i, j)
        return np.asarray(self._between(i, j) + (i == j) * self._own_share[i])

    @cached_property
    def _diagonal(self) -> Floats:
        return read_only(self.at(*[np.arange(len(self))] * 2))

    def diagonal(self) -> Floats:
        return self._diagonal

    def largest(self) -> float:
        return max(self.members.largest(), float(self.own.max()))

    def pair_cost(self) -> float:
        return 100

    def checked(self, nodes: int, one_way: bool) -> Factor:
        if not one_way and not np.array_equal(self.merger.out, self.merger.into):
            raise ValueError("dyadic must be symmetric, but it is from a directed model")
        return super().checked(nodes, one_way)

    def transposed(self) -> Factor:
        return replace(
            self, merger=self.merger._replace(out=self.merger.into, into=self.merger.out)
        )

    def two_way(self) -> Factor:
        raise ValueError("fit reciprocity to the nodes, before their points merge into blocks")

    def arrays(self) -> dict[str, Any]:
        block, _, out, into = self.merger
        shares = {"shares": out} | ({} if into is out else {"in_shares": into})
        return self.members.arrays() | shares | {"blocks": block.astype(np.int32), "own": self.own}

    def _through(self, merger: Merger) -> Merger:
        block, _, out, into = self.merger
        sources = out * merger.out[block]
        same = into is out and merger.into is merger.out
        targets = sources if same else into * merger.into[block]
        return Merger(merger.block[block], merger.blocks, sources, targets)

    def merged(self, merger: Merger, loops: Floats | None) -> tuple[Factor, Floats | None]:
        factor, _ = self.of(self.members, self._through(merger), self.own)
        if loops is None:
            return factor, None
        change = merger.totals(merger.out * merger.into * (loops - self.diagonal()))
        return factor, (np.asarray(factor.diagonal()) + change).clip(min=0)

    def _of_members(self, term: Term) -> Term:
        block, _, out, into = self.merger
        y = term.target_fitness[block] * into if term.one_way else None
        return Term(term.fitness[block] * out, term.delta, self.members, y)

    def row_rates(self, term: Term) -> Floats:
        whole = self.merger.totals(self.members.row_rates(self._of_members(term)))
        inside = self._between(*[np.arange(len(self))] * 2)
        return (whole - product(term.delta, term.fitness, term.target_fitness, inside)).clip(min=0)

    def fired(self, term: Term, streams: Streams) -> list[Edges]:
        between = self.members.events(self._of_members(term), streams, self.merger.block)
        return [*between, fired_loops(term, streams)]
