"""A model as its terms: the rates of chosen pairs, and one factor on every δ to fit."""

from contextlib import suppress
from functools import reduce
from math import exp, inf, log
from typing import Any

import numpy as np

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.delta_solver import solve_for_delta
from netrenorm.numerics.likelihood import likeliest_scale
from netrenorm.numerics.pair_sums import DenseSums, PairSums, pair_sums
from netrenorm.numerics.rates import Floats, Term, Terms
from netrenorm.numerics.series import Series
from netrenorm.numerics.threads import spans
from netrenorm.numerics.unlinked_rate import log_sum

__all__ = [
    "edge_rates",
    "likeliest_scale",
    "match_links",
    "pair_rates",
    "scale_for_links",
    "scaled",
]

# A first fit to about this many strips of a large matrix saves most passes over the whole of it.
_PILOT_STRIPS = 12
_PIECE = 1 << 15


def pair_rates(terms: Terms, i: Any, j: Any) -> Floats:
    """The total rate of the events that link i to j, so that p_ij = 1 − exp(−rate).

    `i` and `j` are node numbers, or arrays of them that broadcast.
    """
    shape = np.broadcast_shapes(np.shape(i), np.shape(j))
    with np.errstate(over="ignore"):
        parts = [term.rates(np.atleast_1d(i), np.atleast_1d(j)) for term in terms]
        return reduce(np.add, parts).reshape(shape) if parts else np.zeros(shape)


def edge_rates(terms: Terms, edges: Edges) -> Floats:
    """`pair_rates` for rows (i, j), with little memory besides the result."""
    rates = np.empty(len(edges))
    for span in spans(len(edges), _PIECE):
        rates[span] = pair_rates(terms, *edges[span].T.astype(np.intp))
    return rates


def scaled(terms: Terms, factor: float) -> tuple[Term, ...]:
    return tuple(term.times(factor) for term in terms)


def scale_for_links(
    terms: Terms, links: float, self_loops: bool, start: float | None = None
) -> float:
    """The factor on every δ that gives this many links. `start` is one known to be near."""
    sums = pair_sums(terms, self_loops)
    certain, undecided = sums.counts
    if not certain < links < certain + undecided:
        raise ValueError(
            f"no δ gives {links:.15g} links: the number must be strictly between {certain}, the "
            f"pairs that are always linked, and {certain + undecided}, those that can be"
        )
    share, ones = (links - certain) / undecided, np.ones(len(terms))
    if start is not None:
        return match_links(sums, ones, links - certain, log(start))
    start = log(max(share, 1e-300)) - log_sum(np.array([*map(_log_typical_rate, terms)]))
    if isinstance(sums, DenseSums) and (every := len(sums.strips) // _PILOT_STRIPS) > 1:
        pilot = DenseSums(terms, self_loops, every)
        # The pilot's δ may be out of range even if the true one is not.
        with suppress(ValueError):
            if sampled := pilot.counts[1]:
                start = log(match_links(pilot, ones, share * sampled, start))
    return match_links(sums, ones, links - certain, start)


def _log_typical_rate(term: Term) -> float:
    sides = [side[side > 0] for side in (term.fitness, term.target_fitness)]
    if not all(map(len, sides)):
        return -inf
    if term.dyadic is not None:
        every = len(term.dyadic) // 30 + 1
        some = term.dyadic[::every, every // 2 :: every]
        if (usable := (some > 0) & (some < inf)).any():
            sides.append(some[usable])
    return log(term.delta) + sum(float(np.log(s[:: len(s) // 1000 + 1]).mean()) for s in sides)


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
        rough = sums.surely_over(factors, links) if isinstance(sums, Series) else None
        total, slopes = rough or sums.at(factors, absent)
        if total <= 0:
            return -sign * inf, 0
        ratio = total / target
        excess = log(ratio) if 0 < ratio < inf else log(total) - log(target)
        return sign * excess, float(slopes.sum()) / total

    return solve_for_delta(equation, start, last_step)
