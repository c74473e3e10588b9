"""Reciprocity: the share of the links between distinct nodes that are returned.

Two nodes are linked both ways with the chance p_ij + p_ji − P(either), and the last is the chance
of a link under the terms together with the reverses of the one-way ones.
"""

import warnings
from contextlib import suppress
from math import copysign, inf, log, nan

import numpy as np

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.delta_solver import solve_for_delta, with_secants
from netrenorm.numerics.missing import both_ways
from netrenorm.numerics.pair_sums import pair_sums
from netrenorm.numerics.parameters import checked_number
from netrenorm.numerics.rates import Term, Terms, read_only
from netrenorm.numerics.terms import match_links, scale_for_links

# A reciprocity this close to the floor, or to 1, counts as reached.
CLOSE = 1e-10
_MOST_LOG_ODDS = 200


def checked_reciprocity(reciprocity: float, term: Term) -> float:
    if not term.one_way:
        raise ValueError("reciprocity needs a directed model: pass in_fitness too")
    # True would pass for 1, but is meant as the config's switch.
    if isinstance(reciprocity, bool) or not 0 <= checked_number(reciprocity, "reciprocity") <= 1:
        raise ValueError(
            f"reciprocity must be a share of the links, from 0 to 1, not {reciprocity}"
        )
    return float(reciprocity)


def _either_way(terms: Terms) -> list[Term]:
    return [*terms, *(term.reversed() for term in terms if term.one_way)]


def _share(links: float, either: float) -> float:
    return min(max(2 - either / links, 0), 1) if links else nan


def expected_reciprocity(terms: Terms, missing: Edges | None = None) -> float:
    """Among the pairs of which neither direction is `missing`."""
    [first, *others] = terms
    alone = missing is None and not (others or first.visits_pairs)
    if alone and (returned := first.factor.returned_links(first)) is not None:
        links = pair_sums(terms, False).links()
        return _share(links, 2 * links - returned)
    hidden = both_ways(missing, len(first.fitness))
    return _share(*(pair_sums(some, False, hidden).links() for some in (terms, _either_way(terms))))


def _two_way(term: Term) -> Term:
    """The term of fitness √(xy) and factor √(f fᵀ)."""
    fitness = read_only(np.sqrt(term.fitness) * np.sqrt(term.target_fitness))
    return Term(fitness, term.delta, term.factor.two_way().dyadic, loops=term.loops)


def terms_for_reciprocity(
    term: Term, links: float, reciprocity: float, self_loops: bool, missing: Edges | None
) -> Terms:
    """`term` is one-way and expects the links by itself. It stays alone at or below its floor."""
    floor = expected_reciprocity([term], missing)
    if np.isnan(floor):
        raise ValueError("no two nodes can be linked, so there is no reciprocity to match")
    if reciprocity > floor + CLOSE:
        share = min((reciprocity - floor) / (1 - floor), 1 - CLOSE)
        return _matched(
            _split(term, links, share, self_loops), links, reciprocity, self_loops, missing
        )
    if reciprocity < floor - CLOSE:
        warnings.warn(
            f"a reciprocity of {reciprocity:.6g} is below the floor of {floor:.6g} that "
            "independent links already give, so the model is fitted at the floor",
            stacklevel=3,
        )
    return [term]


def _split(term: Term, links: float, share: float, self_loops: bool) -> tuple[Term, Term]:
    """The two terms, scaled so that alone each would make its share of the links.

    Their δ can end up decades apart, and sums over pairs are quick only near the given ratio.
    """
    terms = [term, _two_way(term)]
    for k, own in enumerate([(1 - share) * links, share * links / 2]):
        with suppress(ValueError):
            terms[k] = terms[k].times(scale_for_links([terms[k]], own, self_loops))
    return terms[0], terms[1]


def _matched(
    terms: Terms, links: float, reciprocity: float, self_loops: bool, missing: Edges | None
) -> Terms:
    """The one-way and the two-way term, scaled to expect these links and this reciprocity."""
    hidden, apart = both_ways(missing, len(terms[0].fitness)), self_loops or missing is not None
    counted = pair_sums(terms, self_loops, missing)
    between = pair_sums(terms, False, hidden) if apart else counted
    either = pair_sums(_either_way(terms), False, hidden)
    wanted, undecided = min(reciprocity, 1 - CLOSE), links - counted.counts[0]
    factors = np.ones(2)
    unreachable = ValueError(
        f"no model has {links:.15g} links and a reciprocity of {reciprocity:.6g}: too few pairs "
        "can be linked both ways, since a fitness or a dyadic factor is 0 in one direction"
    )

    def excess(log_odds: float) -> float:
        # Near the floor the curve is so flat that a secant can land far beyond the root.
        if abs(log_odds) > _MOST_LOG_ODDS:
            if excess(copysign(_MOST_LOG_ODDS, log_odds)) * log_odds < 0:
                raise unreachable
            return copysign(inf, log_odds)
        shares = 1 / (1 + np.exp([log_odds, -log_odds]))
        factors[:] = shares * match_links(counted, shares, undecided, log(factors.sum()), 3e-6)
        one, two = factors.tolist()
        total = between.at([one, two])[0] + between.counts[0] if apart else links
        found = _share(total, either.at([one, two, one])[0] + either.counts[0])
        # Closer than this, rounding would steer the search.
        if abs(found - wanted) < CLOSE / 2:
            return 0
        return _logit(found) - _logit(wanted)

    solve_for_delta(with_secants(excess), 0)
    return terms[0].times(factors[0]), terms[1].times(factors[1])


def _logit(share: float) -> float:
    return -inf if share <= 0 else inf if share >= 1 else log(share / (1 - share))
