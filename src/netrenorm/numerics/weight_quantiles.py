"""Quantiles of a link's weight.

Given the marks' shape they depend on the pair's rate alone. So for many pairs they are solved on
a grid of rates, which is refined until interpolating it is right to about 1e-4.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, gammaln, ndtr

from netrenorm.numerics.adjacency import checked_edges
from netrenorm.numerics.marks import Marks, require_finite
from netrenorm.numerics.pair_sums import rate_matrix
from netrenorm.numerics.parameters import checked_number
from netrenorm.numerics.rates import Floats, Terms, is_directed
from netrenorm.numerics.terms import pair_rates

_TOLERANCE = 1e-4
_MOST_SOLVED = 256
_WIDTH = 7.0  # standard deviations of the number of events, on either side


def weight_intervals(
    terms: Terms, marks: Marks, coverage: float, pairs: ArrayLike | None
) -> tuple[Floats, Floats]:
    if not 0 < checked_number(coverage, "coverage") < 1:
        raise ValueError(f"coverage must be between 0 and 1, such as 0.9, not {coverage}")
    nodes = len(terms[0].fitness)
    if pairs is None:
        rates, looped = rate_matrix(terms), np.arange(nodes)
        places = looped * (nodes + 1)
    else:
        i, j = checked_edges(pairs, nodes).T
        rates, looped, places = pair_rates(terms, i, j), i[i == j], np.flatnonzero(i == j)
    require_finite(rates)
    single, double = (
        pair_rates([term for term in terms if term.one_way == way], looped, looped)
        for way in (True, False)
    )
    paired = (double > 0) & is_directed(terms)

    def end(level: float) -> Floats:
        found = np.zeros(rates.shape)
        found[rates > 0] = _quantiles(rates[rates > 0], marks.shape, level)
        found.flat[places[paired]] = _paired_quantiles(
            single[paired], double[paired], marks.shape, level
        )
        return marks.mean * found

    return end((1 - coverage) / 2), end((1 + coverage) / 2)


def _quantiles(rates: Floats, shape: float, level: float) -> Floats:
    """For a link of each of these positive rates."""
    logs = np.log(np.maximum(rates, 1e-12))
    if len(logs) <= _MOST_SOLVED:
        return np.exp(_log_quantiles(*_events(np.exp(logs), shape), shape, level))

    def solve(points: Floats) -> Floats:
        return _log_quantiles(*_events(np.exp(points), shape), shape, level)

    grid = np.arange(np.floor(logs.min()), logs.max() + 1.5, 0.5)
    values, rough = solve(grid), np.arange(len(grid) - 1)
    for _ in range(24):
        middles = (grid[rough] + grid[rough + 1]) / 2
        found = solve(middles)
        off = np.abs(found - (values[rough] + values[rough + 1]) / 2) > 2 * _TOLERANCE
        grid, values = np.insert(grid, rough + 1, middles), np.insert(values, rough + 1, found)
        halves = (rough + np.arange(len(rough)))[off]
        rough = np.column_stack([halves, halves + 1]).ravel()
        if not len(rough):
            break
    return np.exp(np.interp(logs, grid, values))


def _paired_quantiles(single: Floats, double: Floats, shape: float, level: float) -> Floats:
    """For self-loops with events of one mark and events of two, at these rates."""
    found = np.empty(len(single))
    for k, (one, two) in enumerate(zip(single, double, strict=True)):
        ones, first = _events(np.array([one]), shape, 0)
        twos, second = _events(np.array([two]), shape, 0)
        marks, chances = (ones + 2 * twos.T).reshape(-1, 1), (first * second.T).reshape(-1, 1)
        kept = (marks[:, 0] > 0) & (chances[:, 0] > 1e-13 * chances[marks > 0].max())
        found[k] = _log_quantiles(marks[kept], chances[kept] / chances[kept].sum(), shape, level)[0]
    return np.exp(found)


def _events(rates: Floats, shape: float, least: int = 1) -> tuple[Floats, Floats]:
    """Numbers of events from `least` on, and their chances, with a column for each rate.

    Where they spread widely, evenly spaced ones stand for all. The spacing stays below the spread
    of the number, and below that of the marks' sum.
    """
    rates = np.maximum(rates, 1e-300)
    spread = np.sqrt(rates)
    step = np.where(rates > 50, np.maximum(np.floor(spread / max(1, shape) ** 0.5 / 2), 1), 1)
    count = min(int(((2 * _WIDTH * spread + 12) / step).max(initial=1)), 1024)
    step = np.maximum(step, np.ceil(2 * _WIDTH * spread / count))
    events = np.maximum(np.floor(rates - _WIDTH * spread), least) + np.outer(range(count), step)
    with np.errstate(over="ignore"):
        # Among very many events ln Γ would be mostly rounding, and the law is normal.
        normal = -(((events - rates) / spread) ** 2) / 2
    logs = np.where(rates > 1e8, normal, events * np.log(rates) - gammaln(events + 1))
    chances = np.exp(logs - logs.max(axis=0))
    return events, chances / chances.sum(axis=0)


def _log_quantiles(events: Floats, chances: Floats, shape: float, level: float) -> Floats:
    """By Newton's method in ln z, within a bracket that it bisects when a step would leave it."""
    mean = (events * chances).sum(axis=0)
    low = np.full(len(mean), np.log(min(shape, 1) / 100))
    high = np.log(mean / (1 - level))
    at = np.log(mean) - np.log1p(1 / (shape * mean))
    # The law narrows as the root of the number of events.
    going, close = np.arange(len(mean)), 1e-7 / np.sqrt(mean) + 2e-14
    for turn in range(100):
        z, n, share = np.exp(at[going]), events[:, going], chances[:, going]
        root = np.sqrt(shape / z)
        below = root * (z - n)
        bell = np.exp(-(below**2) / 2)
        excess = (share * (ndtr(below) + bell * erfcx(root * (z + n) / 2**0.5) / 2)).sum(
            axis=0
        ) - level
        slope = (share * n * bell).sum(axis=0) * root / (2 * np.pi) ** 0.5
        low[going] = np.where(excess < 0, at[going], low[going])
        high[going] = np.where(excess < 0, high[going], at[going])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ahead = at[going] - excess / slope
        inside = (low[going] <= ahead) & (ahead <= high[going]) & (turn < 30)
        ahead = np.where(inside, ahead, (low[going] + high[going]) / 2)
        moved = np.abs(ahead - at[going]) > close[going]
        at[going], going = ahead, going[moved]
        if not len(going):
            break
    return at
