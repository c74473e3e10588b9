"""A model as its terms: the rates of chosen pairs, and one factor on every δ to fit."""

from contextlib import suppress
from functools import reduce
from math import exp, inf, log
from typing import Any

import numpy as np

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.delta_solver import solve_for_delta
from netrenorm.numerics.likelihood import likeliest_scale
from netrenorm.numerics.pair_sums import DenseSums, PairSums, pair_sums, rate_matrix
from netrenorm.numerics.parameters import mirror_upper
from netrenorm.numerics.rates import Floats, Term, Terms, has_reciprocity, read_only
from netrenorm.numerics.unlinked_rate import log_sum

__all__ = [
    "as_one_matrix",
    "has_structure",
    "likeliest_scale",
    "match_links",
    "pair_rates",
    "scale_for_links",
    "scaled",
]

# A first fit to about this many strips of a large matrix saves most passes over the whole of it.
_PILOT_STRIPS = 12


def pair_rates(terms: Terms, i: Any, j: Any) -> Floats:
    """The total rate of the events that link i to j, so that p_ij = 1 − exp(−rate).

    `i` and `j` are node numbers, or arrays of them that broadcast.
    """
    shape = np.broadcast_shapes(np.shape(i), np.shape(j))
    with np.errstate(over="ignore"):
        parts = [term.rates(np.atleast_1d(i), np.atleast_1d(j)) for term in terms]
        return reduce(np.add, parts).reshape(shape) if parts else np.zeros(shape)


def scaled(terms: Terms, factor: float) -> tuple[Term, ...]:
    return tuple(term.times(factor) for term in terms)


def as_one_matrix(terms: Terms) -> Term:
    """One term with the rates of these, which are all one-way or all two-way and have finite f.

    Its δ is the sum of theirs, its fitness their mean, and its factor an N×N matrix.
    """
    delta = sum(term.delta for term in terms)
    x = _mean([term.fitness for term in terms])
    y = _mean([term.target_fitness for term in terms]) if terms[0].one_way else None

    def relative(own: Floats, mean: Floats) -> Floats:
        return np.divide(own, mean, out=np.ones(len(own)), where=mean > 0)

    parts = [
        Term(
            relative(t.fitness, x),
            t.delta / delta,
            t.dyadic,
            relative(t.target_fitness, x if y is None else y),
            t.loops,
        )
        for t in terms
    ]
    matrix = rate_matrix(parts)
    return Term(x, delta, read_only(mirror_upper(matrix) if y is None else matrix), y)


def has_structure(terms: Terms) -> bool:
    """Whether the rates are other than those of f = 1 or one matrix, in each way of linking."""
    simple = all(term.factor.uniform or term.factor.is_matrix for term in terms)
    return not simple or len(terms) > 1 + has_reciprocity(terms)


def _mean(sides: list[Floats]) -> Floats:
    same = all(np.array_equal(side, sides[0]) for side in sides)
    return sides[0] if same else read_only(np.mean(sides, axis=0))


def scale_for_links(
    terms: Terms,
    links: float,
    self_loops: bool,
    start: float | None = None,
    missing: Edges | None = None,
) -> float:
    """The factor on every δ that gives this many links. `start` is one known to be near."""
    sums = pair_sums(terms, self_loops, missing)
    certain, undecided = sums.counts
    if not certain < links < certain + undecided:
        raise ValueError(
            f"no δ gives {links:.15g} links: the number must be strictly between {certain}, the "
            f"pairs that are always linked, and {certain + undecided}, those that can be"
        )
    share, ones = (links - certain) / undecided, np.ones(len(terms))
    if start is not None:
        return match_links(sums, ones, links - certain, log(start))
    typical = np.array([term.factor.log_typical_rate(term) for term in terms])
    start = log(max(share, 1e-300)) - log_sum(typical)
    if isinstance(sums, DenseSums) and (every := len(sums.strips) // _PILOT_STRIPS) > 1:
        pilot = DenseSums(terms, self_loops, every)
        # The pilot's δ may be out of range even if the true one is not.
        with suppress(ValueError):
            if sampled := pilot.counts[1]:
                start = log(match_links(pilot, ones, share * sampled, start))
    return match_links(sums, ones, links - certain, start)


def match_links(
    sums: PairSums, shares: Floats, links: float, start: float, last_step: float = 1e-8
) -> float:
    """The factor on the terms' `shares` that gives `links` among the pairs that depend on δ."""
    pairs = sums.counts[1]
    # Near a complete graph it is the few absent links that determine δ.
    absent = links > pairs / 2
    target, sign = (pairs - links, -1) if absent else (links, 1)

    def equation(log_scale: float) -> tuple[float, float]:
        factors = (exp(log_scale) * shares).tolist()
        rough = None if absent else sums.surely_over(factors, links)
        total, slopes = rough or sums.at(factors, absent)
        if total <= 0:
            return -sign * inf, 0
        ratio = total / target
        excess = log(ratio) if 0 < ratio < inf else log(total) - log(target)
        return sign * excess, float(slopes.sum()) / total

    return solve_for_delta(equation, start, last_step)
