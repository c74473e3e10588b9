"""The model given its coarse-grained graph.

Given that some processes fire, the first does so at a truncated exponential time, and is chosen in
proportion to its rate. For the time left, all of them run unconditioned.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, links_of, listed_edges
from netrenorm.numerics.marks import Marks
from netrenorm.numerics.rates import (
    Floats,
    Term,
    Terms,
    counted,
    from_log,
    is_directed,
    log_chance,
    log_chance_of_both,
    others_in_block,
    summed_logs,
)
from netrenorm.numerics.samplers import assemble, streams_of
from netrenorm.numerics.threads import in_threads

Index = NDArray[np.intp]
Flags = NDArray[np.bool_]


def _by_way(terms: Terms) -> tuple[list[Term], list[Term]]:
    return [term for term in terms if term.one_way], [term for term in terms if not term.one_way]


def _possible_links(blocks: Terms, coarse: sparse.csr_array) -> tuple[Edges, Flags]:
    """The links of a coarse graph, which must have a positive probability, and which of them a
    two-way term can have made.
    """
    links = listed_edges(coarse, is_directed(blocks))
    one_way, two_way = _by_way(blocks)
    returned = np.full(len(links), not one_way)
    if one_way and two_way:
        ones = links_of(coarse)
        returned = (ones + ones.multiply(ones.T)).data > 1
    possible = np.zeros(len(links), dtype=bool)
    for term in blocks:
        able = (term.fitness > 0)[links[:, 0]] & (term.target_fitness > 0)[links[:, 1]]
        values = term.factor.at(*links.T)
        positive = np.ones(len(links), dtype=bool) if values is None else values > 0
        if term.loops is not None:
            positive = np.where(links[:, 0] == links[:, 1], term.loops[links[:, 0]] > 0, positive)
        able &= positive
        if term.factor.largest() == np.inf:
            lacking = term.certain(slice(0, coarse.shape[0]), 0) & (coarse.toarray() == 0)
            if lacking.any():
                a, b = np.argwhere(lacking)[0]
                raise ValueError(
                    f"the coarse graph is impossible under the model: blocks {a} and {b} are "
                    "not linked, but their dyadic factor is infinite"
                )
        possible |= able if term.one_way else able & returned
    if not possible.all():
        a, b = links[possible.argmin()]
        raise ValueError(
            f"the coarse graph is impossible under the model: it links blocks {a} and {b}, but "
            "their fitness or dyadic factor is 0"
        )
    return links, returned


def _by_blocks(links: Edges, values: Any, blocks: int, default: float, directed: bool) -> Any:
    table = np.full((blocks, blocks), default, dtype=values.dtype)
    table[links[:, 0], links[:, 1]] = values
    if not directed:
        table[links[:, 1], links[:, 0]] = values
    return table


def probabilities_given(
    terms: Terms, blocks: Terms, index: Index, coarse: sparse.csr_array
) -> Floats:
    links, returned = _possible_links(blocks, coarse)
    (one_way, two_way), (coarse_one_way, coarse_two_way) = _by_way(terms), _by_way(blocks)
    a, b = links.T

    def table(values: Any, default: float) -> Any:
        return _by_blocks(links, values, coarse.shape[0], default, bool(one_way))

    # Logarithms keep the ratio of two chances that both underflow.
    divisors = log_chance(summed_logs(blocks, a, b))
    if one_way and two_way:
        forth, back = summed_logs(coarse_one_way, a, b), summed_logs(coarse_one_way, b, a)
        mutual = summed_logs(coarse_two_way, a, b)
        apart = np.where(returned, log_chance_of_both(forth, back, mutual), log_chance(forth))
        divisors = np.where(a == b, divisors, apart)
        # Within a block a fine link needs no other to return it, and under a lone link none may.
        returns = table(np.where(a == b, np.inf, np.logaddexp(back, mutual)), np.inf)
        both_ways = table(returned, False)
    divisors, nodes = table(divisors, np.inf), np.arange(len(index))
    result = np.empty((len(index), len(index)))

    def fill(rows: slice) -> None:
        pairs, under = (nodes[rows, np.newaxis], nodes), np.ix_(index[rows], index)
        if one_way and two_way:
            own, shared = summed_logs(one_way, *pairs), summed_logs(two_way, *pairs)
            both = log_chance_of_both(own, _log_difference(returns[under], shared), shared)
            logs = np.where(both_ways[under], both, log_chance(own))
        else:
            logs = log_chance(summed_logs(terms, *pairs))
        result[rows] = np.exp(np.minimum(logs - divisors[under], 0))

    in_threads(fill, terms[0].strips())
    return result


def _log_difference(whole: Floats, part: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(part < whole, whole + np.log(-np.expm1(part - whole)), -np.inf)


def sample_given(
    terms: Terms,
    blocks: Terms,
    index: Index,
    coarse: sparse.csr_array,
    marks: Marks | None,
    rng: Generator,
) -> sparse.csr_array:
    links, returned = _possible_links(blocks, coarse)
    fired = [links] if len(terms) == 1 else _fired_terms(blocks, links, returned, rng)
    pieces = [_under(*parts, index, rng) for parts in zip(terms, blocks, fired, strict=True)]
    return assemble(terms, pieces, False, marks, rng)


def _fired_terms(blocks: Terms, links: Edges, returned: Flags, rng: Generator) -> list[Edges]:
    """For each term, the coarse links under which it fires."""
    one_way, two_way = _by_way(blocks)
    a, b = links.T
    # Whether the terms drawn so far have left a link unexplained.
    wanting = np.ones(len(links), dtype=bool)
    upper = np.flatnonzero(returned & (a <= b))
    mirror = np.flatnonzero(returned & (a >= b)) if one_way else upper
    if one_way:
        mirror = mirror[np.argsort(b[mirror], kind="stable")]
    fired = {}

    def fires(own: Floats, some: Floats, needed: Flags) -> Flags:
        """`some` is ln of the chance that this term or later ones explain the link."""
        with np.errstate(invalid="ignore"):
            return rng.random(len(own)) < np.exp(log_chance(own) - np.where(needed, some, 0))

    i, j = links[upper].T
    forth = summed_logs(one_way, i, j)
    back = np.where(i == j, np.inf, summed_logs(one_way, j, i))
    for k, term in enumerate(two_way):
        some = log_chance_of_both(forth, back, summed_logs(two_way[k:], i, j))
        hit = fires(term.logs(i, j), some, wanting[upper])
        wanting[upper[hit]] = wanting[mirror[hit]] = False
        fired[blocks.index(term)] = links[upper[hit]]
    for k, term in enumerate(one_way):
        hit = fires(term.logs(a, b), log_chance(summed_logs(one_way[k:], a, b)), wanting)
        wanting &= ~hit
        fired[blocks.index(term)] = links[hit]
    return [fired[k] for k in range(len(blocks))]


def _time_left(logs: Floats, rng: Generator) -> Floats:
    totals = np.exp(np.clip(logs, -700, 700))
    return np.clip(1 + np.log1p(rng.random(len(logs)) * np.expm1(-totals)) / totals, 1e-300, 1)


def _under(term: Term, blocks: Term, links: Edges, index: Index, rng: Generator) -> list[Edges]:
    """The pairs on which one term fires, perhaps repeated, given the coarse links where it does."""
    if term.factor.uniform and not term.visits_pairs:
        return _under_by_skipping(term, blocks, links, index, rng)
    streams, left = streams_of(rng), _time_left(blocks.logs(*links.T), rng)
    numbers = _by_blocks(links, np.arange(len(links)), len(blocks.fitness), -1, term.one_way)
    best, first = np.full(len(links), -np.inf), np.zeros((len(links), 2), dtype=np.int32)
    pieces = [first]
    for rows in term.strips():
        stream = streams(rows.start)
        column, under = counted(rows, len(index), term.one_way, True)
        link = numbers[index[rows]][:, index[column:]]
        under &= term.possible(rows, column) & (link >= 0)
        pairs = (np.argwhere(under) + np.array([rows.start, column])).astype(np.int32)
        link = link[under]
        # The largest of ln r plus a Gumbel variable picks a pair in proportion to r.
        keys = term.logs(*pairs.T) + stream.gumbel(size=len(link))
        np.maximum.at(best, link, keys)
        leading = keys == best[link]
        first[link[leading]] = pairs[leading]
        later = term.strip(rows, column)[under] * left[link]
        pieces.append(pairs[stream.standard_exponential(len(link)) < later])
    return pieces


def _under_by_skipping(
    term: Term, blocks: Term, links: Edges, index: Index, rng: Generator
) -> list[Edges]:
    from netrenorm.numerics.kernels.skipping import sample_edges_given

    streams, within = streams_of(rng), links[:, 0] == links[:, 1]
    # Within a block each two-way pair comes up in both orders, and a self-loop in one.
    scales = np.where(within & (not term.one_way), term.delta / 2, term.delta)
    if term.loops is None:
        return sample_edges_given(term, index, links, scales, streams)

    # The kernel knows only f = 1. So a block's first event is drawn here, and the kernel runs for
    # the time left with the self-loops' events thrown away and drawn afresh at their own rates.
    looped = links[within, 0]
    left = np.zeros(len(blocks.fitness))
    left[looped] = _time_left(blocks.logs(looped, looped), rng)
    scales[within] *= left[looped]
    plain = Term(blocks.fitness, blocks.delta, None, blocks.in_fitness)
    again = ~within
    rates = from_log(plain.logs(looped, looped)) * left[looped]
    again[within] = rng.standard_exponential(len(looped)) < rates
    later = sample_edges_given(term, index, links[again], scales[again], streams)
    members = np.flatnonzero(left[index]).astype(np.int32)
    rates = term.loop_rates(members) * left[index[members]]
    loops = members[rng.standard_exponential(len(members)) < rates]
    return [
        _first_within(term, term.loops, members, index, rng),
        np.column_stack([loops, loops]),
        *(piece[piece[:, 0] != piece[:, 1]] for piece in later),
    ]


def _first_within(
    term: Term, loops: Floats, members: NDArray[np.int32], index: Index, rng: Generator
) -> Edges:
    """A pair in each of the blocks of these members, in proportion to its rate."""
    x, y, own = term.fitness[members], term.target_fitness[members], loops[members]
    block = np.unique(index[members], return_inverse=True)[1]

    def pick(logs: Floats) -> Index:
        keys = logs + rng.gumbel(size=len(logs))
        best = np.full(block.max(initial=-1) + 1, -np.inf)
        np.maximum.at(best, block, keys)
        chosen, leading = np.empty(len(best), dtype=np.intp), np.flatnonzero(keys == best[block])
        chosen[block[leading]] = leading
        return chosen

    with np.errstate(divide="ignore"):
        source = pick(np.log(x) + np.log(others_in_block(y, block) + own * y))
        logs = np.log(y)
        logs[source] += np.log(own[source])
    return np.column_stack([members[source], members[pick(logs)]])
