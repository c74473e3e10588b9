"""The rivals that users would fit: the configuration model and gravity models."""

import logging
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES
from netrenorm.numerics.graph_fit.losses import LOGIT, Loss
from netrenorm.numerics.graph_fit.solve import fit_graph
from netrenorm.numerics.points.coordinates import Coordinates, Distances
from netrenorm.numerics.rates import Floats, Term
from netrenorm.numerics.sides import Sides, across
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import Level

logger = logging.getLogger(__name__)

_MOST_UNROUNDED_SIZES = 2000


class Regression(NamedTuple):
    """The rates of `term` are the odds of a link or, for the Poisson model, the mean weights."""

    term: Term
    parameters: int


def logit_rivals(estimator: Estimator) -> list[str]:
    """Those that the network has the data for."""
    network = estimator.network
    names = ["configuration_model"] + ["gravity"] * (network.fitness is not None)
    return names + ["gravity_fixed_effects"] * (
        estimator.per_node and network.distances is not None
    )


def too_large(name: str, estimator: Estimator) -> bool:
    """Odds have no sums among points but over every pair."""
    return name.startswith("gravity") and isinstance(estimator.network.distances, Coordinates)


def regress(name: str, estimator: Estimator, level: Level) -> Regression | None:
    """None if the rival has no fit, as on a complete graph."""
    try:
        return fit_rival(name, estimator, level)
    except ValueError as error:
        say = logger.warning if too_large(name, estimator) and not level.number else logger.info
        say("The rival %s has no fit at level %d: %s.", name, level.number, error)
        return None


def fit_rival(
    name: str, estimator: Estimator, level: Level, missing: Edges | None = None
) -> Regression:
    """Fit it to the level's own graph. A ValueError says why there is no fit."""
    network, poisson = estimator.network, name == "poisson_gravity"
    given: dict[str, Any] = {"missing": missing}
    if too_large(name, estimator):
        raise ValueError(f"with distances this rival serves up to {MOST_MATRIX_NODES:,} nodes")
    if name != "configuration_model":
        given["distances"] = _mean_distances(estimator, level)
    if name == "gravity" or (poisson and not estimator.per_node):
        given["size"], given["in_size"] = (
            None if size is None else _total_sizes(size, level)
            for size in (network.fitness, network.in_fitness)
        )
    match = "strengths" if poisson else LOGIT
    if level.sides is not None:
        return _fit_across(level.graph, level.sides, match, given)
    fit = fit_graph(level.graph, directed=level.directed, match=match, errors=False, **given)
    return Regression(Term(fit.fitness, fit.delta, fit.dyadic, fit.in_fitness), fit.parameters)


def _fit_across(
    graph: sparse.csr_array, sides: Sides, match: str | Loss, given: dict[str, Any]
) -> Regression:
    """As links from the first side to the second, which takes no matrix of the pairs."""
    if (size := given.get("size")) is not None:
        given = given | {"size": size * ~sides, "in_size": size * sides}
    one_way = sparse.csr_array(sparse.triu(graph, format="csr"))
    fit = fit_graph(one_way, directed=True, match=match, errors=False, **given)
    assert fit.in_fitness is not None
    term = Term(fit.fitness + fit.in_fitness, fit.delta, across(sides, fit.dyadic))
    return Regression(term, fit.parameters)


def _total_sizes(size: Floats, level: Level) -> Floats:
    totals = np.bincount(level.labels, size).astype(np.float64)
    if len(totals) <= _MOST_UNROUNDED_SIZES:
        return totals
    # Equal sizes are fitted as one, and a change of 0.01% is far below the sampled scores' error.
    digits, powers = np.frexp(totals)
    return np.ldexp(np.round(digits * 8192) / 8192, powers)


def _mean_distances(estimator: Estimator, level: Level) -> Distances | None:
    """Between blocks, weighted by their members' sizes, as gravity data sets do for countries."""
    network = estimator.network
    if network.distances is None or level.number == 0:
        return network.distances
    sizes = np.ones(len(network)) if network.fitness is None else network.fitness
    return np.asarray(
        MultiscaleModel(sizes, 1, np.asarray(network.distances)).coarse_grain(level.labels).dyadic
    )
