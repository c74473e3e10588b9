"""The verdict as one function of a graph and its partitions."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netrenorm.graphs import as_graph, edge_weights, to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.alignment import aligned
from netrenorm.numerics.distance_floor import checked_coordinates
from netrenorm.numerics.labels import LearnedLevels, block_index
from netrenorm.numerics.points.coordinates import Coordinates, Distances
from netrenorm.records.network import Floats, Network
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import FITTED, ModelOptions
from netrenorm.study.verdict.answer import sentences
from netrenorm.study.verdict.goodness_of_fit import HIDDEN, GoodnessOfFit, goodness_of_fit
from netrenorm.study.verdict.monte_carlo import FEWEST_DRAWS
from netrenorm.study.verdict.null_hypothesis import NullHypothesis

if TYPE_CHECKING:
    import pandas as pd

_FITS = ("links", "likelihood", "degrees", "strengths")


@dataclass(frozen=True, eq=False)
class ScaleInvarianceResult:
    """`verdict` is "consistent", "rejected" (at 5%) or "uninformative".

    `statistic` is the largest standardized deviation. It and `pvalue` are NaN if nothing could be
    tested. `nodes_verdict` says whether the model describes the nodes, and `levels_verdict`
    whether it carries to the levels: that is "confounded" if both fail, and "untested" for
    learned levels. `table` has every statistic beside its simulated spread.
    `hidden_groups_pvalue` is that of the test for groups that nobody named, or NaN without it.
    """

    verdict: str
    statistic: float
    pvalue: float
    draws: int
    nodes_verdict: str
    levels_verdict: str
    answer: str = field(repr=False)
    table: "pd.DataFrame" = field(repr=False)
    hidden_groups_pvalue: float = np.nan


def check_scale_invariance(
    graph: Any,
    partitions: Iterable[ArrayLike] | Mapping[str, ArrayLike],
    fitness: ArrayLike | None = None,
    *,
    in_fitness: ArrayLike | None = None,
    distances: ArrayLike | None = None,
    directed: bool = False,
    weighted: bool = False,
    reciprocity: bool = False,
    fit: str | None = None,
    fitness_exponent: float | str = 1,
    distance_exponent: float | str = 1,
    draws: int | None = None,
    rng: np.random.Generator | int = 0,
) -> ScaleInvarianceResult:
    """Test whether the multiscale model describes a graph's nodes, and its blocks at each level.

    `graph` is a NumPy or SciPy adjacency matrix, whose diagonal is left out. Each of `partitions`
    gives every node's block at one level; a mapping or a DataFrame also names the levels. With no
    `fitness`, each node's is fitted to its degree. The other arguments choose the model as the
    config's keys of those names do, and `draws` caps the simulated graphs.

    Groups that were detected in this same graph make the test reject even the model's own graphs.
    Pass the list from `learn_levels` as it is, and the test leaves out what they would spoil.

    The model is refitted to each draw. A rejection is of this model with this fitness, and
    "consistent" is no proof. docs/verdict.md has the method, its level and its power.

    >>> fitness = np.random.default_rng(0).lognormal(size=200)
    >>> graph = MultiscaleModel(fitness, delta=0.03).sample(0)
    >>> groups = {"team": np.arange(200) // 4, "site": np.arange(200) // 20}
    >>> check_scale_invariance(graph, groups, fitness).verdict
    'consistent'
    >>> result = check_scale_invariance(graph, groups, fitness[::-1])
    >>> result.verdict, result.nodes_verdict, result.pvalue
    ('rejected', 'rejected', 0.01)
    """
    if draws is not None and not (isinstance(draws, Integral) and draws >= FEWEST_DRAWS):
        raise ValueError(
            f"draws must be a whole number of at least {FEWEST_DRAWS}, since fewer cannot reject "
            f"at 5%, but it is {draws!r}"
        )
    named = _named(partitions)
    _, (graph, fitness, in_fitness, distances, *levels) = aligned(
        graph=graph,
        fitness=fitness,
        in_fitness=in_fitness,
        distances=distances,
        **{f"partition {number}": labels for number, (_, labels) in enumerate(named, 1)},
    )
    matrix = as_graph(graph, directed=directed, weighted=weighted)
    nodes = matrix.shape[0]
    if fitness is None and in_fitness is not None:
        raise ValueError("in_fitness needs fitness, the nodes' size as sources of links")
    names = np.broadcast_to(np.array(""), nodes)
    network = Network(
        *(names, names, _sizes(fitness, nodes, "fitness"), to_edges(matrix, directed=directed)),
        distances=_distances(distances, nodes, directed),
        directed=directed,
        weights=edge_weights(matrix, directed=directed) if weighted else None,
        in_fitness=_sizes(in_fitness, nodes, "in_fitness"),
    )
    choices = _choices(fit, reciprocity, fitness_exponent, distance_exponent)
    estimator = Estimator.chosen(network, choices, "the graph")
    cuts = [
        Cut(block_index(labels, nodes)[0], name)
        for (name, _), labels in zip(named, levels, strict=True)
    ]
    learned = isinstance(partitions, LearnedLevels) and bool(cuts)
    null = NullHypothesis(estimator, cuts, "learned" if learned else "groups", "call")
    if warning := null.detected_groups_warning():
        warnings.warn(warning, stacklevel=2)
    tested = goodness_of_fit(estimator, cuts, np.random.default_rng(rng), draws, learned)
    return as_result(tested, null)


def as_result(tested: GoodnessOfFit, null: NullHypothesis) -> ScaleInvarianceResult:
    return ScaleInvarianceResult(
        tested.verdict(),
        max((abs(one.deviation) for one in tested.findings), default=np.nan),
        tested.p_value() or np.nan,
        tested.draws,
        tested.verdict("nodes"),
        tested.verdict("levels"),
        " ".join(sentences(tested, null)),
        tested.table(),
        tested.p_value(HIDDEN) or np.nan,
    )


def _choices(fit: str | None, reciprocity: bool, of_fitness: Any, of_distance: Any) -> ModelOptions:
    if fit not in (None, *_FITS):
        raise ValueError(f"fit must be one of {', '.join(_FITS)}, but it is {fit!r}")
    for name, value in (("fitness_exponent", of_fitness), ("distance_exponent", of_distance)):
        if value != FITTED and not (isinstance(value, Real) and np.isfinite(float(value))):
            raise ValueError(f"{name} must be a number or {FITTED!r}, but it is {value!r}")
    if fit in ("degrees", "strengths") and of_fitness != 1:
        raise ValueError(f"fit={fit!r} leaves fitness_exponent nothing to act on: drop one of them")
    return ModelOptions(fit, False, bool(reciprocity), of_fitness, of_distance)


def _sizes(values: ArrayLike | None, nodes: int, name: str) -> Floats | None:
    if values is None:
        return None
    if np.shape(values) != (nodes,):
        raise ValueError(
            f"{name} must have a number for each of the {nodes} nodes, "
            f"but its shape is {np.shape(values)}"
        )
    return MultiscaleModel(values, 1).fitness


def _distances(values: ArrayLike | None, nodes: int, directed: bool) -> Distances | None:
    if values is None:
        return None
    if isinstance(values, Coordinates):
        return checked_coordinates(values, nodes)
    distances = np.array(values, dtype=float)
    if distances.shape != (nodes, nodes):
        raise ValueError(f"distances must be {nodes}×{nodes}, but its shape is {distances.shape}")
    np.fill_diagonal(distances, 1)
    if not (np.isfinite(distances) & (distances > 0)).all():
        raise ValueError("distances between distinct nodes must be positive and finite")
    if directed:
        return distances
    if not np.allclose(distances, distances.T, atol=0):
        raise ValueError("distances must be symmetric, unless the graph is directed")
    return (distances + distances.T) / 2


def _named(partitions: Any) -> list[tuple[str, Any]]:
    if hasattr(partitions, "keys") and getattr(partitions, "ndim", 2) == 2:
        return [(str(name), labels) for name, labels in partitions.items()]
    listed = list(partitions)
    if listed and np.ndim(listed[0]) == 0:
        if hasattr(partitions, "axes"):
            return [(str(partitions.name or ""), partitions)]
        return [("", listed)]
    return [("", labels) for labels in listed]
