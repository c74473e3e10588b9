"""The nested levels that describe a graph most briefly. A graph with f = 1 has none."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from netrenorm.numerics.kernels.group_moves import Groups
from netrenorm.numerics.mixing.description import evidence, naming_cost
from netrenorm.numerics.mixing.events import ExpectedEvents
from netrenorm.numerics.mixing.search import Partition, Search
from netrenorm.numerics.mixing.seen_pairs import Floats, SeenPairs
from netrenorm.numerics.mixing.shrinkage import fit_groups, uniform_log_likelihood

# A first level must save this many nats: odds of 20 to 1.
_LEAST_SAVING = 3
_COARSE, _FINE = 0.7, 0.93  # the share of the groups that a step of merging leaves
# Beyond this share of guessed links, the events are guessed again for each partition. That
# takes a fit each time, and a graph of more links than this has evidence to spare.
_MOST_GUESSED, _MOST_LINKS_TO_REFIT = 0.2, 300_000
# Merging repairs much, so a large graph gets as few as two sweeps between its steps.
_ENDS_A_STEP = 4_000_000
_FEW_GROUPS, _NOISY_SWEEPS = 5, 100
_UNIFORM_ROUNDS = 30
_MOST_RESTARTS, _LINKS_IN_RESTARTS = 3, 200_000


class _Candidate(NamedTuple):
    saving: float  # nats, against one group
    search: Search
    partition: Partition


_Scorer = Callable[[Search, Partition], _Candidate]
_by_saving = attrgetter("saving")


def shortest_levels(seen: SeenPairs, rng: Generator) -> list[Groups]:
    """Each level's group of every node, finest first. Nodes without links form one of their own."""
    if not len(seen.links):
        return []
    linked = np.bincount(seen.links.ravel(), minlength=seen.nodes) > 0
    place = (np.cumsum(linked) - 1).astype(np.int32)
    missing = seen.missing[linked[seen.missing].all(axis=1)]
    sides = None if seen.sides is None else seen.sides[linked]
    inner = SeenPairs(
        int(linked.sum()), place[seen.links], place[missing], seen.directed, sides=sides
    )
    return [np.where(linked, labels[place], labels.max() + 1) for labels in _levels(inner, rng)]


def _levels(seen: SeenPairs, rng: Generator) -> list[Groups]:
    saving, search, partition = _first_level(seen, rng)
    if saving < _LEAST_SAVING or partition.groups <= 1 + (seen.sides is not None):
        return []
    levels = [search.settled(partition).labels]
    while partition.groups > 3:
        scorer = partial(_scored, below=_events_between(search, partition))
        search = search.above(partition)
        partition = _descend(scorer(search, search.halved()), scorer).partition
        if partition.groups > 1:
            levels.append(partition.labels[levels[-1]])
    return levels


def _first_level(seen: SeenPairs, rng: Generator) -> _Candidate:
    uniform = fit_groups(seen, [], _UNIFORM_ROUNDS)
    flat = ExpectedEvents(seen, uniform, rng)
    # Shrinkage holds hubs back, and a group of them would gain from that alone.
    search, to_beat = flat.search, max(flat.bound, uniform_log_likelihood(seen, uniform))
    if seen.sides is not None:  # they are known, so a partition need not name them
        to_beat -= naming_cost(seen.sides.astype(np.uint16))

    def scorer(_: Search, partition: Partition) -> _Candidate:
        events = flat
        if flat.guessed > _MOST_GUESSED and len(seen.links) <= _MOST_LINKS_TO_REFIT:
            # Events guessed under f = 1 would water down the structure of a dense graph.
            events = ExpectedEvents(seen, fit_groups(seen, [partition.labels], start=uniform), rng)
            partition = events.search.partition(partition.labels)
        found = _scored(events.search, partition)
        return found._replace(saving=found.saving + events.bound - to_beat)

    def from_many_groups() -> _Candidate:
        partition = search.settled(search.dealt(2 * np.sqrt(len(seen.links))))
        return _descend(scorer(search, partition), scorer)

    best = from_many_groups()
    if best.partition.groups < _FEW_GROUPS:
        # Many small groups each fit their own noise, and can miss a few large and faint ones.
        partition = search.dealt(_FEW_GROUPS)
        for _ in range(_NOISY_SWEEPS):
            search.sweep(partition, noise=1)
        best = max(best, _descend(scorer(search, partition), scorer), key=_by_saving)
    if best.saving >= _LEAST_SAVING:
        for _ in range(min(_MOST_RESTARTS, _LINKS_IN_RESTARTS // len(seen.links))):
            best = max(best, from_many_groups(), key=_by_saving)
    return best


def _events_between(search: Search, partition: Partition) -> Floats:
    return partition.counts[:, :: 1 + search.graph.directed] / search.unit


def _scored(search: Search, partition: Partition, below: Floats | None = None) -> _Candidate:
    """Settle a partition. Its nodes may be groups, with the events `below` between them."""
    search.settled(partition, max(2, _ENDS_A_STEP // (len(search.graph.ends) + 1)))
    directed = bool(search.graph.directed)
    saving = evidence(_events_between(search, partition), directed) - naming_cost(partition.labels)
    if below is not None:
        saving += evidence(below, directed, partition.labels)
    return _Candidate(saving, search, partition)


def _descend(start: _Candidate, scorer: _Scorer) -> _Candidate:
    """Merge and move down to one group in coarse steps, and again around the best in fine."""
    before, best, fewest = _merge_down(start, scorer, _COARSE, 1)
    return max(best, _merge_down(before, scorer, _FINE, fewest)[1], key=_by_saving)


def _merge_down(
    start: _Candidate, scorer: _Scorer, share: float, fewest: int
) -> tuple[_Candidate, _Candidate, int]:
    """The candidate before the best, the best, and the number of groups one step after it."""
    before = best = last = start
    while last.partition.groups > fewest:
        _, search, partition = last
        found = scorer(search, search.merged(partition, int(partition.groups * share)))
        if found.saving > best.saving:
            before, best = last, found
        elif 0 < found.saving < 0.8 * best.saving and 4 * partition.groups < best.partition.groups:
            break
        last = found
    return before, best, max(1, int(best.partition.groups * share))
