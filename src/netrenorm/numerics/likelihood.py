"""The probability of an observed graph: ln P = Σ ln(1 − exp(−r)) over links − Σ r over the rest."""

from math import fsum, inf, log

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, to_edges
from netrenorm.numerics.delta_solver import solve_for_delta
from netrenorm.numerics.rates import Floats, Rates, log_chance
from netrenorm.numerics.threads import in_threads, spans

_PIECE = 1 << 16


def log_likelihood(rates: Rates, graph: sparse.csr_array, self_loops: bool) -> float:
    edges = _counted_edges(graph, self_loops)
    present = in_threads(lambda logs: float(log_chance(logs).sum()), _link_logs(rates, edges))
    with np.errstate(over="ignore"):
        return fsum(present) - float(np.exp(_log_absent_rate(rates, graph, edges, self_loops)))


def hamiltonian(rates: Rates, graph: sparse.csr_array) -> float:
    pieces = _link_logs(rates, to_edges(graph))
    # An impossible link makes the probability 0, whatever the certain ones add.
    if any(logs.min() == -inf for logs in pieces):
        return inf
    with np.errstate(over="ignore"):
        return 0.0 - sum(float((np.exp(logs) + log_chance(logs)).sum()) for logs in pieces)


def likeliest_delta(unit: Rates, graph: sparse.csr_array, self_loops: bool) -> float:
    """Solve Σ r/(exp(r) − 1) over links = Σ r over the rest. `unit` has δ = 1."""
    edges = _counted_edges(graph, self_loops)
    pieces = _link_logs(unit, edges)
    log_absent = _log_absent_rate(unit, graph, edges, self_loops)
    for span, logs in zip(spans(len(edges), _PIECE), pieces, strict=True):
        if logs.min() == -inf:
            i, j = edges[span][logs.argmin()]
            raise ValueError(
                f"the graph is impossible at every δ: it links nodes {i} and {j}, but their "
                "fitness or dyadic factor is 0"
            )
    if log_absent == inf:
        raise ValueError(
            "the graph is impossible at every δ: it lacks a link whose dyadic factor is infinite"
        )
    pieces = [logs[logs < inf] for logs in pieces if logs.min() < inf]
    if not pieces or log_absent == -inf:
        raise ValueError(
            "the likelihood has no finite maximum: of the pairs whose chance depends on δ, "
            f"{'all are' if pieces else 'none is'} linked"
        )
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

    return solve_for_delta(equation, log(sum(map(len, pieces))) - log_absent)


def _counted_edges(graph: sparse.csr_array, self_loops: bool) -> Edges:
    edges = to_edges(graph)
    return edges if self_loops else edges.compress(edges[:, 0] != edges[:, 1], axis=0)


def _link_logs(rates: Rates, edges: Edges) -> list[Floats]:
    return in_threads(lambda span: rates.logs(*edges[span].T), spans(len(edges), _PIECE))


def _log_sum(logs: Floats) -> float:
    top = float(logs.max(initial=-inf))
    return top if abs(top) == inf else top + log(np.exp(logs - top).sum())


def _log_absent_rate(
    rates: Rates, graph: sparse.csr_array, edges: Edges, self_loops: bool
) -> float:
    """ln Σ r over the unlinked pairs.

    The total less the links' share would not do: links among hubs can carry all but 1e-100 of it.
    """
    if not rates.visits_pairs:
        return _log_absent_by_gaps(rates, edges, self_loops)

    def part(rows: slice) -> float:
        absent = rates.possible(rows, self_loops) & (graph[rows].toarray()[:, rows.start :] == 0)
        with np.errstate(over="ignore"):
            total = float(rates.strip(rows, rows.start)[absent].sum())
        if 1e-280 < total < inf:
            return log(total)
        i, j = np.nonzero(absent)
        return _log_sum(rates.logs(i + rows.start, j + rows.start))

    return _log_sum(np.array(in_threads(part, rates.strips())))


def _log_absent_by_gaps(rates: Rates, edges: Edges, self_loops: bool) -> float:
    """For f = 1. In ascending order of fitness, a node's unlinked predecessors form runs between
    its links, and a run's fitness is a difference of running sums that hold no larger term.
    """
    nodes = len(rates.fitness)
    order = np.argsort(rates.fitness, kind="stable")
    fitness = rates.fitness[order]
    rank = np.empty(nodes, dtype=np.int64)
    rank[order] = np.arange(nodes)
    running = np.concatenate([[0], np.cumsum(fitness)])
    # What each addition rounded away (Knuth's two-sum).
    added = np.diff(running)
    lost = np.cumsum((running[:-1] - (running[1:] - added)) + (fitness - added))
    lost = np.concatenate([[0], lost])

    # Each node also closes its own last run. Its self-loop, if any, only adds an empty run.
    keys = np.empty(len(edges) + nodes, dtype=np.int64)
    keys[len(edges) :] = rank << 32 | rank
    unlooped = np.ones(nodes, dtype=bool)
    for span in spans(len(edges), _PIECE):
        i, j = rank[edges[span].T]
        keys[span] = np.maximum(i, j) << 32 | np.minimum(i, j)
        unlooped[i[i == j]] = False
    keys.sort()

    def part(span: slice) -> float:
        own: NDArray[np.int64] = keys[span.start + 1 : span.stop + 1]
        node, stop = own >> 32, own & 0xFFFFFFFF
        start = np.minimum(np.maximum(keys[span] + 1 - (node << 32), 0), stop)
        runs = (running[stop] - running[start]) + (lost[stop] - lost[start])
        with np.errstate(divide="ignore"):
            return _log_sum(np.log(fitness[node]) + np.log(runs))

    parts = in_threads(part, spans(len(keys) - 1, _PIECE))
    if self_loops:
        parts.append(_log_sum(2 * np.log(fitness[unlooped & (fitness > 0)])) - log(2))
    return _log_sum(np.array(parts)) + log(rates.delta)
