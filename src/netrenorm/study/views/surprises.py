"""The links and absences that the model finds least likely, among pairs of distinct nodes.

A pair's cost is −ln of the chance of what was observed: −ln p for a link, and the rate r for an
absence, since 1 − p = e^−r. With f = 1 the search takes time in proportion to N + L.
"""

import logging
from collections.abc import Iterator
from math import fsum
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.graphs import to_edges
from netrenorm.numerics.rates import Floats, row_rates, summed_strip
from netrenorm.numerics.terms import pair_rates
from netrenorm.records.network import Network
from netrenorm.study.levels import Level

log = logging.getLogger(__name__)

Numbers = NDArray[np.integer]

LISTED = 100
_MOST_VISITED = 1500
_STRIP = 1 << 19
_MOST_SEARCHED_RATES = 1e9


class RankedPairs(NamedTuple):
    source: Numbers
    target: Numbers
    rate: Floats
    cost: Floats

    def costliest(self, count: int) -> "RankedPairs":
        """Ties go to the earlier pair."""
        bar = np.partition(self.cost, -count)[-count] if len(self.cost) > count else -np.inf
        above, level = np.flatnonzero(self.cost > bar), np.flatnonzero(self.cost == bar)
        kept = np.concatenate([above, level[: count - len(above)]])
        kept = kept[np.lexsort((self.target[kept], self.source[kept], -self.cost[kept]))]
        return RankedPairs(*(column[kept] for column in self))

    def joined(self, other: "RankedPairs") -> "RankedPairs":
        return RankedPairs._make(map(np.concatenate, zip(self, other, strict=True)))


_NONE = RankedPairs(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))


def surprises_table(network: Network, level: Level, listed: int = LISTED) -> pd.DataFrame:
    """The `listed` costliest absences at level 0, then as many links.

    `share` is a pair's part in the cost of all pairs of its kind. What the model rules out comes
    first, with no cost or share, and is left out of the others' shares.
    """
    terms = level.model.terms
    links, link_cost, link_rate = _tally(_links(level), listed)
    if _visits_every_pair(level):
        absences, absence_cost, _ = _tally(_every_absence(level), listed)
    else:
        absences = likeliest_absences(level, listed)
        whole = float(row_rates(terms).sum()) / (1 if level.model.directed else 2)
        # Where linked hubs hold nearly all the rate, the difference has no digits left.
        absence_cost = whole - link_rate if whole - link_rate > 1e-11 * whole else np.nan

    tables = []
    for kind, pairs, total in ("absence", absences, absence_cost), ("link", links, link_cost):
        cost = np.where(np.isfinite(pairs.cost), pairs.cost, np.nan)
        columns = {
            "kind": kind,
            "source": network.ids[pairs.source],
            "target": network.ids[pairs.target],
            "source_name": network.names[pairs.source],
            "target_name": network.names[pairs.target],
            "probability": -np.expm1(-pairs.rate),
            "cost": cost,
            "share": cost / (total or np.nan),
        }
        tables.append(pd.DataFrame(columns)[pairs.cost > 0])
    return pd.concat(tables, ignore_index=True)


def likeliest_absences(level: Level, listed: int) -> RankedPairs:
    if _visits_every_pair(level):
        return _tally(_every_absence(level), listed)[0]
    uniform = all(term.factor.uniform for term in level.model.terms)
    return (_costliest_absences if uniform else _by_whole_rows)(level, listed)


def likeliest_absences_of(level: Level, node: int, listed: int) -> RankedPairs:
    """Those from one node, which is the source of each."""
    target = np.setdiff1d(np.arange(len(level)), [node, *level.graph[[node]].indices])
    source = np.full_like(target, node)
    rate = pair_rates(level.model.terms, source, target)
    return RankedPairs(source, target, rate, rate).costliest(listed)


def _visits_every_pair(level: Level) -> bool:
    return len(level) <= _MOST_VISITED or any(term.visits_pairs for term in level.model.terms)


def _tally(strips: Iterator[RankedPairs], listed: int) -> tuple[RankedPairs, float, float]:
    """The costliest pairs, and the sums of all finite costs and of all rates."""
    best, costs, rates = _NONE, [], []
    for pairs in strips:
        best = best.joined(pairs).costliest(listed)
        costs.append(pairs.cost.sum(where=np.isfinite(pairs.cost)))
        rates.append(pairs.rate.sum())
    return best, fsum(costs), fsum(rates)


def _links(level: Level) -> Iterator[RankedPairs]:
    edges = to_edges(level.graph, directed=level.model.directed)
    for start in range(0, len(edges), _STRIP):
        strip = edges[start : start + _STRIP]
        source, target = strip[strip[:, 0] != strip[:, 1]].T
        rate = pair_rates(level.model.terms, source, target)
        with np.errstate(divide="ignore"):
            yield RankedPairs(source, target, rate, -np.log(-np.expm1(-rate)))


