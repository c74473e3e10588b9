"""What a link's weight says about its number of events.

In units of the mean mark, a weight z gives n = k + 1 events a chance in proportion to
exp(−αq/2) rᵏ/k!, with the misfit q = (z − n)²/z. This is log-concave in n.
"""

import numpy as np

from netrenorm.numerics.rates import Floats

# Up to about this many events the terms are added one by one. Beyond, they form a bell.
_MOST_SUMMED = 30.0
_STEPS = np.arange(-30.0, 31)[:, np.newaxis]


def misfit_moments(rates: Floats, z: Floats, shape: float) -> Floats:
    """The sums over links of the mean and the variance of q."""
    with np.errstate(over="ignore"):
        ratio = rates * np.exp(shape * (1 - 1.5 / z))
    few = ratio <= _MOST_SUMMED
    total = _from_one(ratio[few], z[few], shape)
    if few.all():
        return total
    rates, z = rates[~few], z[~few]
    peak = _peak(rates, z, shape)
    wide = (peak > _MOST_SUMMED) & (1 / peak + shape / z < 0.8)
    total += _of_bell(peak[wide], z[wide], shape)
    if wide.all():
        return total
    return total + _around_peak(peak[~wide], rates[~wide], z[~wide], shape)


def _from_one(ratio: Floats, z: Floats, shape: float) -> Floats:
    """`ratio` is the second term over the first. Each follows from the last, until they fade."""
    # With the links in falling order of their ratio's octave, those still going come first.
    order = np.argsort(-np.frexp(np.maximum(ratio, 1e-30))[1].astype(np.int8), kind="stable")
    term, ratio, z = np.ones(len(z)), ratio[order], z[order]
    decay, inverse = np.exp(-shape / z), 1 / z
    sums = np.zeros((3, len(z)))
    sums[0] = 1
    going, k = len(z), 0
    while going:
        k += 1
        term = term[:going]
        term *= ratio[:going]
        term *= 1 / k
        ratio[:going] *= decay[:going]
        rise = k * (k + 2.0) * inverse[:going] - 2 * k
        weighted = term * rise
        sums[0, :going] += term
        sums[1, :going] += weighted
        sums[2, :going] += weighted * rise
        live = term > 1e-9 * sums[0, :going]
        going = going - int(live[::-1].argmax()) if live.any() else 0
    mean = sums[1] / sums[0]
    return np.array([((z - 1) ** 2 / z + mean).sum(), (sums[2] / sums[0] - mean**2).sum()])


def _peak(rates: Floats, z: Floats, shape: float) -> Floats:
    """m = n − 1/2 at the peak: the root of ln(m/r) + α(m + 1/2 − z)/z, which is convex in ln m."""
    # Newton's method starts at an upper bound, and works on m itself to keep all its digits.
    with np.errstate(over="ignore"):
        peak = np.minimum(rates * np.exp(shape), np.maximum(rates, z))
    peak = np.minimum(peak, z * (1 + np.maximum(np.log(rates), 0) / shape) + 1)
    for _ in range(100):
        step = (np.log(peak / rates) + shape * (peak - z + 0.5) / z) / (1 + shape * peak / z)
        peak = np.maximum(peak * np.exp(-step), 1e-3)
        if (np.abs(step) * np.sqrt(peak)).max(where=peak > 1e-3, initial=0) < 1e-5:
            break
    return peak


def _of_bell(peak: Floats, z: Floats, shape: float) -> Floats:
    """Laplace's expansion, whose relative error falls as the square of the number of events."""
    share = 1 / (1 + shape * peak / z)
    gap = peak - z + (1 + share**2) / 2
    variance, third = peak * share + share**3 * (share - 1), peak * share**3
    spread = 4 * gap * (gap * variance + third) + 2 * variance**2
    return np.array([((gap**2 + variance) / z).sum(), (spread / z**2).sum()])


def _around_peak(peak: Floats, rates: Floats, z: Floats, shape: float) -> Floats:
    """Where only the numbers nearest the peak count."""
    mode = np.maximum(np.rint(peak + 0.5), 1 - _STEPS.min())
    rise = _STEPS * (_STEPS + 2 * (mode - z)) / z
    ratios = np.log(rates / np.maximum(mode + _STEPS - 1, 1))
    logs = np.cumsum(ratios, axis=0) - shape * rise / 2
    chances = np.exp(logs - logs.max(axis=0))
    chances /= chances.sum(axis=0)
    misfit = (z - mode - _STEPS) ** 2 / z
    mean = (chances * misfit).sum(axis=0)
    return np.array([mean.sum(), (chances * (misfit - mean) ** 2).sum()])
