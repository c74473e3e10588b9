"""Counts and exposures of links, and how widely their ratios vary."""

from math import exp, expm1, lgamma, log, log1p

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.ordering import Nodes

Floats = NDArray[np.float64]

# A float's leading 17 bits cut each doubling into 32 bins. These span 2^-24 to 2^40.
_FIRST_BIN, _BINS = (1023 - 24) << 5, 64 << 5
_GOLDEN = 0.6180339887498949


@kernel
def add_listed_pairs(
    pairs: Nodes, links: int, rates: Floats, cells: Nodes, first: Floats, second: Floats
) -> None:
    """Add each pair's count, and the rate that it does not expose, to rows of `first`.

    The row is its cell or, with no `cells`, its source, and then also its target in `second`.
    The leading `links` pairs are links, each as the Poisson observation that has the slope and
    curvature of ln(1 − exp(−r)). The others are missing, and expose nothing.
    """
    for k in range(len(pairs)):
        rate = rates[k]
        count, unexposed = 0.0, rate
        if k < links:
            r = min(rate, 30.0)
            # Its series is exact to 2e-7 here, and most links of a sparse graph are.
            events = 1 + r * (0.5 + r / 12) if r < 0.1 else -r / expm1(-r)
            count = events * (events - r)
            unexposed = rate - (events - r) * (events - 1)
        if len(cells):
            first[cells[k], 0] += count
            first[cells[k], 1] += unexposed
        else:
            first[pairs[k, 0], 0] += count
            first[pairs[k, 0], 1] += unexposed
            second[pairs[k, 1], 0] += count
            second[pairs[k, 1], 1] += unexposed


@kernel
def listed_rates(
    pairs: Nodes, cells: Nodes, dyadic: Floats, x: Floats, y: Floats, f: Floats, rates: Floats
) -> None:
    """Fill in x_i y_j f for each pair, times its entry of `dyadic` unless that is empty."""
    for k in range(len(pairs)):
        rates[k] = x[pairs[k, 0]] * y[pairs[k, 1]] * f[cells[k]]
    for k in range(len(dyadic)):
        rates[k] *= dyadic[k]


@kernel
def dense_group_sums(
    dyadic: Floats, x: Floats, y: Floats, labels: Nodes, f: Floats
) -> tuple[Floats, Floats, Floats]:
    """Sums of the finite rates x_i y_j f d_ij, i ≠ j: by pair of groups, source and target."""
    by_groups, by_source, by_target = np.zeros(f.shape), np.zeros(len(x)), np.zeros(len(x))
    for i in range(len(x)):
        own, total = labels[i], 0.0
        for j in range(len(x)):
            if j != i and dyadic[i, j] < np.inf:
                rate = x[i] * y[j] * f[own, labels[j]] * dyadic[i, j]
                by_groups[own, labels[j]] += rate
                by_target[j] += rate
                total += rate
        by_source[i] = total
    return by_groups, by_source, by_target


@kernel
def likeliest_shape(counts: Floats, exposures: Floats) -> float:
    """The likeliest a, if count ~ Poisson(exposure g) and g ~ Gamma(a, rate a).

    The likelihood is a sum over counts plus one over exposures, so each is binned alone.
    """
    bins = np.zeros((_BINS, 5))
    count_bits, exposure_bits = counts.view(np.int64), exposures.view(np.int64)
    for k in range(len(counts)):
        if counts[k] > 0:
            row = min(max((count_bits[k] >> 47) - _FIRST_BIN, 0), _BINS - 1)
            bins[row, 0] += 1
            bins[row, 1] += counts[k]
        row = min(max((exposure_bits[k] >> 47) - _FIRST_BIN, 0), _BINS - 1)
        bins[row, 2] += 1
        bins[row, 3] += exposures[k]
        bins[row, 4] += counts[k]
    # SciPy's minimizers would hold the GIL, for most of a small tree's time.
    low, high = -6.0, 9.0
    best = low + _GOLDEN * (high - low)
    most = _log_marginal(bins, exp(best))
    while high - low > 0.05:
        trial = low + high - best
        score = _log_marginal(bins, exp(trial))
        if score > most:
            best, most, trial = trial, score, best
        low, high = (trial, high) if trial < best else (low, trial)
    return exp(best)


@kernel
def _log_marginal(bins: Floats, a: float) -> float:
    total, log_a, log_gamma = 0.0, log(a), lgamma(a)
    for row in range(len(bins)):
        if bins[row, 0]:
            total += bins[row, 0] * (lgamma(a + bins[row, 1] / bins[row, 0]) - log_gamma)
            total -= bins[row, 1] * log_a
        if bins[row, 2]:
            total -= (a * bins[row, 2] + bins[row, 4]) * log1p(bins[row, 3] / bins[row, 2] / a)
    return total