def _every_absence(level: Level) -> Iterator[RankedPairs]:
    nodes = np.arange(len(level))
    height = max(1, _STRIP // len(level))
    for start in range(0, len(level), height):
        rows = nodes[start : start + height, np.newaxis]
        wanted = nodes != rows if level.model.directed else nodes > rows
        source, target = np.nonzero(wanted & (level.graph[start : start + height].toarray() == 0))
        rate = pair_rates(level.model.terms, source + start, target)
        yield RankedPairs(source + start, target, rate, rate)


def _costliest_absences(level: Level, listed: int) -> RankedPairs:
    """Visit the rows by a bound on their costliest absence, until none can enter the list."""
    terms, graph = level.model.terms, level.graph
    rankings = [np.argsort(-term.target_fitness, kind="stable") for term in terms]
    pulls = [term.target_fitness[ranking] for term, ranking in zip(terms, rankings, strict=True)]
    bound = np.zeros(len(level))
    for term, pull, ranking in zip(terms, pulls, rankings, strict=True):
        bound += term.delta * term.fitness * np.append(pull, 0)[_first_unlinked(graph, ranking)]
    falling = [-pull for pull in pulls]
    best, bar = _NONE, 0.0
    for row in np.argsort(-bound, kind="stable"):
        if bound[row] <= bar * (1 + 1e-12):
            break
        # A sum can pass the bar only if one of its terms passes an equal part of it.
        reach = [
            ranking[: np.searchsorted(pull, -bar / len(terms) / (term.delta * term.fitness[row]))]
            for term, pull, ranking in zip(terms, falling, rankings, strict=True)
            if term.delta * term.fitness[row] > 0
        ]
        open_ = np.zeros(len(level), dtype=bool)
        open_[np.concatenate(reach)] = True
        open_[graph.indices[graph.indptr[row] : graph.indptr[row + 1]]] = False
        # An undirected pair belongs to the row of its earlier node.
        open_[row if level.model.directed else 0 : row + 1] = False
        target = np.flatnonzero(open_)
        source = np.full_like(target, row)
        rate = pair_rates(terms, source, target)
        best = best.joined(RankedPairs(source, target, rate, rate)).costliest(listed)
        bar = best.cost[-1] if len(best.cost) == listed else 0.0
    return best


def _by_whole_rows(level: Level, listed: int) -> RankedPairs:
    """For any factor: whole rows, by a bound on their rates, until none can enter the list."""
    terms, nodes = level.model.terms, np.arange(len(level))
    bound = np.sum([t.delta * t.fitness * t.factor.row_bounds(t.target_fitness) for t in terms], 0)
    order, best = np.argsort(-bound, kind="stable"), _NONE
    most, unvisited = int(_MOST_SEARCHED_RATES / len(level) / len(terms)), np.ones(len(level), bool)
    for number, row in enumerate(order):
        bar = best.cost[-1] if len(best.cost) == listed else 0.0
        if bound[row] <= bar:
            break
        if number > most:
            log.warning(
                "surprises.csv lists the costliest absences of the %s nodes of highest rates, "
                "since the network is too large to search all. Other nodes may have costlier ones.",
                f"{number:,}",
            )
            break
        unvisited[row] = False
        rates = summed_strip(terms, slice(row, row + 1), 0)[0]
        wanted = (rates > bar) & (nodes != row if level.model.directed else unvisited)
        wanted[level.graph.indices[slice(*level.graph.indptr[row : row + 2])]] = False
        ends = np.array([np.full(np.count_nonzero(wanted), row), nodes[wanted]])
        source, target = ends if level.model.directed else np.sort(ends, axis=0)
        best = best.joined(RankedPairs(source, target, *[rates[wanted]] * 2)).costliest(listed)
    return best


def _first_unlinked(graph: sparse.csr_array, ranking: Numbers) -> Numbers:
    """For each row, the place in `ranking` of the first other node that it has no link to."""
    count = len(ranking)
    place = np.empty(count, dtype=np.int32)
    place[ranking] = np.arange(count)
    # Among a row's first degree + 2 places one is free, so only those need a mark.
    degree = np.diff(graph.indptr)
    starts = graph.indptr[:-1] + 2 * np.arange(count)
    taken = np.zeros(graph.nnz + 2 * count, dtype=bool)
    places = place[graph.indices]
    early = np.flatnonzero(places <= np.repeat(degree, degree))
    taken[starts[np.searchsorted(graph.indptr, early, side="right") - 1] + places[early]] = True
    taken[(starts + place)[place <= degree]] = True
    free = np.flatnonzero(~taken)
    return free[np.searchsorted(free, starts)] - starts
