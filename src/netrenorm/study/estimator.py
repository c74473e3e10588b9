"""One member of the model family, set up for a network, and fitted to any graph on its nodes."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.hierarchy import Dendrogram
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.factors.kinds import as_factor
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.missing import both_ways, checked_missing, without_pairs
from netrenorm.numerics.mixing.cells import MOST_GROUPS
from netrenorm.numerics.points.coordinates import Distances
from netrenorm.numerics.sides import across
from netrenorm.numerics.terms import scale_for_links
from netrenorm.numerics.with_mixing import LEARNED, mixing_terms
from netrenorm.records.network import Floats, Network
from netrenorm.study.communities import community_factor, community_labels, matching_factor
from netrenorm.study.model_options import FITTED, ModelOptions
from netrenorm.study.scales import link_count, records_self_loops, rescaled

if TYPE_CHECKING:
    from netrenorm.numerics.graph_fit.solve import GraphFit


class InfiniteFitness(ValueError):
    """Weights or reciprocity were asked of a fit in which some node's fitness is not finite."""

    def __init__(self, nodes: NDArray[np.integer]) -> None:
        super().__init__(f"{len(nodes)} nodes have no finite fitness")
        self.nodes = nodes


@dataclass(frozen=True)
class Fit:
    """`solved` is there where fitness or exponents came from the graph."""

    model: MultiscaleModel
    solved: "GraphFit | None" = None
    community_factor: float = 1


