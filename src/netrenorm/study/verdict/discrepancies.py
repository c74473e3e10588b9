"""The statistics of one graph, each beside what the model fitted to that same graph expects.

Those of level 0 ask whether the model describes the nodes, and the others whether it carries to
a level. docs/verdict.md defines them.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.rates import Floats, row_rates
from netrenorm.numerics.sides import side_sizes
from netrenorm.numerics.terms import pair_rates, scale_for_links
from netrenorm.study.estimator import Estimator, reciprocity
from netrenorm.study.scales import rescaled
from netrenorm.study.verdict.block_counts import BlockCounter
from netrenorm.study.verdict.expectations import Expectations, Expected
from netrenorm.study.verdict.paths import closure, side_closure

# These are measured as logarithms, and reported as what they are logarithms of.
LOGARITHMIC = {"linked_fitness", "link_length", "weight_scatter", "weight_inside"}


class Measure(NamedTuple):
    """`step` is about what one link can change, so that a residual is counted in links."""

    statistic: str
    level: int
    observed: float
    expected: float
    step: float = 1.0

    @property
    def residual(self) -> float:
        return (self.observed - self.expected) / self.step


class Discrepancies:
    """Takes the same measures of the observed graph and of each draw. None has self-loops."""

    def __init__(
        self, estimator: Estimator, model: MultiscaleModel, partitions: list[Labels]
    ) -> None:
        self._estimator, self._model, self._partitions = estimator, model, partitions
        self._sides, self._path_step = estimator.network.sides, 0.0
        self._expectations = Expectations(model, partitions, estimator.distances, self._sides)
        self._counter = BlockCounter(partitions, estimator.directed)
        # The entries of the adjacency matrix that one link takes.
        self._entries = 1 if estimator.directed else 2
        self._log_fitness: tuple[Floats, Floats] | None = None
        if not estimator.per_node:
            term = model.terms[0]
            into = term.fitness if term.in_fitness is None else term.in_fitness
            self._log_fitness = _logs(term.fitness), _logs(into)

    def measure(
        self, graph: sparse.csr_array, model: MultiscaleModel, rng: np.random.Generator
    ) -> list[Measure]:
        expected = self._expectations.of(model)
        out = np.diff(graph.indptr)
        into = np.bincount(graph.indices, minlength=len(out)) if model.directed else out
        fitted = "degrees" in self._estimator.matches
        measures = [
            Measure("links", 0, graph.nnz / self._entries, expected["out"].sum() / self._entries),
            *([_regularity(out, model)] if fitted else self._of_degrees(out, into, expected)),
            *self._of_pairs(graph, expected),
        ]
        if self._sides is None:
            measures.append(Measure("transitivity", 0, *closure(graph, model, fitted, rng)))
        else:
            found = side_closure(graph, model, fitted, side_sizes(self._sides)[0], rng)
            # The data comes first, and sets the step. Its draws have more paths, since a fit
            # spreads the degrees, and counted in their own steps they would hide its excess.
            self._path_step = self._path_step or found.step
            measures.append(Measure("shared_neighbours", 0, *found[:2], self._path_step))
        counts = self._counter.count(graph)
        # With two sides, no link lies inside a block.
        for column, name in enumerate(["between"] + ["inside"] * (self._sides is None)):
            pairs = zip(counts[:, column], expected[name] / self._entries, strict=True)
            measures += [Measure(f"links_{name}", n, *pair) for n, pair in enumerate(pairs, 1)]
        if self._estimator.weighted:
            measures += self._of_weights(graph, model)
        return measures

    def delta_ratios(self, observed: list[Measure]) -> dict[int, float]:
        """δ fitted to each level's links, over δ fitted to the nodes'. A full level has none."""
        counts = [one for one in observed if one.statistic in ("links", "links_between")]
        models = chain([self._model], self._expectations.merged(self._model))
        factors = {}
        for links, model in zip(counts, models, strict=True):
            with suppress(ValueError):
                factors[links.level] = scale_for_links(model.terms, links.observed, False)
        return {n: factor / factors[0] for n, factor in factors.items()} if 0 in factors else {}

    def _of_degrees(self, out: Labels, into: Labels, expected: Expected) -> Iterator[Measure]:
        degrees, means = out, expected["out"]
        if self._estimator.directed:
            degrees, means = np.append(out, into), np.append(means, expected["in"])
        # The mean absolute error of a binomial count, near enough to follow the refitted δ.
        chance = 0.8 * np.sqrt(np.maximum(means * (1 - means / len(out)), 0)).mean()
        yield Measure("degree_error", 0, np.abs(degrees - means).mean(), chance, 2 / len(degrees))
        if self._log_fitness is None:
            return
        as_source, as_target = self._log_fitness

        def mean_log_fitness(sent: Floats | Labels, received: Floats | Labels) -> float:
            return float(((sent * as_source).sum() + (received * as_target).sum()) / sent.sum() / 2)

        pair = mean_log_fitness(out, into), mean_log_fitness(expected["out"], expected["in"])
        yield Measure("linked_fitness", 0, *pair, 1 / out.sum())
        # A single link of a node with no fitness refutes the model, so it is many steps.
        yield Measure("impossible_links", 0, degrees[means == 0].sum(), 0, 0.01)

    def _of_pairs(self, graph: sparse.csr_array, expected: Expected) -> Iterator[Measure]:
        hubs = expected["hubs"]
        is_hub = np.zeros(graph.shape[0], dtype=bool)
        is_hub[hubs] = True
        ends = (graph.indices[graph.indptr[hub] : graph.indptr[hub + 1]] for hub in hubs)
        among = sum(np.count_nonzero(is_hub.take(row)) for row in ends) / self._entries
        yield Measure("hub_links", 0, among, expected["among_hubs"] / self._entries)
        if (distances := self._estimator.distances) is not None:
            lengths = np.log(distances[_sources(graph), graph.indices]).mean()
            mean = expected["log_length"] / expected["out"].sum()
            yield Measure("link_length", 0, lengths, mean, self._entries / graph.nnz)
        if self._estimator.directed:
            yield Measure(
                "reciprocity", 0, reciprocity(graph), expected["reciprocity"], 2 / graph.nnz
            )

    def _of_weights(self, graph: sparse.csr_array, model: MultiscaleModel) -> Iterator[Measure]:
        i, j, step = _sources(graph), graph.indices, self._entries / graph.nnz
        # Given a link, the expected weight is in proportion to the expected number of events.
        rates = np.clip(pair_rates(model.terms, i, j), 1e-300, 1e300)
        excess = np.log(graph.data) - np.log(rates / -np.expm1(-rates))
        excess -= excess.mean()
        yield Measure("weight_scatter", 0, excess.std(), 0, step)
        misplaced = [_misplaced(graph.sum(axis=1), row_rates(model.terms))]
        if model.directed:
            incoming = row_rates([term.reversed() for term in model.terms])
            misplaced.append(_misplaced(graph.sum(axis=0), incoming))
        yield Measure("strength_error", 0, float(np.mean(misplaced)), 0, step)
        for level, labels in enumerate(self._partitions if self._sides is None else (), 1):
            inside = excess[labels[i] == labels[j]]
            count = max(len(inside), self._entries)
            yield Measure("weight_inside", level, inside.sum() / count, 0, self._entries / count)


def _regularity(degrees: Labels, model: MultiscaleModel) -> Measure:
    """How far the degrees' variance falls short of what independent links alone would cause.

    A fitness for each node can match any degrees, but no fitness makes them all equal.
    """
    linked = degrees[degrees > 0]
    mean = linked.mean()
    # Doubling δ turns p into 2p − p², so the difference is the variance Σ p(1 − p).
    undecided = rescaled(model, 2).expected_links(False) - model.expected_links(False)
    least = undecided * (1 if model.directed else 2) / len(linked) * _left_by_truncation(mean)
    if least < 0.01 or len(linked) < 2:
        return Measure("regularity", 0, 0.0, 0.0)
    # Draws are never this regular, so they show no spread: the step is 1.5 times its error.
    error = np.sqrt((2 + 1 / least) / len(linked))
    return Measure("regularity", 0, max(1 - linked.var(ddof=1) / least, 0), 0.0, 1.5 * error)


def _left_by_truncation(mean: float) -> float:
    """Variance over mean of a Poisson count without its zeros, which an edge list cannot show."""
    rate = mean
    for _ in range(20):
        rate -= (rate + mean * np.expm1(-rate)) / (1 - mean * np.exp(-rate))
    return float(1 + rate - mean)


def _misplaced(strengths: Floats, rates: Floats) -> float:
    return float(np.abs(strengths / strengths.sum() - rates / rates.sum()).sum() / 2)


def _sources(graph: sparse.csr_array) -> Labels:
    return np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))


def _logs(fitness: Floats) -> Floats:
    """A fitness of 0 counts as the least positive one."""
    return np.log(np.maximum(fitness, fitness[fitness > 0].min()))
