"""Solve one increasing equation in ln δ."""

from collections.abc import Callable
from math import exp, inf, isfinite

# The value of an increasing function of ln δ, and its slope.
Equation = Callable[[float], tuple[float, float]]

_LIMIT = 708.0  # exp(±708) is about the range of floats with full precision


def solve_for_delta(equation: Equation, start: float, last_step: float = 1e-8) -> float:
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
        if abs(step) < last_step and abs(value) < 100 * last_step:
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


def with_secants(function: Callable[[float], float]) -> Equation:
    """For a function whose slope is not at hand: that of the line through its last two values."""
    last: list[float] = []

    def equation(at: float) -> tuple[float, float]:
        value = function(at)
        slope = (value - last[1]) / (at - last[0]) if last and at != last[0] else 1.0
        last[:] = at, value
        return value, slope

    return equation
