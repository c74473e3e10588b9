"""Simulated two-sided graphs: the model's own, and some with groups that it lacks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict.goodness_of_fit import GoodnessOfFit, goodness_of_fit

_SHAPE, _GROUPS, _MEAN_RATE = (40, 80), 4, 0.15


def checked(
    rng: Generator, draws: int | None, preference: float = 1, weighted: bool = False, **keys: Any
) -> GoodnessOfFit:
    """A hidden group has nodes on both sides, whose rates `preference` multiplies."""
    x, y = (rng.lognormal(0, 0.7, count) for count in _SHAPE)
    alike = np.equal.outer(*(rng.integers(_GROUPS, size=count) for count in _SHAPE))
    rates = np.outer(x, y) * np.where(alike, preference, 1)
    events = rng.poisson(rates * _MEAN_RATE / rates.mean())
    counts, nodes = events[events > 0], np.arange(sum(_SHAPE))
    network = Network(
        *(nodes.astype(str), nodes.astype(str), np.append(x, y)),
        np.argwhere(events) + np.array([0, len(x)]),
        weights=rng.wald(counts, counts**2.0) if weighted else None,
        sides=nodes >= len(x),
    )
    estimator = Estimator.chosen(network, ModelOptions(**keys))
    return goodness_of_fit(estimator, [Cut(nodes // size) for size in (2, 4)], rng, draws)


CASES: dict[str, Callable[[Generator, int | None], GoodnessOfFit]] = {
    "own, given fitness": checked,
    "own, fitted degrees": partial(checked, fit="degrees"),
    "own, weighted": partial(checked, weighted=True),
    "hidden groups ×3, fitted degrees": partial(checked, preference=3, fit="degrees"),
    "hidden groups ×5, fitted degrees": partial(checked, preference=5, fit="degrees"),
}
