"""δ fitted to an observed graph, with its standard error under the model."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.graphs import count_links, from_edges
from netrenorm.model import MultiscaleModel
from netrenorm.records.network import Network

Floats = NDArray[np.float64]

# The step in ln δ of the central differences. Their error, about its square, is far below
# anything that matters in a standard error.
_STEP = 0.01


class Estimate(NamedTuple):
    delta: float
    log_error: float  # the standard error of ln δ


def link_count(graph: sparse.csr_array, self_loops: bool) -> int:
    return count_links(graph) - (0 if self_loops else int(np.count_nonzero(graph.diagonal())))


def fit_links(
    fitness: Floats, dyadic: Floats | None, graph: sparse.csr_array, self_loops: bool
) -> Estimate:
    """Match the link count. Its error is the count's spread over the count's slope in ln δ."""
    links = link_count(graph, self_loops)
    delta = MultiscaleModel.fit(fitness, links, dyadic, self_loops).delta

    def expected(factor: float) -> float:
        return MultiscaleModel(fitness, delta * factor, dyadic).expected_links(self_loops)

    # Doubling δ turns p into 2p − p², so the difference is the variance Σ p(1 − p).
    variance = expected(2) - expected(1)
    slope = (expected(np.exp(_STEP)) - expected(np.exp(-_STEP))) / (2 * _STEP)
    return Estimate(delta, float(np.sqrt(variance) / slope) if slope > 0 else np.inf)


def fit_likelihood(
    fitness: Floats, dyadic: Floats | None, graph: sparse.csr_array, self_loops: bool
) -> Estimate:
    """Maximize the likelihood. Its error comes from the curvature at the maximum."""
    delta = MultiscaleModel.fit_likelihood(fitness, graph, dyadic, self_loops).delta
    below, top, above = (
        MultiscaleModel(fitness, delta * np.exp(step), dyadic).log_likelihood(graph, self_loops)
        for step in (-_STEP, 0, _STEP)
    )
    curvature = (2 * top - below - above) / _STEP**2
    return Estimate(delta, float(curvature**-0.5) if curvature > 0 else np.inf)


def records_self_loops(graph: sparse.csr_array) -> bool:
    """Whether the data can show a self-loop at all. Trade data cannot.

    The likelihood would otherwise take each large node's missing self-loop as strong evidence,
    and δ would be off by orders of magnitude.
    """
    return bool(graph.diagonal().any())


def calibrate(
    network: Network, fit: str, self_loops: bool, distance_exponent: float, source: str
) -> dict[str, Any]:
    """The record of calibration.json. `source` names the network's files in messages."""
    fit = fit or "links"
    graph = from_edges(network.edges, len(network))
    dyadic = network.dyadic(distance_exponent)
    method = fit_links if fit == "links" else fit_likelihood
    counts_loops = self_loops and (fit == "links" or records_self_loops(graph))
    try:
        estimate = method(network.fitness, dyadic, graph, counts_loops)
    except ValueError as error:
        raise InputError(
            f"δ cannot be fitted to {source}: {error}. The network needs both links and absent "
            "links among its nodes of positive fitness: check those files."
        ) from error
    model = MultiscaleModel(network.fitness, estimate.delta, dyadic)
    return {
        "nodes": len(network),
        "links": len(network.edges),
        "delta": estimate.delta,
        "log_delta_error": estimate.log_error if np.isfinite(estimate.log_error) else None,
        "expected_links": model.expected_links(counts_loops),
        "fit": fit,
        "self_loops": counts_loops,
        "distance_exponent": 0 if dyadic is None else distance_exponent,
    }
