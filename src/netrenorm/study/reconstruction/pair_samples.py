"""The pairs on which a reconstruction is scored: all of a small network, or a weighted sample.

A reconstruction errs on the few absent links that it ranks high, which a plain sample of pairs
would miss. So pairs are drawn from Poisson processes that favour those. A pair whose processes
have the total rate h is drawn with the chance 1 − e^−h, and stands for the inverse of that.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from netrenorm.graphs import to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.terms import pair_rates, scale_for_links
from netrenorm.study.reconstruction.chances import fires
from netrenorm.study.reconstruction.coarse import Coarse, Indices, distinct, lower_first
from netrenorm.study.scales import rescaled
from netrenorm.study.scores import MOST_EXACT_PAIRS, Pairs

# The pairs that a process drew, and its rate for any pairs.
Process = tuple[NDArray[np.integer], Callable[[Indices, Indices], Floats]]

_DRAWS = 150_000


def every_pair(nodes: int, directed: bool, self_loops: bool) -> tuple[Indices, Indices]:
    if not directed:
        return np.triu_indices(nodes, 0 if self_loops else 1)
    i, j = np.nonzero(self_loops | ~np.eye(nodes, dtype=bool))
    return i, j


def has_few_pairs(nodes: int) -> bool:
    return nodes * (nodes - 1) // 2 <= MOST_EXACT_PAIRS


def under_links(coarse: Coarse, sizes: Floats, rng: Generator) -> Process:
    """Pairs under the coarse links, favouring large flows and nodes of large, positive `sizes`."""
    nodes = np.arange(len(sizes), dtype=np.int32)
    order = distinct(np.column_stack([coarse.labels, nodes]))[:, 1]
    totals = np.bincount(coarse.labels, sizes)
    shares = sizes / totals[coarse.labels]
    # Group g's members fill the stretch from g to g + 1.
    ends, counts = np.cumsum(shares[order]), np.bincount(coarse.labels)
    last = np.cumsum(counts) - 1

    rates = totals[coarse.links[:, 0]] * totals[coarse.links[:, 1]]
    rates = rates / rates.sum() + 1 / len(rates)
    if coarse.flows is not None:
        rates += coarse.flows / coarse.flows.sum()
    rates *= _DRAWS / rates.sum()
    times = np.sort(rng.uniform(0, _DRAWS, rng.poisson(_DRAWS)))
    groups = coarse.links[np.minimum(np.searchsorted(np.cumsum(rates), times), len(rates) - 1)]
    places = np.searchsorted(ends, groups + rng.random(groups.shape))
    drawn = order[np.clip(places, (last - counts + 1)[groups], last[groups])]

    def rate(i: Indices, j: Indices) -> Floats:
        rows = coarse.above(i, j)
        orders = 1 + (coarse.inside[rows] & (i != j) & (not coarse.directed))
        return np.asarray(np.where(rows >= 0, rates[rows], 0) * shares[i] * shares[j] * orders)

    return drawn, rate


def weighted_pairs(processes: list[Process], directed: bool, self_loops: bool) -> Pairs:
    """The pairs that any of the processes drew, none of them marked as linked."""
    drawn = np.concatenate([pairs for pairs, _ in processes])
    drawn = distinct(drawn if directed else lower_first(drawn))
    i, j = drawn[self_loops | (drawn[:, 0] != drawn[:, 1])].T
    weight = 1 / fires(sum(rate(i, j) for _, rate in processes))
    return Pairs(i, j, np.zeros(len(i), dtype=bool), weight, exact=False)


class ScoredPairs:
    """`truth` is the fine graph, with each node as its own group."""

    def __init__(
        self, truth: Coarse, model: MultiscaleModel, self_loops: bool, rng: Generator
    ) -> None:
        self._truth, self._model, self._self_loops, self._rng = truth, model, self_loops, rng
        self.exact = has_few_pairs(truth.groups)

    def near(self, coarse: Coarse | None) -> Pairs:
        """Pairs that suit a reconstruction from this coarse graph, or from none."""
        if self.exact:
            return self._all
        own = [] if coarse is None else [under_links(coarse, self._degrees, self._rng)]
        drawn = weighted_pairs([*self._anywhere, *own], self._truth.directed, self._self_loops)
        absent = self._truth.find(drawn.i, drawn.j) < 0
        i, j = self._links.T
        return Pairs(
            np.append(i, drawn.i[absent]),
            np.append(j, drawn.j[absent]),
            np.arange(len(i) + absent.sum()) < len(i),
            np.append(np.full(len(i), len(self._truth.links) / len(i)), drawn.weight[absent]),
            exact=False,
        )

    @cached_property
    def _all(self) -> Pairs:
        i, j = every_pair(self._truth.groups, self._truth.directed, self._self_loops)
        return Pairs(i, j, self._truth.find(i, j) >= 0, np.ones(len(i)), exact=True)

    @cached_property
    def _links(self) -> NDArray[np.int32]:
        links = self._truth.links
        return links[np.sort(self._rng.choice(len(links), min(len(links), _DRAWS), replace=False))]

    @cached_property
    def _degrees(self) -> Floats:
        return self._truth.degrees().astype(np.float64) + 1

    @cached_property
    def _anywhere(self) -> list[Process]:
        """One process that reaches every pair, and one that favours what the model expects."""
        truth, terms = self._truth, self._model.terms[:1]
        whole = Coarse(0 * truth.labels, np.zeros((1, 2), dtype=np.int32), None, truth.directed)
        processes = [under_links(whole, self._degrees, self._rng)]
        try:
            factor = scale_for_links(terms, _DRAWS, self._self_loops)
        except ValueError:  # so few nodes have a fitness that the first process serves
            return processes
        model = rescaled(MultiscaleModel.from_terms(terms), factor)
        graph = model.sample(self._rng)
        drawn = to_edges(graph, directed=truth.directed)
        return [*processes, (drawn, lambda i, j: pair_rates(model.terms, i, j))]
