"""How one term's rate is spread over the pairs under each link between groups.

Both ways below answer the same questions, given a factor on the rate for each link.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.numerics.rates import Floats, Term, chance
from netrenorm.numerics.terms import pair_rates
from netrenorm.numerics.threads import in_threads, spans

if TYPE_CHECKING:
    from netrenorm.numerics.kernels.between_groups import Side

Edges = NDArray[np.int32]

# Up to here, visiting the pairs takes less time than loading Numba does.
MOST_VISITED_NODES = 1000
_PIECE = 1 << 18


@dataclass(frozen=True, eq=False)
class _Spread:
    """`totals` is the term's rate summed over the pairs under each row of `links`."""

    term: Term
    labels: NDArray[np.integer]
    links: Edges
    totals: Floats
    self_loops: bool

    @property
    def ordered(self) -> bool:
        return self.term.one_way


class Visited(_Spread):
    """Visits every pair under a link."""

    @cached_property
    def _pieces(self) -> list[tuple[slice, NDArray[np.intp], NDArray[Any], Floats]]:
        """For some links at a time: their counts of possible pairs, those, and their rates."""
        members = np.argsort(self.labels, kind="stable")
        members = members.astype(np.min_scalar_type(len(members)))
        sizes = np.bincount(self.labels)
        starts, (a, b) = np.cumsum(sizes) - sizes, self.links.T
        areas = sizes[a] * sizes[b]
        cuts = np.flatnonzero(np.diff(np.cumsum(areas) // _PIECE, prepend=-1)).tolist()
        pieces = []
        for span in map(slice, cuts, [*cuts[1:], len(areas)]):
            first, second, area = a[span], b[span], areas[span]
            link = np.repeat(np.arange(len(area)), area)
            place = np.arange(len(link)) - (np.cumsum(area) - area)[link]
            row, column = np.divmod(place, sizes[second][link])
            i, j = members[starts[first][link] + row], members[starts[second][link] + column]
            rates = pair_rates([self.term], i, j)
            kept = (rates > 0) & (self.ordered | (first != second)[link] | (i <= j))
            counts = np.bincount(link[kept], minlength=len(area))
            pieces.append((span, counts, np.column_stack([i[kept], j[kept]]), rates[kept]))
        return pieces

    def _rates(self, factors: Floats) -> Iterator[tuple[slice, NDArray[np.intp], Edges, Floats]]:
        for span, counts, pairs, rates in self._pieces:
            yield span, counts, pairs, rates * np.repeat(factors[span], counts)

    def pairs(self) -> Edges:
        return _joined([pairs for _, _, pairs, _ in self._pieces])

    def possible(self) -> int:
        """The number of pairs of positive rate."""
        return sum(len(rates) for *_, rates in self._pieces)

    def linked(self, factors: Floats) -> Floats:
        """Σ (1 − exp(−r)) over the pairs under each link."""
        sums = np.zeros(len(self.links))
        for span, counts, _, rates in self._rates(factors):
            starts = (np.cumsum(counts) - counts)[counts > 0]
            sums[span][counts > 0] = np.add.reduceat(chance(rates), starts)
        return sums

    def draw(self, factors: Floats, rng: Generator) -> Edges:
        """Pairs, perhaps repeated, given that some pair fires under each link of positive rate."""
        drawn = []
        for span, counts, pairs, rates in self._rates(factors):
            totals = factors[span] * self.totals[span]
            fires = (totals > 0) & (counts > 0)
            totals, ends = np.where(fires, totals, 1), np.cumsum(counts)
            # The first event, at a pair chosen by its rate. The time left is unconditioned.
            shares = np.append(0, np.cumsum(rates / np.repeat(totals, counts)))
            low, high = shares[ends - counts], shares[ends]
            first = np.searchsorted(shares, rng.uniform(low, high), side="right") - 1
            left = 1 + np.log1p(rng.random(len(totals)) * np.expm1(-totals)) / totals
            fired = rng.standard_exponential(len(rates)) < rates * np.repeat(left, counts)
            fired[np.minimum(first, ends - 1)[fires]] = True
            drawn.append(pairs[fired])
        return _joined(drawn)

    def likeliest(self, factors: Floats, divisors: Floats, count: int) -> Edges:
        """The `count` pairs with the largest (1 − exp(−r)) / divisor, in no order."""
        kept, chances, floor = [np.empty((0, 2), np.int32)], [np.empty(0)], 0.0
        for span, counts, pairs, rates in self._rates(factors):
            values = chance(rates) / np.repeat(divisors[span], counts)
            kept.append(pairs[values > floor])
            chances.append(values[values > floor])
            if sum(map(len, kept)) > (count if span.stop == len(self.links) else 2 * count):
                values = np.concatenate(chances)
                best = np.argsort(-values, kind="stable")[:count]
                kept, chances, floor = [_joined(kept)[best]], [values[best]], values[best[-1]]
        return _joined(kept)


class Skipped(_Spread):
    """For f = 1. Visits only the likely pairs."""

    @cached_property
    def _sides(self) -> tuple["Side", "Side"]:
        rows = _side(self.term.fitness, self.labels)
        targets = self.term.in_fitness
        return rows, rows if targets is None else _side(targets, self.labels)

    @cached_property
    def _powers(self) -> tuple[Floats, Floats]:
        from netrenorm.numerics.kernels.between_groups import tail_powers

        rows, columns = self._sides
        of_rows = tail_powers(rows.sizes, rows.starts)
        return of_rows, tail_powers(columns.sizes, columns.starts) if self.ordered else of_rows

    @cached_property
    def _inside(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.links[:, 0] == self.links[:, 1])

    @cached_property
    def _apart(self) -> Floats:
        """The tails of the rows, each counted by its rate to the others in its group."""
        rows, columns = self._sides
        own = self.term.target_fitness[rows.nodes]
        first, stop = (columns.starts[self.labels[rows.nodes] + k] for k in (0, 1))
        tails = np.append(columns.tails, [0, 0])
        whole, rest = tails[first] * (first < stop), tails[first + 1] * (first + 1 < stop)
        # Taking the largest member from its group's total could leave nothing but rounding.
        largest = np.append(columns.nodes, -1)[first] == rows.nodes
        return _tails(rows.sizes * np.where(largest, rest, whole - own), rows.starts)

    @cached_property
    def _tiled(self) -> tuple[NDArray[np.intp], Edges, Floats]:
        """An order of the links, and their rows and totals in it, that keeps targets in cache."""
        tiles = self._sides[1].starts[self.links[:, 1]] >> 15
        order = np.argsort(tiles.astype(np.uint16), kind="stable")
        return order, self.links[order], self.totals[order]

    def possible(self) -> int:
        (rows, columns), (a, b) = self._sides, self.links.T
        areas = np.diff(rows.starts)[a] * np.diff(columns.starts)[b]
        both = np.intersect1d(rows.nodes, columns.nodes, assume_unique=True)
        loops = np.isin(self.labels[both], a[self._inside]).sum()
        inside = areas[self._inside].sum()
        distinct = (inside - loops) // (1 if self.ordered else 2)
        return int(areas.sum() - inside + distinct + self.self_loops * loops)

    def linked(self, factors: Floats) -> Floats:
        from netrenorm.numerics.kernels.between_groups import count_linked

        given, scales = (*self._sides, *self._powers), factors * self.term.delta
        parts = in_threads(
            lambda span: count_linked(*given, self.links[span], scales[span]),
            spans(len(scales), _PIECE),
        )
        sums, groups = np.concatenate([np.empty(0), *parts]), self.links[self._inside, 0]
        # The kernel took every ordered pair of a group, and each node with itself at a full rate.
        of_group = np.zeros(self.labels.max() + 1)
        of_group[groups] = scales[self._inside]
        own = of_group[self.labels] * self.term.fitness
        own *= self.term.target_fitness
        share = 1 if self.ordered else 0.5
        loops = self.self_loops * chance(share * own) - share * chance(own)
        sums[self._inside] = share * sums[self._inside] + np.bincount(self.labels, loops)[groups]
        return sums

    def draw(self, factors: Floats, rng: Generator) -> Edges:
        from netrenorm.numerics.kernels.between_groups import draw_linked

        given, seed = (*self._sides, self._apart), rng.integers(2**32, size=4).tolist()
        tiled: tuple[NDArray[Any], ...] = self._tiled

        def draw(span: slice) -> Edges:
            rows, links, totals = (part[span] for part in tiled)
            scales = factors[rows]
            totals, scales = scales * totals, scales * self.term.delta
            if not self.ordered:
                scales[links[:, 0] == links[:, 1]] /= 2  # each pair comes up in both orders
            room, used = 0, int(min(2 * len(links) + totals.sum(), 32 * _PIECE)) + 1000
            while used >= room:
                room, stream = used + 1, np.random.default_rng([*seed, span.start])
                edges = np.empty((room, 2), np.int32)
                used = draw_linked(*given, links, scales, totals, self.self_loops, edges, stream)
            return edges[:used].copy()

        return _joined(in_threads(draw, spans(len(self.links), _PIECE)))

    def likeliest(self, factors: Floats, divisors: Floats, count: int) -> Edges:
        """As for `Visited`, but among the pairs of distinct nodes."""
        from netrenorm.numerics.kernels.between_groups import list_likeliest

        scales = factors * self.term.delta
        best = scales.copy()
        for side, groups in zip(self._sides, self.links.T, strict=True):
            best *= np.append(side.sizes, 0)[side.starts][groups]
        best = chance(best) / divisors
        # Between two groups the corner is a real pair, so `count` such links give a floor.
        best[self._inside] = np.inf
        wanted = count + len(self._inside)
        floor = np.partition(best, -wanted)[-wanted] if wanted < len(best) else 0
        order = np.flatnonzero(best >= floor)
        order = order[np.argsort(-best[order], kind="stable")]
        chosen = self.links[order], scales[order], divisors[order]
        return _joined([list_likeliest(*self._sides, *chosen, self.ordered, count)])


Spread = Visited | Skipped


def _joined(pieces: list[Edges]) -> Edges:
    return np.concatenate([np.empty((0, 2), np.int32), *pieces], dtype=np.int32)


def _side(sizes: Floats, labels: NDArray[np.integer]) -> "Side":
    from netrenorm.numerics.kernels.between_groups import Side

    active = np.flatnonzero(sizes)
    nodes = active[np.lexsort((-sizes[active], labels[active]))].astype(np.int32)
    starts = np.append(0, np.cumsum(np.bincount(labels[active], minlength=labels.max() + 1)))
    return Side(nodes, sizes[nodes], _tails(sizes[nodes], starts), starts)


def _tails(values: Floats, starts: NDArray[np.int64]) -> Floats:
    from netrenorm.numerics.kernels.between_groups import tail_sums

    return np.asarray(tail_sums(values, starts))
