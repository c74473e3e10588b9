"""The model's own graphs, drawn from its formula and tested from points, with no matrix."""

from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.random import Generator

from benchmarks.power.own import at_degree
from netrenorm.geography import Coordinates
from netrenorm.numerics.factors import dense
from netrenorm.study.verdict.check import ScaleInvarianceResult, check_scale_invariance


def checked(
    rng: Generator, draws: int | None, nodes: int = 500, exponent: float = 1, **member: Any
) -> ScaleInvarianceResult:
    """Nodes in towns, with blocks from a grid. The limit of matrices is lowered to below them."""
    places = rng.random((20, 2))[rng.integers(20, size=nodes)] + rng.normal(0, 0.02, (nodes, 2))
    apart, fitness = (
        np.linalg.norm(places[:, np.newaxis] - places, axis=2),
        rng.lognormal(size=nodes),
    )
    rates = at_degree(np.outer(fitness, fitness) / (apart + np.eye(nodes)) ** exponent, 10)
    graph = np.triu(rng.poisson(rates) > 0, 1)
    partitions = [np.floor(places * side) @ [1, 100] for side in (16, 4)]
    with patch.object(dense, "MOST_MATRIX_NODES", nodes - 1):
        return check_scale_invariance(
            graph=(graph + graph.T).astype(int),
            fitness=None if member.get("fit") == "degrees" else fitness,
            partitions=partitions,
            distances=Coordinates(places, sphere=False),
            draws=draws,
            rng=rng,
            **member,
        )
