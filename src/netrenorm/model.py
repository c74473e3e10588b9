"""The scale-invariant random graph model."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.graphs import as_graph
from netrenorm.numerics.delta_solver import delta_for_links
from netrenorm.numerics.labels import block_index
from netrenorm.numerics.likelihood import hamiltonian, likeliest_delta, log_likelihood
from netrenorm.numerics.octaves import Octaves
from netrenorm.numerics.parameters import checked_number, checked_rates, renormalized
from netrenorm.numerics.rates import (
    Floats,
    Rates,
    expected_degrees,
    expected_links,
    probabilities,
    total_rate,
)
from netrenorm.numerics.samplers import probabilities_given, sample, sample_given


class MultiscaleModel:
    """Independent links with p_ij = 1 − exp(−r_ij), where r_ij = δ x_i x_j f_ij, halved if i = j.

    `fitness` holds each node's x ≥ 0, and `delta` is δ > 0. `dyadic` is the symmetric N×N matrix
    of f, from 0 (never linked) to +inf (always, unless a fitness is 0); its diagonal governs
    self-loops. It is not copied, so do not change it afterwards. None means f = 1, and then only
    `probabilities` and `probabilities_given` take time or memory in proportion to N².

    A graph is a symmetric NumPy or SciPy matrix with self-loops on the diagonal. Where a method
    takes `self_loops=False`, it leaves the diagonal out. Invalid arguments raise a ValueError.

    >>> model = MultiscaleModel([1, 2, 3], delta=0.1)
    >>> model.probabilities().round(3).tolist()
    [[0.049, 0.181, 0.259], [0.181, 0.181, 0.451], [0.259, 0.451, 0.362]]
    """

    def __init__(self, fitness: ArrayLike, delta: float, dyadic: ArrayLike | None = None) -> None:
        self._rates = checked_rates(fitness, delta, dyadic)

    @classmethod
    def _of(cls, rates: Rates) -> Self:
        model = cls.__new__(cls)
        model._rates = rates
        return model

    @property
    def fitness(self) -> Floats:
        return self._rates.fitness

    @property
    def delta(self) -> float:
        return self._rates.delta

    @property
    def dyadic(self) -> Floats | None:
        return self._rates.dyadic

    def __repr__(self) -> str:
        factor = "f = 1" if self.dyadic is None else "a dyadic factor"
        return f"<MultiscaleModel of {len(self.fitness)} nodes, δ = {self.delta:.6g}, {factor}>"

    @classmethod
    def fit(
        cls,
        fitness: ArrayLike,
        links: float,
        dyadic: ArrayLike | None = None,
        self_loops: bool = True,
    ) -> Self:
        """The model that expects this many links: Σ p_ij = `links` over i ≤ j, to 1e-10 relative.

        No δ does that unless `links` is strictly between the numbers of certain and possible links.

        >>> MultiscaleModel.fit([1, 1, 1], links=1.5, self_loops=False)  # p = 1/2, so δ = ln 2
        <MultiscaleModel of 3 nodes, δ = 0.693147, f = 1>
        """
        unit = checked_rates(fitness, 1, dyadic)
        links = checked_number(links, "links")
        delta = delta_for_links(unit.fitness, unit.dyadic, links, self_loops)
        return cls._of(replace(unit, delta=delta))

    @classmethod
    def fit_likelihood(
        cls,
        fitness: ArrayLike,
        adjacency: Any,
        dyadic: ArrayLike | None = None,
        self_loops: bool = True,
    ) -> Self:
        """The model under which this graph is likeliest: Σ r_ij (a_ij / p_ij − 1) = 0.

        Pass `self_loops=False` if the data cannot record any, or their absence counts as evidence.

        >>> path = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
        >>> MultiscaleModel.fit_likelihood([1, 1, 1], path, self_loops=False)  # p = 2/3, δ = ln 3
        <MultiscaleModel of 3 nodes, δ = 1.09861, f = 1>
        """
        unit = checked_rates(fitness, 1, dyadic)
        delta = likeliest_delta(unit, _graph_of(unit, adjacency), self_loops)
        return cls._of(replace(unit, delta=delta))

    def probabilities(self) -> Floats:
        """The N×N matrix of p_ij."""
        return probabilities(self._rates)

    def expected_links(self, self_loops: bool = True) -> float:
        """Σ p_ij over i ≤ j.

        >>> round(MultiscaleModel([1, 2, 3], 0.1).expected_links(), 3)
        1.484
        """
        if self._rates.visits_pairs:
            return expected_links(self._rates, self_loops)
        return Octaves(self.fitness).expected_links(self.delta, self_loops)

    def expected_degrees(self) -> Floats:
        """Σ p_ij over j ≠ i, for each node i.

        >>> MultiscaleModel([1, 2, 3], 0.1).expected_degrees().round(3).tolist()
        [0.44, 0.632, 0.71]
        """
        if self._rates.visits_pairs:
            return expected_degrees(self._rates)
        return Octaves(self.fitness).expected_degrees(self.delta)

    def coarse_grain(self, labels: ArrayLike) -> Self:
        """The model of the blocks, which come in the sorted order of their labels.

        δ stays, x_I = Σ x_i, and f_IJ = Σ x_i x_j f_ij / (x_I x_J). Sampling from it is the same,
        in law, as sampling from this model and coarse-graining the graph.

        >>> blocks = MultiscaleModel([1, 3], 0.1, [[16, 0], [0, 0]]).coarse_grain(["a", "a"])
        >>> blocks.fitness.tolist(), blocks.dyadic.tolist()
        ([4.0], [[1.0]])
        """
        return self._of(self._blocks(labels)[0])

    def _blocks(self, labels: ArrayLike) -> tuple[Rates, NDArray[np.intp]]:
        index, names = block_index(labels, len(self.fitness))
        return renormalized(self._rates, index, len(names)), index

    def sample(self, rng: np.random.Generator | int) -> sparse.csr_array:
        """An exact draw, from a generator or a seed. The number of threads does not affect it.

        >>> MultiscaleModel([1, 1], 1, [[0, np.inf], [np.inf, 0]]).sample(0).toarray().tolist()
        [[0, 1], [1, 0]]
        """
        return sample(self._rates, np.random.default_rng(rng))

    def log_likelihood(self, adjacency: Any, self_loops: bool = True) -> float:
        """ln P = Σ a_ij ln p_ij + (1 − a_ij) ln(1 − p_ij) over i ≤ j; −inf if P = 0.

        >>> round(MultiscaleModel([1, 3], 0.1).log_likelihood([[0, 0], [0, 0]]), 12)
        -0.8
        """
        return log_likelihood(self._rates, _graph_of(self._rates, adjacency), self_loops)

    def hamiltonian(self, adjacency: Any) -> float:
        """H = −Σ a_ij ln(p_ij / (1 − p_ij)) over i ≤ j, so that P = exp(−H) / Z.

        Among hubs H and ln Z nearly cancel, and an infinite f makes both infinite: for ln P, use
        `log_likelihood`.

        >>> round(MultiscaleModel([1, 1], np.log(3)).hamiltonian([[0, 1], [1, 0]]), 6)  # −ln 2
        -0.693147
        """
        return hamiltonian(self._rates, _graph_of(self._rates, adjacency))

    def log_partition_function(self) -> float:
        """ln Z = (δ/2) Σ x_i x_j f_ij over all i and j. It is the same at every level.

        >>> model = MultiscaleModel([1, 3], 0.5)
        >>> model.log_partition_function(), model.coarse_grain([0, 0]).log_partition_function()
        (4.0, 4.0)
        """
        return total_rate(self._rates)

    def partition_function(self) -> float:
        """Z = Σ exp(−H) over all graphs, or 1 / P(no link). It is inf once ln Z passes 709."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_partition_function()))

    def probabilities_given(self, coarse: Any, labels: ArrayLike) -> Floats:
        """Each pair's chance given the graph of blocks: p_ij / p_IJ under a link, 0 elsewhere.

        >>> model = MultiscaleModel([1, 3, 1], 1e-9)
        >>> model.probabilities_given([[0, 1], [1, 0]], [0, 0, 1])[2].round(6).tolist()
        [0.25, 0.75, 0.0]
        """
        blocks, index = self._blocks(labels)
        return probabilities_given(self._rates, blocks, index, _graph_of(blocks, coarse, "blocks"))

    def sample_given(
        self, coarse: Any, labels: ArrayLike, rng: np.random.Generator | int
    ) -> sparse.csr_array:
        """An exact draw among the graphs that `labels` coarse-grains to `coarse`.

        A coarse link stands for at least one fine link, and an absent one for none.

        >>> model = MultiscaleModel([0, 3, 1], 1e-9)
        >>> model.sample_given([[0, 1], [1, 0]], [0, 0, 1], rng=0).toarray().tolist()
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]]
        """
        blocks, index = self._blocks(labels)
        graph = _graph_of(blocks, coarse, "blocks")
        return sample_given(self._rates, blocks, index, graph, np.random.default_rng(rng))


def _graph_of(rates: Rates, adjacency: Any, units: str = "nodes") -> sparse.csr_array:
    graph = as_graph(adjacency)
    if graph.shape[0] != len(rates.fitness):
        raise ValueError(
            f"the graph has {graph.shape[0]} nodes, but there are {len(rates.fitness)} {units} "
            "in the model"
        )
    return graph
