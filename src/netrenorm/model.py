"""The scale-invariant random graph model."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.graphs import as_graph
from netrenorm.numerics.alignment import NodeIds, aligned, common_ids, with_ids
from netrenorm.numerics.conditioning import probabilities_given, sample_given
from netrenorm.numerics.distance_floor import distance_factor
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.from_graph import Fitted, fitted_terms, sides
from netrenorm.numerics.labels import block_index
from netrenorm.numerics.likelihood import hamiltonian, log_likelihood
from netrenorm.numerics.marks import Marks
from netrenorm.numerics.merging import renormalized
from netrenorm.numerics.missing import checked_missing, checked_pairs
from netrenorm.numerics.pair_sums import (
    pair_sums,
    probabilities,
    rate_matrix,
    total_rate,
)
from netrenorm.numerics.parameters import (
    checked_graph,
    checked_number,
    checked_positive,
    checked_term,
    require_same_nodes,
    warn_of_certain_loops,
)
from netrenorm.numerics.rates import (
    Floats,
    Term,
    Terms,
    chance,
    edge_rates,
    is_directed,
    read_only,
    row_rates,
)
from netrenorm.numerics.reciprocity import (
    checked_reciprocity,
    expected_reciprocity,
    terms_for_reciprocity,
)
from netrenorm.numerics.samplers import sample
from netrenorm.numerics.terms import likeliest_scale, scale_for_links
from netrenorm.numerics.weight_fit import fit_marks, loop_marks
from netrenorm.numerics.with_mixing import named_levels


class MultiscaleModel:
    """Independent links with p_ij = 1 − exp(−r_ij), where r_ij = δ x_i x_j f_ij, halved if i = j.

    `fitness` holds each node's x ≥ 0, and `delta` is δ > 0. `dyadic` is the symmetric N×N matrix
    of f, from 0 (never linked) to +inf (always, unless a fitness is 0); its diagonal governs
    self-loops. It is not copied, so do not change it afterwards. None means f = 1, and then only
    the methods that return a dense matrix take time or memory in proportion to N².

    `in_fitness` y makes the model directed: i links to j at the rate δ x_i y_j f_ij, also if
    i = j, and f need not be symmetric. In general r is a sum of such `terms`, as in `a + b`.

    A graph is a NumPy or SciPy matrix with self-loops on the diagonal. It is symmetric, or for a
    directed model row i holds the links from i. Sums over pairs run over i ≤ j, or over all i and
    j if directed, and `self_loops=False` leaves out i = j. Invalid arguments raise a ValueError.
    Arguments with labels, such as pandas', are put in the order of the first that has any, and the
    model keeps those labels for its methods' arguments.

    >>> model = MultiscaleModel([1, 2, 3], delta=0.1)
    >>> model.probabilities().round(3).tolist()
    [[0.049, 0.181, 0.259], [0.181, 0.181, 0.451], [0.259, 0.451, 0.362]]
    """

    _terms: tuple[Term, ...]
    _marks: Marks | None = None
    _fitted: Fitted | None = None
    # False in all that is made from a fit with an infinite fitness, whose rates are arbitrary.
    _finite = True
    _node_ids: NodeIds | None = None

    def __init__(
        self,
        fitness: ArrayLike,
        delta: float,
        dyadic: ArrayLike | Factor | None = None,
        *,
        in_fitness: ArrayLike | None = None,
    ) -> None:
        self._node_ids, (fitness, dyadic, in_fitness) = aligned(
            fitness=fitness, dyadic=dyadic, in_fitness=in_fitness
        )
        self._terms = (checked_term(fitness, delta, dyadic, in_fitness),)
        # A few certain self-loops may be meant, and here they change no δ.
        warn_of_certain_loops(self._terms[0].dyadic, fewest=max(self.nodes, 4))

    @classmethod
    def _of(
        cls,
        terms: Iterable[Term],
        marks: Marks | None = None,
        fitted: Fitted | None = None,
        finite: bool = True,
        ids: NodeIds | None = None,
    ) -> Self:
        model = cls.__new__(cls)
        model._terms, model._marks = tuple(terms), marks
        model._fitted, model._finite, model._node_ids = fitted, finite, ids
        return model

    @classmethod
    def from_terms(cls, terms: Iterable[Term], marks: tuple[float, float] | None = None) -> Self:
        """The model with these `terms` and `marks`, such as another model's with some changed."""
        checked = [checked_term(t.fitness, t.delta, t.dyadic, t.in_fitness, t.loops) for t in terms]
        require_same_nodes(checked)
        if marks is not None:
            mean, shape = marks
            marks = Marks(checked_positive(mean, "mean mark"), checked_positive(shape, "shape"))
        return cls._of(checked, marks)

    def __add__(self, other: "MultiscaleModel") -> Self:
        """Layers on the same nodes: a pair is linked if it is in either, and weights add up.

        >>> (MultiscaleModel([1, 2], 0.1) + MultiscaleModel([2, 1], 0.2)).log_partition_function()
        1.35
        """
        if not isinstance(other, MultiscaleModel):
            return NotImplemented
        require_same_nodes(self._terms + other._terms)
        if self._marks != other._marks:
            raise ValueError(
                "layers must share one law of marks: add the models without weights, and call "
                "with_weights on the sum"
            )
        finite, ids = self._finite and other._finite, common_ids(self._node_ids, other._node_ids)
        return self._of(self._terms + other._terms, self._marks, None, finite, ids)

    @property
    def terms(self) -> tuple[Term, ...]:
        """Each has `fitness`, `delta`, `dyadic`, `in_fitness` (None if two-way) and `loops`."""
        return self._terms

    @property
    def marks(self) -> Marks | None:
        """The `mean` and `shape` of the weight that an event adds. None without weights."""
        return self._marks

    @property
    def fitted(self) -> Fitted | None:
        """From `fit_graph`: the exponents, their errors, and the nodes of `infinite` fitness."""
        return self._fitted

    @property
    def directed(self) -> bool:
        return is_directed(self._terms)

    @property
    def nodes(self) -> int:
        return len(self._terms[0].fitness)

    @property
    def fitness(self) -> Floats:
        """The first term's, as are `in_fitness`, `delta` and `dyadic`."""
        return self._terms[0].fitness

    @property
    def in_fitness(self) -> Floats | None:
        return self._terms[0].in_fitness

    @property
    def delta(self) -> float:
        return self._terms[0].delta

    @property
    def dyadic(self) -> Floats | Factor | None:
        """None for f = 1, a matrix, or a factor with structure, which `np.asarray` expands."""
        return self._terms[0].dyadic

    def __repr__(self) -> str:
        deltas = " + ".join(f"{term.delta:.6g}" for term in self._terms)
        if len(self._terms) > 2 and len({term.delta for term in self._terms}) == 1:
            deltas = f"{self.delta:.6g} in each of {len(self._terms)} terms"
        plain = all(term.factor.uniform for term in self._terms)
        loops = any(term.loops is not None for term in self._terms)
        factor = "a dyadic factor" if not plain else "f = 1 off the diagonal" if loops else "f = 1"
        kind = ", directed" * self.directed + ", weighted" * (self._marks is not None)
        return f"<MultiscaleModel of {self.nodes} nodes, δ = {deltas}, {factor}{kind}>"

    @classmethod
    def fit(
        cls,
        fitness: ArrayLike,
        links: float,
        dyadic: ArrayLike | Factor | None = None,
        self_loops: bool = True,
        *,
        in_fitness: ArrayLike | None = None,
        reciprocity: float | None = None,
        distances: ArrayLike | None = None,
        distance_exponent: float = 1,
        missing: ArrayLike | None = None,
    ) -> Self:
        """The model that expects this many links: Σ p_ij = `links`, to 1e-10 relative.

        No δ does that unless `links` is strictly between the numbers of certain and possible links.
        The sum leaves out the pairs that are `missing`, which has a row (i, j) for each.

        `distances`, a matrix or `Coordinates`, multiply f by d^−`distance_exponent`. A distance of
        0, as on the usual diagonal, counts as half that to the nearest other place.

        A directed model can also match a `reciprocity`, by a second, two-way term of fitness √(xy)
        and factor √(f fᵀ). The floor is the `expected_reciprocity` of the fit without that term,
        which is what a lower value gives, with a warning. It is the share among the pairs of which
        neither direction is missing.

        >>> MultiscaleModel.fit([1, 1, 1], links=1.5, self_loops=False)  # p = 1/2, so δ = ln 2
        <MultiscaleModel of 3 nodes, δ = 0.693147, f = 1>
        """
        ids, (fitness, dyadic, in_fitness, distances) = aligned(
            fitness=fitness, dyadic=dyadic, in_fitness=in_fitness, distances=distances
        )
        unit = checked_term(fitness, 1, dyadic, in_fitness)
        if distances is not None:
            factor = distance_factor(distances, distance_exponent, len(unit.fitness), unit.one_way)
            unit = replace(unit, dyadic=unit.factor.times(factor).dyadic)
        elif distance_exponent != 1:
            raise ValueError("distance_exponent needs distances")
        warn_of_certain_loops(unit.dyadic)
        links = checked_number(links, "links")
        if reciprocity is not None:
            reciprocity = checked_reciprocity(reciprocity, unit)
        hidden = checked_missing(missing, len(unit.fitness), unit.one_way)
        term = unit.times(scale_for_links([unit], links, self_loops, missing=hidden))
        if reciprocity is None:
            return cls._of([term], ids=ids)
        return cls._of(terms_for_reciprocity(term, links, reciprocity, self_loops, hidden), ids=ids)

    @classmethod
    def fit_likelihood(
        cls,
        fitness: ArrayLike,
        adjacency: Any,
        dyadic: ArrayLike | Factor | None = None,
        self_loops: bool = True,
        *,
        in_fitness: ArrayLike | None = None,
        missing: ArrayLike | None = None,
    ) -> Self:
        """The model under which this graph is likeliest: Σ r_ij (a_ij / p_ij − 1) = 0.

        Pass `self_loops=False` if the data cannot record any, or their absence counts as evidence.
        The rows (i, j) of `missing` are neither links nor absences, whatever the graph holds there.

        >>> path = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
        >>> MultiscaleModel.fit_likelihood([1, 1, 1], path, self_loops=False)  # p = 2/3, δ = ln 3
        <MultiscaleModel of 3 nodes, δ = 1.09861, f = 1>
        """
        ids, (fitness, adjacency, dyadic, in_fitness) = aligned(
            fitness=fitness, adjacency=adjacency, dyadic=dyadic, in_fitness=in_fitness
        )
        unit = checked_term(fitness, 1, dyadic, in_fitness)
        warn_of_certain_loops(unit.dyadic)
        graph = checked_graph([unit], adjacency)
        hidden = checked_missing(missing, len(unit.fitness), unit.one_way)
        return cls._of([unit.times(likeliest_scale([unit], graph, self_loops, hidden))], ids=ids)

    @classmethod
    def fit_graph(
        cls,
        graph: Any,
        *,
        directed: bool = False,
        match: str = "degrees",
        size: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        size_exponent: float | None = None,
        distance_exponent: float | None = None,
        mixing: str | Iterable[ArrayLike] | None = None,
        missing: ArrayLike | None = None,
        rng: np.random.Generator | int = 0,
    ) -> Self:
        """The model whose fitness comes from the graph, fitted over the pairs of distinct nodes.

        Each node gets its own fitness or, given a `size` (or a pair of them, out and in), size^β.
        Given `distances`, a matrix or `Coordinates`, f = d^−γ. An exponent is fitted unless it is
        held at a number, and `fitted` reports both.
        `match` is "degrees", "likelihood" or "strengths"; the last takes
        the entries as weights, and gives a model with weights whose δ matches the links.
        The model has self-loops only if the graph has some.

        `mixing` adds a factor on pairs of groups, and δ then matches the links. It is nested label
        arrays, finest first, or "learned" for the mean of trees that `rng` seeds. The rows (i, j)
        of `missing` are neither links nor absences, whatever the graph holds there.

        >>> ring = np.roll(np.eye(5), 1, axis=0)
        >>> MultiscaleModel.fit_graph(ring + ring.T).expected_degrees().round(6).tolist()
        [2.0, 2.0, 2.0, 2.0, 2.0]
        """
        out, into = sides(size)
        ids, (graph, out, into, distances, *levels) = aligned(
            graph=graph, size=out, in_size=into, distances=distances, **named_levels(mixing)
        )
        graph = as_graph(graph, directed=directed, weighted=match == "strengths")
        hidden = checked_missing(missing, graph.shape[0], directed)
        groups = mixing if mixing is None or isinstance(mixing, str) else levels
        given = (out, into), distances, (size_exponent, distance_exponent)
        terms, fitted = fitted_terms(graph, directed, match, *given, groups, hidden, rng)
        marks = fit_marks(terms, graph, False, hidden) if match == "strengths" else None
        return cls._of(terms, marks, fitted, not len(fitted.infinite), ids)

    def without_self_loops(self) -> Self:
        """The model with f_ii = 0. Its blocks have self-loops from their distinct members alone.

        >>> pair = MultiscaleModel([1, 3], 0.1).without_self_loops()
        >>> round(pair.expected_links(), 6), round(pair.coarse_grain([0, 0]).expected_links(), 6)
        (0.259182, 0.259182)
        """
        none = read_only(np.zeros(self.nodes))
        terms = [replace(term, loops=none) for term in self._terms]
        return self._of(terms, self._marks, self._fitted, self._finite, self._node_ids)

    def with_weights(
        self, graph: Any, self_loops: bool = True, *, missing: ArrayLike | None = None
    ) -> Self:
        """The same links, with weights fitted to the entries of this graph that are not `missing`.

        A weight is the sum of Poisson(r_ij) inverse Gaussian marks. Their mean u = Σ w / Σ r
        matches the total weight, and their shape α, of variance u²/α, is the likeliest.

        >>> model = MultiscaleModel([1, 1, 2], 1).without_self_loops()  # Σ r = 5
        >>> model.with_weights([[0, 1, 0], [1, 0, 9], [0, 9, 0]]).marks.mean
        2.0
        """
        if not self._finite:
            raise ValueError(
                "some nodes have no finite fitness (see `fitted.infinite`), so their rates say "
                'nothing of weights: use fit_graph with match="strengths"'
            )
        _, (_, graph) = aligned(model=self, graph=graph)
        weights = checked_graph(self._terms, graph, weighted=True)
        hidden = checked_missing(missing, self.nodes, self.directed)
        marks = fit_marks(self._terms, weights, self_loops, hidden)
        return self._of(self._terms, marks, self._fitted, ids=self._node_ids)

    def probabilities(self, pairs: ArrayLike | None = None) -> Floats:
        """The N×N matrix of p_ij, or an entry for each row (i, j) of `pairs`.

        >>> MultiscaleModel([1, 2, 3], 0.1).probabilities([(0, 1), (2, 2)]).round(3).tolist()
        [0.181, 0.362]
        """
        if pairs is None:
            return probabilities(self._terms)
        return chance(edge_rates(self._terms, checked_pairs(pairs, self.nodes, "pairs")))

    def expected_links(self, self_loops: bool = True) -> float:
        """Σ p_ij.

        >>> round(MultiscaleModel([1, 2, 3], 0.1).expected_links(), 3)
        1.484
        """
        return pair_sums(self._terms, self_loops).links()

    def expected_degrees(self, *, incoming: bool = False) -> Floats:
        """Σ p_ij over j ≠ i, for each node i, or Σ p_ji if `incoming`.

        >>> MultiscaleModel([1, 2, 3], 0.1).expected_degrees().round(3).tolist()
        [0.44, 0.632, 0.71]
        """
        return pair_sums(self._facing(incoming), False).degrees()

    def _facing(self, incoming: bool) -> Terms:
        return [term.reversed() for term in self._terms] if incoming else self._terms

    def expected_reciprocity(self) -> float:
        """Σ P(i → j and j → i) / Σ p_ij over i ≠ j. It is NaN if no such link is possible.

        >>> round(MultiscaleModel([1, 1], np.log(2), in_fitness=[1, 1]).expected_reciprocity(), 9)
        0.5
        """
        if not self.directed:
            raise ValueError("an undirected model has no reciprocity: give it an in_fitness")
        return expected_reciprocity(self._terms)

    def expected_weights(self) -> Floats:
        """The N×N matrix of E w_ij = u r_ij, where an absent link weighs 0."""
        mean = self._required_marks().mean
        weights = rate_matrix(self._terms)
        np.fill_diagonal(weights, loop_marks(self._terms))
        return np.multiply(weights, mean, out=weights)

    def expected_strengths(self, *, incoming: bool = False) -> Floats:
        """Σ E w_ij over j ≠ i, for each node i, or Σ E w_ji if `incoming`."""
        return self._required_marks().mean * row_rates(self._facing(incoming))

    def weight_intervals(
        self, coverage: float = 0.9, *, pairs: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """The ends of the central interval of each weight, given that the pair is linked.

        They are N×N matrices, or have an entry for each row (i, j) of `pairs`. Both are 0 for a
        pair that is never linked.
        """
        from netrenorm.numerics.weight_quantiles import weight_intervals

        return weight_intervals(self._terms, self._required_marks(), coverage, pairs)

    def _required_marks(self) -> Marks:
        if self._marks is None:
            raise ValueError("the model has no weights: call with_weights(graph) first")
        return self._marks

    def coarse_grain(self, labels: ArrayLike) -> Self:
        """The model of the blocks, which come in the sorted order of their labels.

        δ stays, x_I = Σ x_i, and f_IJ = Σ x_i x_j f_ij / (x_I x_J), in each term and with y
        as x. The marks stay. Sampling from it is the same, in law, as sampling from this model and
        coarse-graining the graph.

        >>> blocks = MultiscaleModel([1, 3], 0.1, [[16, 0], [0, 0]]).coarse_grain(["a", "a"])
        >>> blocks.fitness.tolist(), blocks.dyadic.tolist()
        ([4.0], [[1.0]])
        """
        _, (_, labels) = aligned(model=self, labels=labels)
        blocks, _, names = self._blocks(labels)
        return self._of(blocks, self._marks, None, self._finite, names)

    def _blocks(self, labels: ArrayLike) -> tuple[Terms, NDArray[np.intp], NodeIds]:
        index, names = block_index(labels, self.nodes)
        blocks = [renormalized(term, index, len(names)) for term in self._terms]
        return blocks, index, NodeIds(names, "chosen")

    def sample(self, rng: np.random.Generator | int) -> sparse.csr_array:
        """An exact draw, from a generator or a seed. The number of threads does not affect it.

        The entries are 1, or the weights if the model has them.

        >>> MultiscaleModel([1, 1], 1, [[0, np.inf], [np.inf, 0]]).sample(0).toarray().tolist()
        [[0, 1], [1, 0]]
        """
        graph = sample(self._terms, self._marks, np.random.default_rng(rng))
        return with_ids(graph, self._node_ids)

    def log_likelihood(self, adjacency: Any, self_loops: bool = True) -> float:
        """ln P = Σ a_ij ln p_ij + (1 − a_ij) ln(1 − p_ij); −inf if P = 0. Weights are ignored.

        With reciprocity, the two links of a pair are scored together.

        >>> round(MultiscaleModel([1, 3], 0.1).log_likelihood([[0, 0], [0, 0]]), 12)
        -0.8
        """
        _, (_, adjacency) = aligned(model=self, adjacency=adjacency)
        return log_likelihood(self._terms, checked_graph(self._terms, adjacency), self_loops)

    def hamiltonian(self, adjacency: Any) -> float:
        """H = −Σ a_ij ln(p_ij / (1 − p_ij)), or in general −ln(P / P(no link)): P = exp(−H) / Z.

        Among hubs H and ln Z nearly cancel, and an infinite f makes both infinite: for ln P, use
        `log_likelihood`.

        >>> round(MultiscaleModel([1, 1], np.log(3)).hamiltonian([[0, 1], [1, 0]]), 6)  # −ln 2
        -0.693147
        """
        _, (_, adjacency) = aligned(model=self, adjacency=adjacency)
        return hamiltonian(self._terms, checked_graph(self._terms, adjacency))

    def log_partition_function(self) -> float:
        """ln Z = Σ r, the expected number of events. It is the same at every level.

        >>> model = MultiscaleModel([1, 3], 0.5)
        >>> model.log_partition_function(), model.coarse_grain([0, 0]).log_partition_function()
        (4.0, 4.0)
        """
        return total_rate(self._terms)

    def partition_function(self) -> float:
        """Z = Σ exp(−H) over all graphs, or 1 / P(no link). It is inf once ln Z passes 709."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_partition_function()))

    def probabilities_given(self, coarse: Any, labels: ArrayLike) -> Floats:
        """Each pair's chance given the graph of blocks: p_ij / p_IJ under a link, 0 elsewhere.

        With reciprocity it also matters whether the coarse link is returned.

        >>> model = MultiscaleModel([1, 3, 1], 1e-9)
        >>> model.probabilities_given([[0, 1], [1, 0]], [0, 0, 1])[2].round(6).tolist()
        [0.25, 0.75, 0.0]
        """
        _, (_, labels) = aligned(model=self, labels=labels)
        blocks, index, names = self._blocks(labels)
        _, (_, coarse) = aligned(blocks=names, coarse=coarse)
        return probabilities_given(
            self._terms, blocks, index, checked_graph(blocks, coarse, "blocks")
        )

    def sample_given(
        self, coarse: Any, labels: ArrayLike, rng: np.random.Generator | int
    ) -> sparse.csr_array:
        """An exact draw among the graphs that `labels` coarse-grains to `coarse`.

        A coarse link stands for at least one fine link, and an absent one for none. Weights
        are drawn given the coarse links, and not given their weights.

        >>> model = MultiscaleModel([0, 3, 1], 1e-9)
        >>> model.sample_given([[0, 1], [1, 0]], [0, 0, 1], rng=0).toarray().tolist()
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]]
        """
        _, (_, labels) = aligned(model=self, labels=labels)
        blocks, index, names = self._blocks(labels)
        _, (_, coarse) = aligned(blocks=names, coarse=coarse)
        graph = checked_graph(blocks, coarse, "blocks")
        rng = np.random.default_rng(rng)
        fine = sample_given(self._terms, blocks, index, graph, self._marks, rng)
        return with_ids(fine, self._node_ids)
