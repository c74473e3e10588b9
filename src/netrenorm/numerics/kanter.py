"""The one-sided stable law, on Kanter's representation.

Everything here is a function of the smallness u = (γ/x)^α / cos(πα/2), passed as its logarithm:
u stays of order 1 where x spans hundreds of decades. With φ uniform on (0, π) and E exponential,
the depth m = (1−α) α^(α/(1−α)) u^(1/(1−α)) is distributed as E / a(φ). The chance of a fitness
below x is therefore the mean of exp(−m a(φ)) over φ, which is roughly exp(−m).

`link_chance` and `degree_tail` average over this law, for the coupling ε of `netrenorm.annealed`.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, zeta

Floats = NDArray[np.float64]

MIN_ALPHA, MAX_ALPHA = 0.01, 0.99
# Up to this depth the power series in u has no large terms to cancel. Past it the integrand
# over φ is one smooth bump.
_SERIES_DEPTH = 0.5


def checked_alpha(alpha: float) -> float:
    if np.ndim(alpha) or not MIN_ALPHA <= alpha <= MAX_ALPHA:
        raise ValueError(f"alpha must be one number from {MIN_ALPHA} to {MAX_ALPHA}, not {alpha}.")
    return float(alpha)


def checked_positive(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    if not np.all((array > 0) & np.isfinite(array)):
        raise ValueError(f"{name} must be positive and finite.")
    return array


def log_cosine(alpha: float) -> float:
    """ln cos(πα/2), which turns the paper's γ into the scale of the Laplace transform."""
    return float(np.log(np.sin(np.pi * (1 - alpha) / 2)))


def log_depth(alpha: float, log_u: Floats) -> Floats:
    return np.log1p(-alpha) + (alpha * np.log(alpha) + log_u) / (1 - alpha)


def log_smallness(alpha: float, log_m: Floats) -> Floats:
    """The inverse of `log_depth`."""
    return (1 - alpha) * (log_m - np.log1p(-alpha)) - alpha * np.log(alpha)


def log_shape(alpha: float, angle: Floats) -> Floats:
    """ln a(φ), for Zolotarev's function scaled to a(0) = 1. It is at least αφ²/2."""
    rest = 1 - alpha
    with np.errstate(divide="ignore", invalid="ignore"):
        sine = np.sin(angle)
        result = np.asarray(
            alpha / rest * np.log(np.sin(alpha * angle) / (alpha * sine))
            + np.log(np.sin(rest * angle) / (rest * sine))
        )
    # The logarithms cancel at small angles, where a large depth multiplies what is left.
    small = angle < 1
    square = (angle[small] / np.pi) ** 2
    result[small] = square * _polynomial(_shape_series(alpha), square)
    return result