@dataclass(frozen=True)
class Estimator:
    """`choices` are settled for the network, and `self_loops` says whether the model has any.

    `groups` holds the hierarchy's labels, finest first, which only `mixing: groups` needs. `seed`
    and `trees` are those of learned mixing, which has its usual number unless one is given.
    """

    network: Network
    choices: ModelOptions
    self_loops: bool
    groups: Sequence[Labels] | None = None
    seed: int = 0
    trees: int | None = None

    @classmethod
    def chosen(
        cls,
        network: Network,
        choices: ModelOptions,
        source: str = "The network",
        groups: Sequence[Labels] | None = None,
        seed: int = 0,
    ) -> "Estimator":
        """The paper's model has self-loops even where the data has none. No other member does."""
        choices = choices.settled(network, source)
        observed = bool(np.any(network.edges[:, 0] == network.edges[:, 1]))
        loops = choices.self_loops and (observed or choices.is_the_paper_s(network))
        return cls(network, choices, loops and network.sides is None, groups, seed)

    @classmethod
    def of(
        cls,
        network: Network,
        calibration: Mapping[str, Any],
        self_loops: bool | None = None,
        groups: Sequence[Labels] | None = None,
    ) -> "Estimator":
        """The member that calibration.json records, or that one with or without self-loops."""
        choices, seed = ModelOptions(**calibration["choices"]), calibration.get("mixing_seed", 0)
        estimator = cls.chosen(network, choices, groups=groups, seed=seed)
        return estimator if self_loops is None else replace(estimator, self_loops=self_loops)

    @property
    def directed(self) -> bool:
        return self.network.directed

    @property
    def weighted(self) -> bool:
        return self.network.weights is not None

    @property
    def per_node(self) -> bool:
        return self.choices.per_node(self.network)

    @property
    def description(self) -> str:
        return self.choices.describe(self.network)

    @property
    def matches(self) -> frozenset[str]:
        """What a fit reproduces by construction, exactly or nearly."""
        found = {"links"}
        if self.per_node and self.choices.fit != "strengths":
            found.add("degrees")
        elif self.per_node and self.choices.mixing is None:
            found.add("strengths")
        if self.choices.reciprocity:
            found.add("reciprocity")
        if self.choices.communities is not None:
            found.add("communities")
        return frozenset(found)

    @property
    def parameters(self) -> int:
        """How many numbers are fitted to the links. The law of the weights has two more.

        The factors of mixing are shrunk, so they have no such count and are left out.
        """
        keys, nodes = self.choices, len(self.network)
        count = (2 * nodes - 1 if self.directed else nodes) if self.per_node else 1
        # With two sides, as with directed links, only products of two fitnesses count.
        count -= self.per_node and self.network.sides is not None
        count += self.choices.fit == "strengths"
        count += [keys.fitness_exponent, keys.distance_exponent].count(FITTED)
        return count + keys.reciprocity + (keys.communities is not None)

    @property
    def graph(self) -> sparse.csr_array:
        """The observed graph. Its self-loops are left out if the model has none."""
        return self.network.graph if self.self_loops else self.network.graph_without_loops

    @cached_property
    def distances(self) -> Distances | None:
        """Those that enter the model. Ultrametric ones keep each node's distance to itself."""
        given = self.network.distances
        if given is None or self.choices.distance_exponent == 0:
            return None
        if not self.choices.ultrametric:
            return given
        heights = Dendrogram.from_distances(given, self.choices.linkage).ultrametric()
        np.fill_diagonal(heights, given.diagonal())
        return heights

    @cached_property
    def dyadic(self) -> Floats | Factor | None:
        """The part of f that is not fitted: `distance_factor`, and 0 inside a side."""
        return across(self.network.sides, self.distance_factor)

    @cached_property
    def distance_factor(self) -> Floats | Factor | None:
        """d^−exponent, where the exponent is given."""
        exponent = self.choices.distance_exponent
        if self.distances is None or isinstance(exponent, str):
            return None
        return self.distances ** -float(exponent)

    @cached_property
    def communities(self) -> Labels | None:
        if self.choices.communities is None:
            return None
        return community_labels(self.network, self.choices.communities, self.choices.linkage)

    @property
    def mixing_groups(self) -> list[Labels]:
        """The levels that `mixing: groups` uses: those with few enough groups for a table."""
        if self.groups is None:
            raise TypeError("`mixing: groups` needs the hierarchy's labels as `groups`")
        return [labels for labels in self.groups if labels.max() < MOST_GROUPS]

    @property
    def fits_delta_alone(self) -> bool:
        return self.parameters == 1 and self.choices.mixing is None

    def counts_self_loops(self, graph: sparse.csr_array) -> bool:
        """Whether the fit of δ takes the diagonal as data."""
        if self.per_node or self.choices.fits_exponents or self.choices.mixing is not None:
            return False
        return self.self_loops and (self.choices.fit == "links" or records_self_loops(graph))

    def fit(
        self, graph: sparse.csr_array, start: Fit | None = None, missing: ArrayLike | None = None
    ) -> Fit:
        """A graph that cannot be fitted is a ValueError.

        An earlier fit as `start` saves time, and the exponents then get no standard errors. The
        rows (i, j) of `missing` are neither links nor absences, whatever the graph holds there.
        """
        hidden = checked_missing(missing, len(self.network), self.directed)
        graph = without_pairs(graph, hidden, self.directed)
        if self.choices.mixing is not None:
            found = self._fit_with_mixing(graph, start, hidden)
        elif self.communities is not None:
            found = self._fit_with_communities(graph, self.communities, start, hidden)
        else:
            found = self._fit_links(graph, self.dyadic, start, hidden)
        if not self.weighted:
            return found
        _require_finite(found.solved)
        model = found.model.with_weights(graph, self.counts_self_loops(graph), missing=hidden)
        return replace(found, model=model)

    def _fit_with_mixing(
        self, graph: sparse.csr_array, start: Fit | None, missing: Edges | None
    ) -> Fit:
        """It comes after a fit without it, whose exponents, sizes and strengths it keeps."""
        solved, dyadic = None, self.distance_factor
        held = None if self.per_node or self.choices.fits_exponents else self._given_fitness
        if self.choices.fits_exponents or self.choices.fit == "strengths":
            solved = self._solve(graph, self.dyadic, start, missing)
            dyadic = None if self.distances is None else solved.dyadic
            if "degrees" in self.matches:
                solved = replace(solved, infinite=solved.infinite[:0])
            else:
                held = solved.fitness, solved.in_fitness
        mixing = LEARNED if self.choices.mixing == LEARNED else self.mixing_groups
        terms = mixing_terms(
            graph,
            self.directed,
            mixing,
            held,
            dyadic,
            missing,
            self.seed,
            self.trees,
            self.network.sides,
        )
        model = MultiscaleModel.from_terms(terms)
        return Fit(model if self.self_loops else model.without_self_loops(), solved)

    def _fit_with_communities(
        self, graph: sparse.csr_array, labels: Labels, start: Fit | None, missing: Edges | None
    ) -> Fit:
        def fitted(factor: float, near: Fit | None) -> Fit:
            dyadic = community_factor(labels, factor)
            dyadic = dyadic if self.dyadic is None else dyadic.times(as_factor(self.dyadic))
            return replace(
                self._fit_links(graph, dyadic.dyadic, near, missing), community_factor=factor
            )

        near = start or fitted(1, None)
        earlier = start.community_factor if start else None
        factor = matching_factor(
            lambda factor: fitted(factor, near).model,
            graph,
            self.directed,
            labels,
            earlier,
            missing,
        )
        return fitted(factor, start)

    def _fit_links(
        self,
        graph: sparse.csr_array,
        dyadic: Floats | Factor | None,
        start: Fit | None,
        missing: Edges | None,
    ) -> Fit:
        solved, counted = None, self.counts_self_loops(graph)
        links = link_count(graph, counted, self.directed)
        if start is not None and self.fits_delta_alone and self.choices.fit == "links":
            factor = scale_for_links(start.model.terms, links, counted, 1, missing)
            return Fit(rescaled(start.model, factor))
        if self.per_node or self.choices.fits_exponents:
            solved = self._solve(graph, dyadic, start, missing)
            fitness, in_fitness, dyadic = solved.fitness, solved.in_fitness, solved.dyadic
        else:
            fitness, in_fitness = self._given_fitness
        given: dict[str, Any] = {"in_fitness": in_fitness, "missing": missing}
        if self.choices.reciprocity:
            share = reciprocity(without_pairs(graph, both_ways(missing, len(fitness)), True))
            # calibration.json says so where the data lies below the floor.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                model = MultiscaleModel.fit(
                    fitness, links, dyadic, counted, reciprocity=share, **given
                )
            if len(model.terms) > 1:
                _require_finite(solved)
        elif solved is not None and self.choices.fit != "strengths":
            model = MultiscaleModel(fitness, solved.delta, dyadic, in_fitness=in_fitness)
        elif self.choices.fit == "likelihood":
            model = MultiscaleModel.fit_likelihood(fitness, graph, dyadic, counted, **given)
        else:
            model = MultiscaleModel.fit(fitness, links, dyadic, counted, **given)
        return Fit(model if self.self_loops else model.without_self_loops(), solved)

    @cached_property
    def _given_fitness(self) -> tuple[Floats, Floats | None]:
        sizes, exponent = self.network.fitness, float(self.choices.fitness_exponent)
        assert sizes is not None

        def powered(size: Floats) -> Floats:
            return np.power(size, exponent, out=np.zeros(len(size)), where=size > 0)

        incoming = sizes if self.network.in_fitness is None else self.network.in_fitness
        return powered(sizes), powered(incoming) if self.directed else None

    def _solve(
        self,
        graph: sparse.csr_array,
        dyadic: Floats | Factor | None,
        start: Fit | None,
        missing: Edges | None,
    ) -> "GraphFit":
        from netrenorm.numerics.graph_fit.solve import fit_graph

        keys = self.choices
        sizes: dict[str, Any] = {}
        if not self.per_node:
            held = None if keys.fitness_exponent == FITTED else keys.fitness_exponent
            sizes = {"size": self.network.fitness, "in_size": self.network.in_fitness}
            sizes["size_exponent"] = held
        return fit_graph(
            graph,
            directed=self.directed,
            match="degrees" if keys.fit == "links" else str(keys.fit),
            distances=self.distances if keys.distance_exponent == FITTED else None,
            dyadic=dyadic,
            start=start.solved if start else None,
            errors=start is None,
            missing=missing,
            **sizes,
        )


def reciprocity(graph: sparse.csr_array) -> float:
    """The share of the links between distinct nodes that are returned."""
    linked = graph.astype(bool)
    loops = np.count_nonzero(linked.diagonal())
    return float(linked.multiply(linked.T).nnz - loops) / max(linked.nnz - loops, 1)


def _require_finite(solved: "GraphFit | None") -> None:
    if solved is not None and len(solved.infinite):
        raise InfiniteFitness(solved.infinite)
