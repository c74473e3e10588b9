"""The probability of an observed graph: ln P = Σ ln P(link) over links − Σ r over the rest.

Where two-way terms lie beside one-way ones, the two links of a pair are not independent. A two-way
term is then silent on each pair that lacks either link, and a pair with both is scored as one.
"""

from math import fsum, inf, log
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, links_of, listed_edges
from netrenorm.numerics.delta_solver import solve_for_delta, with_secants
from netrenorm.numerics.missing import both_ways, pair_mask, without_pairs
from netrenorm.numerics.rates import (
    Floats,
    Terms,
    from_log,
    is_directed,
    log_chance,
    log_chance_of_both,
    summed_logs,
)
from netrenorm.numerics.threads import in_threads, spans
from netrenorm.numerics.unlinked_rate import log_sum, log_unlinked_rate

_PIECE = 1 << 16


class _Evidence(NamedTuple):
    """A graph as independent facts, with the rates as logarithms."""

    edges: list[Edges]
    single: list[Floats]  # for `edges`: the rate of which at least one event fired
    both: list[Floats]  # for a returned link: rows of the rates forth, back and two-way
    unlinked: float  # the total rate of which no event fired


def _evidence(
    terms: Terms, graph: sparse.csr_array, self_loops: bool, missing: Edges | None = None
) -> _Evidence:
    one_way, two_way = ([t for t in terms if t.one_way == kind] for kind in (True, False))
    if one_way and two_way:
        missing = both_ways(missing, graph.shape[0])
    graph = without_pairs(graph, missing, bool(one_way))

    def pieces(edges: Edges) -> list[Edges]:
        return [edges[span] for span in spans(len(edges), _PIECE)]

    def logs(some: Terms, parts: list[Edges]) -> list[Floats]:
        return in_threads(lambda part: summed_logs(some, *part.T), parts)

    def dyads(part: Edges) -> Floats:
        i, j = part.T
        return np.array(
            [summed_logs(one_way, i, j), summed_logs(one_way, j, i), summed_logs(two_way, i, j)]
        )

    if one_way and two_way:
        links = links_of(graph)
        mutual = links.multiply(links.T)
        pairs = listed_edges(mutual, False)
        own = pairs[:, 0] == pairs[:, 1]
        lone, loops = pieces(listed_edges(links - mutual, True)), pieces(pairs[own & self_loops])
        edges, single = lone + loops, logs(one_way, lone) + logs(terms, loops)
        both = in_threads(dyads, pieces(pairs[~own]))
    else:
        mutual, pairs = graph, listed_edges(graph, is_directed(terms))
        edges = pieces(pairs if self_loops else pairs.compress(pairs[:, 0] != pairs[:, 1], axis=0))
        single, both = logs(terms, edges), []
    if missing is not None:
        # A missing pair is no absence, and so is passed over as a link is.
        hidden = pair_mask(missing, graph.shape[0], bool(one_way))
        graph, mutual = links_of(graph) + hidden, links_of(mutual) + hidden
    unlinked = [log_unlinked_rate(t, graph if t.one_way else mutual, self_loops) for t in terms]
    return _Evidence(edges, single, both, log_sum(np.array(unlinked)))


def log_likelihood(terms: Terms, graph: sparse.csr_array, self_loops: bool) -> float:
    _, single, both, unlinked = _evidence(terms, graph, self_loops)
    present = in_threads(lambda logs: float(log_chance(logs).sum()), single)
    present += in_threads(lambda logs: float(log_chance_of_both(*logs).sum()), both)
    with np.errstate(over="ignore"):
        return fsum(present) - float(np.exp(unlinked))