def draw(alpha: float, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Independent values of ln u."""
    angle = np.asarray(np.pi * rng.random(size))
    return log_smallness(alpha, np.log(rng.standard_exponential(size)) - log_shape(alpha, angle))


def tails(alpha: float, log_u: Floats) -> tuple[Floats, Floats]:
    """The chances of a fitness below and above x, each to full relative precision."""
    log_m = np.asarray(log_depth(alpha, log_u))
    deep = log_m > np.log(_SERIES_DEPTH)
    below, above = np.empty(log_m.shape), np.empty(log_m.shape)
    u = np.exp(log_u[~deep])
    above[~deep] = u * _polynomial(_series(alpha), u)
    below[~deep] = 1 - above[~deep]
    m = _depth(log_m[deep])
    below[deep] = np.exp(-m) * _integral(alpha, m, power=0)
    above[deep] = 1 - below[deep]
    return below, above


def log_density(alpha: float, log_u: Floats) -> Floats:
    """ln(x ρ(x)): the logarithm of the density of ln x."""
    log_m = np.asarray(log_depth(alpha, log_u))
    deep = log_m > np.log(_SERIES_DEPTH)
    result = np.empty(log_m.shape)
    series = _series(alpha)
    slopes = alpha * np.arange(1, len(series) + 1) * series
    result[~deep] = log_u[~deep] + np.log(_polynomial(slopes, np.exp(log_u[~deep])))
    m = _depth(log_m[deep])
    result[deep] = np.log(alpha / (1 - alpha) * m * _integral(alpha, m, power=1)) - m
    return result


def link_chance(alpha: float, log_coupling: float) -> float:
    """∫ exp(−y) P(u < ε/y) dy, by the trapezoidal rule in ln y, which converges geometrically."""
    step = (1 - alpha) / 5
    log_rate = 4 - step * np.arange((44 - min(log_coupling, 0)) // step)
    weights = step * np.exp(log_rate - np.exp(log_rate))
    below, above = tails(alpha, log_coupling - log_rate)
    linked, unlinked = (weights * above).sum(), (weights * below).sum()
    return float(linked / (linked + unlinked))


def degree_tail(alpha: float, log_coupling: float, a: float, b: float) -> float:
    """P(κ ≥ B) for a Beta(a, b) variable B: the a-th least of a + b − 1 uniform numbers.

    The trapezoidal rule runs in B's log-odds, and resolves both its density and the law of κ.
    """
    width = np.sqrt(1 / a + 1 / b)
    step = min(width / 2, (1 - alpha) / 3)
    # A rare κ weighs the low side by 1/B, which for a = 1 is flat down to the coupling.
    below = 9 * width + (36 + max(0, np.log(a / b) - log_coupling)) / a
    log_odds = np.log(a / b) + np.arange(-below, 9 * width + 36 / b, step)
    rate = np.logaddexp(0, log_odds)
    log_weights = a * log_odds - (a + b) * rate
    weights = np.exp(log_weights - log_weights.max())
    above = tails(alpha, log_coupling - np.log(rate))[1]
    return float((weights * above).sum() / weights.sum())


def _depth(log_m: Floats) -> Floats:
    # At this depth the probability and the density underflow to 0, whatever the scale of x.
    return np.exp(np.minimum(log_m, np.log(5000)))


def _polynomial(coefficients: Floats, x: Floats) -> Floats:
    """Horner's rule, in place: NumPy's polyval allocates twice for each of hundreds of terms."""
    total = np.zeros_like(x)
    for coefficient in coefficients[::-1]:
        total *= x
        total += coefficient
    return total


@lru_cache(maxsize=32)
def _shape_series(alpha: float) -> Floats:
    n, rest = np.arange(1, 18), 1 - alpha
    return np.asarray(zeta(2 * n) / n * (1 - alpha ** (2 * n + 1) - rest ** (2 * n + 1)) / rest)


@lru_cache(maxsize=32)
def _series(alpha: float) -> Floats:
    """The coefficients of u, u², … in the upper tail. With n = (1−α)k, term k is about (me/n)ⁿ."""
    k = np.arange(1, int(17 / (1 - alpha)) + 2)
    return np.exp(gammaln(k * alpha) - gammaln(k + 1)) * np.sin(np.pi * k * (1 - alpha)) / np.pi


@lru_cache(maxsize=32)
def _rule(alpha: float) -> tuple[Floats, Floats]:
    """a(φ) − 1 and weights for the midpoint rule in s, with φ = π tanh s.

    The integrand is even in s and vanishes doubly exponentially, so the rule converges
    geometrically. The step resolves the narrowest bump that does not underflow.
    """
    step = 0.006
    s = np.arange(step / 2, 7, step)
    log_a = log_shape(alpha, np.pi * np.tanh(s))
    needed = log_a < np.log(50 / _SERIES_DEPTH)
    return np.expm1(log_a[needed]), step / np.cosh(s[needed]) ** 2


def _integral(alpha: float, m: Floats, power: int) -> Floats:
    """The mean over φ of a^power exp(−m(a − 1))."""
    excess, weights = _rule(alpha)
    weights = weights * (1 + excess) ** power
    result = np.empty_like(m)
    for start in range(0, len(m), 256):
        part = slice(start, start + 256)
        result[part] = (np.exp(-m[part, None] * excess) * weights).sum(axis=1)
    return result
