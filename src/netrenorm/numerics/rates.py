"""A term of the model: the rate δ x_i y_j f_ij at which it fires events on each pair.

Zero fitness makes a rate 0 even where f is infinite. The work goes by strips of rows, which fit in
the processor's cache and need no second N×N matrix.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.threads import in_threads, spans

if TYPE_CHECKING:
    from netrenorm.numerics.factors.factor import Factor

Floats = NDArray[np.float64]

# Visiting every pair is the quicker way up to here, and it does not load Numba.
MOST_VISITED_NODES = 256
_STRIP_ENTRIES, _PIECE = 1 << 17, 1 << 15
_FLOAT = np.finfo(np.float64)


@dataclass(frozen=True, eq=False)
class Term:
    """Poisson events of rate δ x_i y_j f_ij, where x is `fitness` and f is `dyadic`, or 1.

    With an `in_fitness` y, an event links i to j. Without, y = x, an event links both ways, and a
    self-loop has half the rate. `dyadic` is None, a matrix, or a factor with structure, and
    `factor` answers for all three. `loops` holds each f_ii in place of the factor's own; given
    beside a matrix, it goes into the diagonal of a copy.
    """

    fitness: Floats
    delta: float
    dyadic: "Floats | Factor | None" = None
    in_fitness: Floats | None = None
    loops: Floats | None = None

    def __post_init__(self) -> None:
        if isinstance(self.dyadic, np.ndarray) and self.loops is not None:
            if not np.array_equal(self.dyadic.diagonal(), self.loops):
                dyadic = self.dyadic.copy()
                np.fill_diagonal(dyadic, self.loops)
                object.__setattr__(self, "dyadic", read_only(dyadic))
            object.__setattr__(self, "loops", None)

    @cached_property
    def factor(self) -> "Factor":
        from netrenorm.numerics.factors.kinds import as_factor

        return as_factor(self.dyadic)

    @property
    def one_way(self) -> bool:
        return self.in_fitness is not None

    @property
    def target_fitness(self) -> Floats:
        """y, for either kind of term."""
        return self.fitness if self.in_fitness is None else self.in_fitness

    @property
    def visits_pairs(self) -> bool:
        return self.factor.is_matrix or len(self.fitness) <= MOST_VISITED_NODES

    def times(self, factor: float) -> "Term":
        delta = min(max(self.delta * float(factor), _FLOAT.smallest_subnormal), _FLOAT.max)
        return replace(self, delta=float(delta))

    def reversed(self) -> "Term":
        """The term whose events link j to i where this one's link i to j."""
        if self.in_fitness is None:
            return self
        dyadic = self.factor.transposed().dyadic
        return Term(self.in_fitness, self.delta, dyadic, self.fitness, self.loops)

    def strips(self, times: int = 1) -> Iterator[slice]:
        nodes = len(self.fitness)
        return spans(nodes, times * max(8, _STRIP_ENTRIES // nodes))

    def strip(self, rows: slice, first: int) -> Floats:
        """The rates of these rows, in the columns from `first` ≤ `rows.start` on."""
        x, y = self.fitness[rows], self.target_fitness[first:]
        rates = product(self.delta, x[:, np.newaxis], y, self.factor.strip(rows, first))
        if self.loops is not None or not self.one_way:
            np.fill_diagonal(rates[:, rows.start - first :], self.loop_rates(rows))
        return rates

    @cached_property
    def _own(self) -> Floats | None:
        """Each f_ii."""
        return self.factor.diagonal() if self.loops is None else self.loops

    def loop_rates(self, nodes: Any = slice(None)) -> Floats:
        own = self._own
        x, y = self.fitness[nodes], self.target_fitness[nodes]
        return product(self.delta, x, y, None if own is None else own[nodes], not self.one_way)

    def possible(self, rows: slice, first: int) -> NDArray[np.bool_]:
        """The entries of `strip` that are positive, however small."""
        x, y = self.fitness[rows] > 0, self.target_fitness[first:] > 0
        values = self.factor.strip(rows, first)
        mask = np.ones((len(x), len(y)), dtype=bool) if values is None else values > 0
        if self.loops is not None:
            np.fill_diagonal(mask[:, rows.start - first :], self.loops[rows] > 0)
        if not (x.all() and y.all()):
            mask &= x[:, np.newaxis] & y
        return mask

    def certain(self, rows: slice, first: int) -> NDArray[np.bool_]:
        """The entries of `strip` that are infinite at every δ."""
        if not self.factor.is_matrix:
            return np.zeros((rows.stop - rows.start, len(self.fitness) - first), dtype=bool)
        mask = np.asarray(self.factor.strip(rows, first)) == np.inf
        return mask & self.possible(rows, first) if mask.any() else mask

    def rates(self, i: Any, j: Any) -> Floats:
        """For these pairs, given as arrays that broadcast."""
        rates = product(self.delta, self.fitness[i], self.target_fitness[j], self.factor.at(i, j))
        if (own := i == j).any():
            rates[own] = self.loop_rates(np.broadcast_to(i, own.shape)[own])
        return rates

    def logs(self, i: Any, j: Any) -> Floats:
        """ln r for these pairs, which is finite also where r itself would overflow or underflow."""
        own = i == j
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(self.fitness[i]) + np.log(self.target_fitness[j]) + np.log(self.delta)
            looped = None if self.loops is None else logs[own]
            if (values := self.factor.at(i, j)) is not None:
                logs += np.log(values)
                logs[np.isnan(logs)] = -np.inf
            if self.loops is not None:
                logs[own] = looped + np.log(self.loops[np.broadcast_to(i, own.shape)[own]])
        if not self.one_way:
            logs[own] -= np.log(2)
        return logs


Terms = Sequence[Term]


def read_only(array: Floats) -> Floats:
    view = array.view()
    view.flags.writeable = False
    return view


def product(
    delta: float, x: Floats, y: Floats, f: Floats | None = None, halved: bool = False
) -> Floats:
    """δ x y f, which overflows or underflows only if the result does."""
    with np.errstate(over="ignore", invalid="ignore"):
        left, right = np.sqrt(delta) * x, np.sqrt(delta) * y
        if _moderate(left, x) and _moderate(right, y):
            rates = left * right / 2 if halved else left * right
            if f is not None:
                rates *= f
        else:
            # A partial product could leave the range of floats, so keep the exponents apart.
            (left, up), (right, more), (scale, shift) = np.frexp(x), np.frexp(y), np.frexp(delta)
            rates, powers = left * right * scale, up + more + (shift - halved)
            if f is not None:
                digits, more = np.frexp(f)
                rates, powers = rates * digits, powers + more
            rates = np.ldexp(rates, powers)
    if f is not None and not (x.all() and y.all()):
        rates[np.isnan(rates)] = 0
    return rates


def _moderate(scaled: Floats, fitness: Floats) -> bool:
    least = scaled.min(initial=1) or scaled.min(where=fitness > 0, initial=1)
    return least > 1e-150 and scaled.max(initial=0) < 1e150


def is_directed(terms: Terms) -> bool:
    return any(term.one_way for term in terms)


def has_reciprocity(terms: Terms) -> bool:
    """Whether two-way terms lie beside one-way ones, which ties the two links of a pair."""
    return len({term.one_way for term in terms}) > 1


def counted(
    rows: slice, nodes: int, directed: bool, self_loops: bool
) -> tuple[int, NDArray[np.bool_]]:
    """The first column of a strip that holds each pair once, and the entries that do."""
    first, height = 0 if directed else rows.start, rows.stop - rows.start
    mask = np.ones((height, nodes - first), dtype=bool)
    if directed:
        np.fill_diagonal(mask[:, rows], self_loops)
    else:
        mask[:, :height] = ~np.tri(height, k=-1 if self_loops else 0, dtype=bool)
    return first, mask


def summed_strip(terms: Terms, rows: slice, first: int) -> Floats:
    with np.errstate(over="ignore"):
        return reduce(np.add, (term.strip(rows, first) for term in terms))


def edge_rates(terms: Terms, edges: NDArray[np.int32]) -> Floats:
    """The terms' total rate on rows (i, j), with little memory besides the result."""
    rates = np.zeros(len(edges))

    def fill(span: slice) -> None:
        i, j = edges[span].T.astype(np.intp)
        with np.errstate(over="ignore"):
            for term in terms:
                rates[span] += term.rates(i, j)

    in_threads(fill, spans(len(edges), _PIECE))
    return rates


def row_rates(terms: Terms) -> Floats:
    """Σ r_ij over j ≠ i."""
    with np.errstate(over="ignore"):
        return reduce(np.add, (term.factor.row_rates(term) for term in terms))


def summed_logs(terms: Terms, i: Any, j: Any) -> Floats:
    """ln of the terms' total rate on these pairs."""
    if not terms:
        return np.full(np.broadcast_shapes(np.shape(i), np.shape(j)), -np.inf)
    return reduce(np.logaddexp, (term.logs(i, j) for term in terms))


def chance(rates: Floats) -> Floats:
    """1 − exp(−r), in place."""
    np.expm1(np.negative(rates, out=rates), out=rates)
    return np.negative(rates, out=rates)


def log_chance(log_rates: Floats) -> Floats:
    """ln(1 − exp(−r)) from ln r, precise for every r."""
    with np.errstate(over="ignore", divide="ignore"):
        rates = np.exp(log_rates)
        logs = np.log1p(-np.exp(-rates))
        small = rates < 1
        logs[small] = np.log(-np.expm1(-rates[small]))
    return np.where(log_rates < -40, log_rates, logs)


def from_log(logs: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(logs)


def log_chance_of_both(forth: Floats, back: Floats, mutual: Floats) -> Floats:
    """ln P(i → j and j → i), from ln of the two one-way rates and of the two-way rate."""
    return np.logaddexp(log_chance(mutual), log_chance(forth) + log_chance(back) - from_log(mutual))


def others_in_block(values: Floats, index: NDArray[np.intp] | None = None) -> Floats:
    """For each node, the sum over the other members of its block, or over all other nodes.

    Only a member that holds most of the total would lose digits by subtraction, so its others are
    added up afresh.
    """
    if index is None:
        index = np.zeros(len(values), dtype=np.intp)
    others = np.bincount(index, values)[index] - values
    leading = values > 2 * others
    if leading.any():
        others[leading] = np.bincount(index, np.where(leading, 0, values))[index[leading]]
    return others


def link_sums(rates: list[Floats], absent: bool, weights: Floats | None = None) -> list[float]:
    """The expected links, or absent links, and then the former's slope in each term's ln δ.

    `rates` has an array for each term, which is overwritten.
    """
    total = reduce(np.add, [np.minimum(part, 1000, out=part) for part in rates])
    unlinked = np.negative(total)
    (np.exp if absent else np.expm1)(unlinked, out=unlinked)
    count = float((unlinked if weights is None else unlinked * weights).sum())
    if not absent:
        count = 0.0 - count
        unlinked += 1
    if weights is not None:
        unlinked *= weights
    return [count, *(float(np.multiply(r, unlinked, out=r).sum()) for r in rates)]
