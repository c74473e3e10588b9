"""ln Σ r over the pairs that a graph leaves unlinked.

The total less the links' share would not do: links among hubs can carry all but 1e-100 of it.
"""

from dataclasses import replace
from math import inf, log

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import listed_edges
from netrenorm.numerics.rates import Floats, Term, counted, edge_rates, row_rates
from netrenorm.numerics.threads import in_threads, spans

_PIECE = 1 << 16


def log_sum(logs: Floats) -> float:
    top = float(logs.max(initial=-inf))
    return top if abs(top) == inf else top + log(np.exp(logs - top).sum())


def log_unlinked_rate(term: Term, graph: sparse.csr_array, self_loops: bool) -> float:
    if not term.visits_pairs:
        unlooped = np.flatnonzero((graph.diagonal() == 0) & self_loops)
        apart = term.factor.log_unlinked_rate(term, graph)
        return log_sum(np.append(term.logs(unlooped, unlooped), apart))

    def part(rows: slice) -> float:
        first, absent = counted(rows, len(term.fitness), term.one_way, self_loops)
        absent &= term.possible(rows, first) & (graph[rows].toarray()[:, first:] == 0)
        with np.errstate(over="ignore"):
            total = float(term.strip(rows, first)[absent].sum())
        if 1e-280 < total < inf:
            return log(total)
        i, j = np.nonzero(absent)
        return log_sum(term.logs(i + rows.start, j + first))

    return log_sum(np.array(in_threads(part, term.strips())))


def by_difference(term: Term, graph: sparse.csr_array) -> float:
    """For distinct nodes. While the links carry nearly all of the total, the pairs of ever more of
    their ends are visited instead, and left out of both.
    """
    nodes, edges = np.arange(len(term.fitness)), listed_edges(graph, term.one_way)
    edges = edges[edges[:, 0] != edges[:, 1]]
    rest, mirror, batch = np.ones(len(nodes), dtype=bool), None, 1
    parts: list[float] = []
    while True:
        y = None if term.in_fitness is None else term.in_fitness * rest
        left = replace(term, fitness=term.fitness * rest, in_fitness=y)
        total, rates = (
            row_rates([left]).sum() / (1 if term.one_way else 2),
            edge_rates([left], edges),
        )
        if not rates.any() or (total < inf and rates.sum() <= total * (1 - 1e-6)):
            unlinked = total - rates.sum()
            return log_sum(np.array([*parts, log(unlinked) if unlinked > 0 else -inf]))
        mirror = graph.T.tocsr() if mirror is None else mirror
        loads = np.bincount(edges.ravel(), np.repeat(rates, 2), len(nodes))
        heaviest = np.argsort(-loads, kind="stable")[:batch]
        for node in heaviest[loads[heaviest] > 0]:
            rest[node] = False
            for links, incoming in [(graph, False), (mirror, True)][: 1 + term.one_way]:
                open_ = rest.copy()
                open_[links.indices[links.indptr[node] : links.indptr[node + 1]]] = False
                ends = np.full(np.count_nonzero(open_), node), nodes[open_]
                parts.append(log_sum(term.logs(*ends[:: -1 if incoming else 1])))
        batch *= 2


def by_gaps(term: Term, graph: sparse.csr_array) -> float:
    """For f = 1 and distinct nodes. In ascending order of fitness, a node's unlinked partners form
    runs between its links, and a run's fitness is a difference of running sums that hold no larger
    term. With a two-way term, a node's partners are its predecessors.
    """
    nodes, edges = len(term.fitness), listed_edges(graph, term.one_way)
    order = np.argsort(term.target_fitness, kind="stable")
    x, y = term.fitness[order], term.target_fitness[order]
    rank = np.empty(nodes, dtype=np.int64)
    rank[order] = np.arange(nodes)
    running = np.concatenate([[0], np.cumsum(y)])
    # What each addition rounded away (Knuth's two-sum).
    added = np.diff(running)
    lost = np.cumsum((running[:-1] - (running[1:] - added)) + (y - added))
    lost = np.concatenate([[0], lost])

    # A node also closes a run at itself, and at the end. A self-loop only adds an empty run.
    closing = [rank << 32 | rank, rank << 32 | nodes] if term.one_way else [rank << 32 | rank]
    keys = np.concatenate([np.empty(len(edges), dtype=np.int64), *closing, [-1]])
    for span in spans(len(edges), _PIECE):
        i, j = rank[edges[span].T]
        keys[span] = i << 32 | j if term.one_way else np.maximum(i, j) << 32 | np.minimum(i, j)
    keys.sort()

    def part(span: slice) -> float:
        own: NDArray[np.int64] = keys[span.start + 1 : span.stop + 1]
        node, stop = own >> 32, own & 0xFFFFFFFF
        start = np.minimum(np.maximum(keys[span] + 1 - (node << 32), 0), stop)
        runs = (running[stop] - running[start]) + (lost[stop] - lost[start])
        with np.errstate(divide="ignore"):
            return log_sum(np.log(x[node]) + np.log(runs))

    return log_sum(np.array(in_threads(part, spans(len(keys) - 1, _PIECE)))) + log(term.delta)