def hamiltonian(terms: Terms, graph: sparse.csr_array) -> float:
    """−ln of the graph's probability over that of the empty one."""
    _, single, both, _ = _evidence(terms, graph, True)
    chances = [*map(log_chance, single), *(log_chance_of_both(*logs) for logs in both)]
    # An impossible link makes the probability 0, whatever the certain ones add.
    if any(logs.min() == -inf for logs in chances):
        return inf
    with np.errstate(over="ignore"):
        rates = [*map(from_log, single), *(from_log(logs).sum(axis=0) for logs in both)]
        return 0.0 - sum(float((r + c).sum()) for r, c in zip(rates, chances, strict=True))


def likeliest_scale(
    terms: Terms, graph: sparse.csr_array, self_loops: bool, missing: Edges | None = None
) -> float:
    """The factor on every δ at which Σ r/(exp(r) − 1) over links = Σ r over the rest.

    `graph` is one that `as_graph` gave.
    """
    edges, pieces, both, log_absent = _evidence(terms, graph, self_loops, missing)
    if any(log_chance_of_both(*logs).min() == -inf for logs in both):
        raise ValueError(
            "the graph is impossible at every δ: it links two nodes both ways, but their fitness "
            "or dyadic factor is 0"
        )
    for part, logs in zip(edges, pieces, strict=True):
        if logs.min() == -inf:
            i, j = part[logs.argmin()]
            raise ValueError(
                f"the graph is impossible at every δ: it links nodes {i} and {j}, but their "
                "fitness or dyadic factor is 0"
            )
    if log_absent == inf:
        raise ValueError(
            "the graph is impossible at every δ: it lacks a link whose dyadic factor is infinite"
        )
    pieces = [logs[logs < inf] for logs in pieces if logs.min() < inf]
    both = [logs[:, np.maximum(logs[:2].min(axis=0), logs[2]) < inf] for logs in both]
    links = sum(map(len, pieces)) + sum(logs.shape[1] for logs in both)
    if not links or log_absent == -inf:
        raise ValueError(
            "the likelihood has no finite maximum: of the pairs whose chance depends on δ, "
            f"{'all are' if links else 'none is'} linked"
        )
    if both:

        def excess(log_delta: float) -> float:
            gains = [log_sum(_log_gain(logs + log_delta)) for logs in pieces]
            gains += [log_sum(_log_gain_of_both(*logs + log_delta)) for logs in both]
            return log_delta + log_absent - log_sum(np.array(gains))

        return solve_for_delta(with_secants(excess), log(links) - log_absent)

    weakest = min(float(logs.min()) for logs in pieces)

    def equation(log_delta: float) -> tuple[float, float]:
        # Scaling every term by exp(least) keeps their sum from underflowing.
        least = float(np.exp(np.clip(weakest + log_delta, -100, 100)))

        def sums(logs: Floats) -> tuple[float, float]:
            rates = np.exp(np.clip(logs + log_delta, -100, 100))
            ratios = rates / -np.expm1(-rates)
            terms = ratios * np.exp(np.minimum(least - rates, 0))
            return float(terms.sum()), float((terms * ratios).sum())

        total, slope = map(fsum, zip(*in_threads(sums, pieces), strict=True))
        return log_delta + log_absent + least - log(total), slope / total

    return solve_for_delta(equation, log(links) - log_absent)


def _log_rise(logs: Floats) -> Floats:
    """ln of r exp(−r), the slope of a link's chance in ln δ."""
    logs = np.minimum(logs, 100)
    return logs - np.exp(logs)


def _log_gain(logs: Floats) -> Floats:
    """ln of the slope of ln P(link) in ln δ."""
    return _log_rise(logs) - log_chance(logs)


def _log_gain_of_both(forth: Floats, back: Floats, mutual: Floats) -> Floats:
    a, b, m = from_log(forth), from_log(back), from_log(mutual)
    not_both = np.logaddexp(-a, log_chance(forth) - b)
    one_way = np.logaddexp(_log_rise(forth) + log_chance(back), _log_rise(back) + log_chance(forth))
    rise = np.logaddexp(_log_rise(mutual) + not_both, one_way - m)
    return rise - log_chance_of_both(forth, back, mutual)
