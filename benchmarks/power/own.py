"""Graphs of the model itself, drawn from its formula without the library's sampler.

A case takes a generator, and returns the arguments of `check_scale_invariance`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from netrenorm.hierarchy import Dendrogram
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import Floats
from netrenorm.study.cuts import block_counts, random_cuts

Arguments = dict[str, Any]
Case = Callable[[Generator], Arguments]

FITNESS: dict[str, Callable[[Generator, int], Floats]] = {
    "uniform": lambda rng, nodes: rng.uniform(1, 2, nodes),
    "lognormal": lambda rng, nodes: rng.lognormal(0, 1, nodes),
    "wide": lambda rng, nodes: rng.lognormal(0, 2, nodes),
    "pareto": lambda rng, nodes: 1 + rng.pareto(1.2, nodes),
}


def unrelated_groups(nodes: int, rng: Generator) -> list[Any]:
    """Nested partitions that know nothing of the graph."""
    return [cut.labels for cut in random_cuts(nodes, block_counts(nodes, "auto"), rng)]


def distances_of(nodes: int, rng: Generator) -> Floats:
    places = rng.random((nodes, 2))
    return np.linalg.norm(places[:, np.newaxis] - places, axis=2) + 0.02


def nearby_groups(distances: Floats) -> list[Any]:
    tree = Dendrogram.from_distances(distances, "average")
    return [tree.cut(count) for count in block_counts(len(distances), "auto")]


def at_degree(rates: Floats, degree: float) -> Floats:
    """The rates times the factor that gives this mean degree."""
    unit = MultiscaleModel.fit(np.ones(len(rates)), degree * len(rates) / 2, rates, False)
    return unit.delta * rates


def symmetric(matrix: Any) -> Any:
    upper = np.triu(matrix, 1)
    return upper + upper.T


def linked(chances: Floats, rng: Generator) -> Any:
    return symmetric(rng.random(chances.shape) < chances).astype(int)


def own(
    rng: Generator,
    nodes: int,
    degree: float,
    law: str,
    apart: bool = False,
    shape: float = 0.5,
    **member: Any,
) -> Arguments:
    """`member` has the test's settings. The graph has what they need, and nothing more.

    `apart` puts the nodes at distances, and `shape` is α, that of the weights' marks.
    """
    fitness = FITNESS[law](rng, nodes)
    distances = distances_of(nodes, rng) if apart else None
    arguments = member | {"fitness": fitness, "distances": distances}
    arguments["partitions"] = (
        unrelated_groups(nodes, rng) if distances is None else nearby_groups(distances)
    )
    if nodes > 2000:
        model = MultiscaleModel.fit(fitness, degree * nodes / 2, self_loops=False)
        return _hiding_fitness(arguments | {"graph": model.sample(rng)})
    fitness = fitness ** (0.7 if "fitness_exponent" in member else 1)
    rates = at_degree(np.outer(fitness, fitness) / (1 if distances is None else distances), degree)
    if not member.get("directed"):
        events = symmetric(rng.poisson(rates))
    elif member.get("reciprocity"):
        events = rng.poisson(0.6 * rates) + symmetric(rng.poisson(0.4 * rates))
    else:
        events = rng.poisson(rates)
    graph = np.minimum(events, 1)
    if member.get("weighted"):
        some = np.maximum(events, 1)
        graph = graph * rng.wald(10.0 * some, 10 * shape * some**2.0)
        graph = graph if member.get("directed") else symmetric(graph)
    return _hiding_fitness(arguments | {"graph": graph})


def _hiding_fitness(arguments: Arguments) -> Arguments:
    return arguments | (
        {"fitness": None} if arguments.get("fit") in ("degrees", "strengths") else {}
    )


def _case(nodes: int, degree: float, law: str, **member: Any) -> Case:
    return partial(own, nodes=nodes, degree=degree, law=law, **member)


_EXPONENTS = {"fitness_exponent": "fit", "distance_exponent": "fit"}
CASES: dict[str, Case] = {
    "30 nodes, degree 6": _case(30, 6, "lognormal"),
    "100 nodes, degree 60, distances": _case(100, 60, "wide", apart=True),
    "200 nodes, degree 3": _case(200, 3, "lognormal"),
    "1,024 nodes, degree 8, uniform fitness": _case(1024, 8, "uniform"),
    "10,000 nodes, degree 6, Pareto fitness": _case(10_000, 6, "pareto"),
    "δ by likelihood": _case(100, 10, "lognormal", fit="likelihood"),
    "directed": _case(100, 10, "lognormal", directed=True),
    "directed, reciprocity": _case(100, 10, "lognormal", directed=True, reciprocity=True),
    "weighted": _case(100, 10, "lognormal", weighted=True),
    "fitted exponents": _case(100, 20, "wide", apart=True, **_EXPONENTS),
    "fitted degrees, 100 nodes, degree 30": _case(100, 30, "wide", fit="degrees"),
    "fitted degrees, 1,024 nodes, degree 8": _case(1024, 8, "uniform", fit="degrees"),
    "fitted degrees, 10,000 nodes, degree 6, Pareto": _case(10_000, 6, "pareto", fit="degrees"),
    "fitted degrees, directed": _case(100, 10, "lognormal", fit="degrees", directed=True),
    "fitted strengths": _case(100, 10, "lognormal", fit="strengths", weighted=True),
    "fitted strengths, very uneven weights": _case(
        100, 20, "lognormal", fit="strengths", weighted=True, shape=0.01
    ),
    "fitted strengths, very uneven weights, 400 nodes": _case(
        400, 10, "lognormal", fit="strengths", weighted=True, shape=0.01
    ),
    "fitted degrees, very uneven weights": _case(
        100, 20, "lognormal", fit="degrees", weighted=True, shape=0.01
    ),
}
