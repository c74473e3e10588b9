"""Weights: each event leaves an inverse Gaussian mark, and a link's weight is their sum.

With marks of mean u and variance u²/α, the sum of n is Wald(nu, n²uα).
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from netrenorm.numerics.rates import Floats

# Beyond this NumPy's Poisson loses digits, and a normal law is off by under 1e-7 in any chance.
_NORMAL_RATE = 1e13


class Marks(NamedTuple):
    """The mean u and the shape α of the weight that one event adds."""

    mean: float
    shape: float


def require_finite(rates: Floats | float) -> None:
    if np.max(rates, initial=0) == np.inf:
        raise ValueError(
            "a pair has an infinite rate, and so would have an infinite weight: make every "
            "dyadic factor finite, or call without_self_loops() if only the diagonal is not"
        )


def draw_events(rates: Floats, rng: Generator) -> Floats:
    """How many events fired, given that one did: the first, and those of the time then left."""
    require_finite(rates)
    rest = np.maximum(rates + np.log1p(rng.random(len(rates)) * np.expm1(-rates)), 0)
    many = rest > _NORMAL_RATE
    events = 1 + rng.poisson(np.where(many, 0, rest)).astype(np.float64)
    events[many] += np.rint(rng.normal(rest[many], np.sqrt(rest[many])))
    return events


def draw_weights(events: Floats, marks: Marks, rng: Generator) -> Floats:
    """Michael, Schucany and Haas's draw, from the larger root: the smaller cancels at small α."""
    half = rng.standard_normal(len(events)) ** 2 / (2 * marks.shape * events)
    root = 1 + half + np.sqrt(half) * np.sqrt(half + 2)
    return marks.mean * events * np.where(rng.random(len(events)) * (1 + root) < 1, root, 1 / root)
