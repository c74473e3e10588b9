"""Newton's method for a convex loss of which only the derivatives are known."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrenorm.numerics.rates import Floats

TOLERANCE = 1e-10
# With rough derivatives: the tolerance, and the most that one solve can gain.
_ROUGH_TOLERANCE, _ROUGH_GAIN = 1e-5, 0.02
# Rough equations may have no exact solution. Once this near, progress must halve them in 4 steps.
_ROUGH_ENOUGH = 1e-3
_MOST_STEPS = 200
_MOST_TRIALS = 30
_MOST_PRODUCTS = 500
# Where the loss is flat, a parameter moves by about this much in a step.
_STRIDE = 4.0
# Keeps the Hessian invertible along changes that alter no rate, such as x → 2x with y → y/2.
_RIDGE = 1e-12


class Derivatives(NamedTuple):
    slope: Floats
    diagonal: Floats  # of the Hessian, roughly
    times: Callable[[Floats], Floats]  # the Hessian's product with a vector
    rough: bool = False  # whether the slope has errors of about 1e-4, and `times` of some percent


class NotConverged(ValueError):
    pass


def minimize(
    derive: Callable[[Floats], Derivatives], start: Floats, scale: Floats
) -> tuple[Floats, Derivatives]:
    """The point at which each slope is below TOLERANCE × its `scale`, and the derivatives there."""
    at, here = start, derive(start)
    best = misfit = _misfit(here.slope, scale)
    earlier = [np.inf] * 4
    for _ in range(_MOST_STEPS):
        if misfit <= (_ROUGH_TOLERANCE if here.rough else TOLERANCE):
            return at, here
        if here.rough and earlier[-4] / 2 < misfit <= _ROUGH_ENOUGH:
            return at, here
        earlier.append(best)
        if not np.isfinite(misfit):
            break
        goal = max(min(0.1, misfit) * misfit, TOLERANCE / 10)
        step = solve(here, -here.slope, scale, goal, np.abs(here.slope) / _STRIDE)
        if not (descent := -_dot(here.slope, step)) > 0:
            break
        length = min(1.0, 3 * _STRIDE / (np.abs(step).max() or 1.0))
        for _ in range(_MOST_TRIALS):
            del here  # Its curvatures can be as large as an N×N matrix.
            here = derive(at + length * step)
            misfit, ascent = _misfit(here.slope, scale), _dot(here.slope, step)
            # Near the end, rounding at the largest nodes hides the progress of the small ones.
            if ascent <= 0.1 * descent or misfit < 0.9 * best:
                break
            length *= max(descent / (descent + ascent), 0.25) if np.isfinite(ascent) else 0.25
        else:
            break
        at, best = at + length * step, min(best, misfit)
    if here.rough and earlier[-1] <= _ROUGH_ENOUGH:
        here = derive(at)
        if _misfit(here.slope, scale) <= _ROUGH_ENOUGH:
            return at, here
    raise NotConverged(f"the fit did not converge: its equations are still off by {best:.1g}")


def solve(
    here: Derivatives, target: Floats, scale: Floats, goal: float, damping: Floats | float = 0.0
) -> Floats:
    """H⁻¹ target, by conjugate gradients, until each residual is below `goal` × its `scale`."""
    ridge = damping + _RIDGE * scale
    diagonal = here.diagonal + ridge
    result, residual = np.zeros(len(target)), target.copy()
    direction = residual / diagonal
    size = _dot(residual, direction)
    if here.rough:
        goal = max(goal, _ROUGH_GAIN * _misfit(target, scale))
    for _ in range(_MOST_PRODUCTS):
        product = here.times(direction) + ridge * direction
        bend = max(_dot(direction, product), _dot(direction, ridge * direction))
        if not (bend > 0 and size > 0):
            break
        result += size / bend * direction
        residual -= size / bend * product
        if not _misfit(residual, scale) > goal:
            break
        eased = residual / diagonal
        previous, size = size, _dot(residual, eased)
        direction = eased + size / previous * direction
    return result


def _misfit(slope: Floats, scale: Floats) -> float:
    return float(np.abs(slope / scale).max())


def _dot(first: Floats, second: Floats) -> float:
    return float(np.einsum("i,i", first, second))
