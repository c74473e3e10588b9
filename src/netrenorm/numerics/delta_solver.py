"""Solve for the δ at which the model expects a given number of links."""

from collections.abc import Callable
from contextlib import suppress
from math import exp, fsum, inf, isfinite, log

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.octaves import Octaves
from netrenorm.numerics.rates import Floats, Rates, chance
from netrenorm.numerics.threads import in_threads

# The value of an increasing function of ln δ, and its slope.
Equation = Callable[[float], tuple[float, float]]

_LIMIT = 708.0  # exp(±708) is about the range of floats with full precision
# A first fit to about this many strips of a large matrix saves most passes over the whole of it.
_PILOT_STRIPS = 24


def solve_for_delta(equation: Equation, start: float) -> float:
    """The root, by Newton's method in ln δ. It falls back on bisection when progress is slow."""
    low, high = -_LIMIT - 1, _LIMIT + 1
    at = min(max(start, -_LIMIT), _LIMIT)
    last = before_last = inf
    reach = 4.0
    while high - low > 4e-16 * max(abs(low), abs(high), 1):
        value, slope = equation(at)
        if value == 0:
            break
        low, high = (at, high) if value < 0 else (low, at)
        step = -value / slope if slope > 0 and isfinite(value) else inf
        # The error left after a step is about its square.
        if abs(step) < 1e-8 and abs(value) < 1e-6:
            at += step
            break
        if not (low < at + step < high and abs(step) <= before_last / 2):
            step = min(max((low + high) / 2 - at, -reach), reach)
            reach *= 4
        at, last, before_last = at + step, abs(step), last
    if abs(at) > _LIMIT:
        raise ValueError(
            f"δ would be {'above 1e307' if at > 0 else 'below 1e-307'}, beyond floating point: "
            f"give the fitness in a {'smaller' if at > 0 else 'larger'} unit"
        )
    return exp(at)


def delta_for_links(
    fitness: Floats, dyadic: Floats | None, links: float, self_loops: bool
) -> float:
    unit = Rates(fitness, 1.0, dyadic)
    if not unit.visits_pairs:
        octaves = Octaves(fitness)
        most = octaves.nodes * (octaves.nodes + (1 if self_loops else -1)) // 2
        _require_reachable(links, 0, most)

        def sums(delta: float, absent: bool) -> tuple[float, float]:
            rates, weights = octaves.pairs(delta, self_loops)
            return _sums(rates, absent, weights)

        return _match(sums, links, most, _first_guess(fitness, links / most))

    strips = list(unit.strips())
    counts = np.array(in_threads(lambda rows: _count(unit, rows, self_loops), strips))
    certain, undecided = counts.sum(axis=0).tolist()
    _require_reachable(links, certain, certain + undecided)
    share = (links - certain) / undecided
    start = _first_guess(fitness, share)
    every = len(strips) // _PILOT_STRIPS
    if every > 1 and (sampled := int(counts[::every, 1].sum())):
        # The pilot's δ may be out of range even if the true one is not.
        with suppress(ValueError):
            pilot = _strip_sums(unit, strips[::every], self_loops)
            start = log(_match(pilot, share * sampled, sampled, start))
    return _match(_strip_sums(unit, strips, self_loops), links - certain, undecided, start)


def _require_reachable(links: float, fewest: int, most: int) -> None:
    if not fewest < links < most:
        raise ValueError(
            f"no δ gives {links:.15g} links: the number must be strictly between {fewest}, the "
            f"pairs that are always linked, and {most}, those that can be"
        )


def _first_guess(fitness: Floats, share: float) -> float:
    sample = fitness[fitness > 0]
    return log(max(share, 1e-300)) - 2 * float(np.log(sample[:: len(sample) // 1000 + 1]).mean())


def _match(
    sums: Callable[[float, bool], tuple[float, float]], links: float, pairs: int, start: float
) -> float:
    # Near a complete graph it is the few absent links that determine δ.
    absent = links > pairs / 2
    target, sign = (pairs - links, -1) if absent else (links, 1)

    def equation(log_delta: float) -> tuple[float, float]:
        total, slope = sums(exp(log_delta), absent)
        if total <= 0:
            return -sign * inf, 0
        ratio = total / target
        return sign * (log(ratio) if 0 < ratio < inf else log(total) - log(target)), slope / total

    return solve_for_delta(equation, start)


def _sums(rates: Floats, absent: bool, weights: Floats | None = None) -> tuple[float, float]:
    """The expected links, or absent links, and the slope of the former in ln δ."""
    np.minimum(rates, 1000, out=rates)
    terms = np.exp(-rates) if absent else chance(rates.copy())
    rates *= terms if absent else 1 - terms
    if weights is not None:
        terms, rates = terms * weights, rates * weights
    return float(terms.sum()), float(rates.sum())


def _undecided(unit: Rates, rows: slice, self_loops: bool) -> NDArray[np.bool_]:
    """The pairs whose chance depends on δ."""
    mask = unit.possible(rows, self_loops)
    if unit.dyadic is not None:
        mask &= unit.dyadic[rows, rows.start :] < inf
    return mask


def _count(unit: Rates, rows: slice, self_loops: bool) -> tuple[int, int]:
    undecided = int(np.count_nonzero(_undecided(unit, rows, self_loops)))
    return int(np.count_nonzero(unit.possible(rows, self_loops))) - undecided, undecided


def _strip_sums(
    unit: Rates, strips: list[slice], self_loops: bool
) -> Callable[[float, bool], tuple[float, float]]:
    def sums(delta: float, absent: bool) -> tuple[float, float]:
        rates = Rates(unit.fitness, delta, unit.dyadic)

        def part(rows: slice) -> tuple[float, float]:
            return _sums(rates.strip(rows, rows.start)[_undecided(unit, rows, self_loops)], absent)

        totals, slopes = zip(*in_threads(part, strips), strict=True)
        return fsum(totals), fsum(slopes)

    return sums
