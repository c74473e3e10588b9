"""Fit the marks to a graph's weights: u = Σ w / Σ r, and α by likelihood.

In units of u, a weight z from n = k + 1 events has a density in proportion to
√α exp(−αq/2) rᵏ/k!, with q = (z − n)²/z. So the likeliest α is 1 over the mean of E[q | z].
"""

from math import exp, log

import numpy as np
from scipy import sparse

from netrenorm.numerics.adjacency import listed_edges, listed_weights
from netrenorm.numerics.delta_solver import solve_for_delta
from netrenorm.numerics.marks import Marks, require_finite
from netrenorm.numerics.pair_sums import row_rates
from netrenorm.numerics.rates import Floats, Terms, from_log, is_directed, summed_logs
from netrenorm.numerics.threads import in_threads, spans

_PIECE = 1 << 14
_PILOT_LINKS = 1 << 11
# Up to this ratio of the first two terms, the sum over k starts at 0 and needs no logarithms.
_MOST_SUMMED = 12.0
_STEPS = np.arange(-12.0, 13)[:, np.newaxis]


def loop_marks(terms: Terms) -> Floats:
    """The expected number of marks on each self-loop."""
    directed = is_directed(terms)
    return np.sum(
        [t.loop_rates() * (2 if directed and not t.one_way else 1) for t in terms], axis=0
    )


def fit_marks(terms: Terms, graph: sparse.csr_array, self_loops: bool) -> Marks:
    directed = is_directed(terms)
    edges, weights = listed_edges(graph, directed), listed_weights(graph, directed)
    total = row_rates(terms).sum() / (1 if directed else 2)
    if self_loops:
        total += loop_marks(terms).sum()
    require_finite(total)
    apart = edges[:, 0] != edges[:, 1]
    weight = weights.sum() if self_loops else weights[apart].sum()
    logs = np.concatenate(
        [[], *(summed_logs(terms, *edges[span].T) for span in spans(len(edges), _PIECE))]
    )
    impossible = (logs == -np.inf) & (apart | self_loops)
    if impossible.any():
        i, j = edges[impossible.argmax()]
        raise ValueError(
            f"the graph has a weight between nodes {i} and {j}, which the model never links: "
            "their fitness or dyadic factor is 0"
        )
    # Marks that come in twos, on the self-loops of a model with reciprocity, follow another law.
    if not self_loops or len({term.one_way for term in terms}) > 1:
        logs, weights = logs[apart], weights[apart]
    if not len(weights):
        raise ValueError("the graph has no link to take weights from")
    mean = float(weight / total)
    return Marks(mean, _likeliest_shape(from_log(np.maximum(logs, -700)), weights / mean))


def _likeliest_shape(rates: Floats, z: Floats) -> float:
    if len(z) > 4 * _PILOT_LINKS:
        every = max(len(z) // (1 << 17), 1) if len(z) > 1 << 19 else len(z) // _PILOT_LINKS
        start = log(_solve(rates[::every], z[::every], None, np.inf))
        return _solve(rates, z, start, 1e12)
    return _solve(rates, z, None, 1e12)


def _solve(rates: Floats, z: Floats, start: float | None, most: float) -> float:
    def equation(log_shape: float) -> tuple[float, float]:
        if log_shape > log(1e12):
            if most == np.inf:
                return 0, 1
            raise ValueError(
                "the weights have no spread beyond what their rates explain, so they cannot tell "
                "the marks' shape: model the links alone"
            )
        shape = exp(log_shape)
        parts = in_threads(
            lambda span: _moments(rates[span], z[span], shape), spans(len(z), _PIECE)
        )
        mean, variance = np.sum(parts, axis=0).tolist()
        return log(max(shape * mean / len(z), 1e-300)), 1 - shape * variance / (2 * mean or 1)

    if start is None:
        start = -log(max(float(np.mean((z - 1 - rates) ** 2 / z)), 1e-3))
    return solve_for_delta(equation, start)


def _moments(rates: Floats, z: Floats, shape: float) -> Floats:
    """The sums over links of the mean and the variance of q."""
    with np.errstate(over="ignore"):
        ratio = rates * np.exp(shape * (1 - 1.5 / z))
    near = ratio <= _MOST_SUMMED
    total = _from_zero(ratio[near], z[near], shape)
    return total if near.all() else total + _around_mode(rates[~near], z[~near], shape)


def _from_zero(ratio: Floats, z: Floats, shape: float) -> Floats:
    """Each term follows from the last by multiplication, and a link drops out once they fade."""
    # With the links in falling order of their ratio's octave, those still going come first.
    order = np.argsort(-np.frexp(np.maximum(ratio, 1e-30))[1].astype(np.int8), kind="stable")
    term, ratio, z = np.ones(len(z)), ratio[order], z[order]
    decay, base = np.exp(-shape / z), (z - 1) ** 2 / z
    sums = np.zeros((3, len(z)))
    sums[0] = 1
    going, k = len(z), 0
    while going:
        k += 1
        term = term[:going] * ratio[:going]
        term /= k
        ratio = ratio[:going] * decay[:going]
        rise = (k * (k + 2.0)) / z[:going] - 2 * k
        weighted = term * rise
        sums[0, :going] += term
        sums[1, :going] += weighted
        sums[2, :going] += weighted * rise
        live = term > 1e-12
        going = going - int(live[::-1].argmax()) if live.any() else 0
    mean = sums[1] / sums[0]
    return np.array([(base + mean).sum(), (sums[2] / sums[0] - mean**2).sum()])


def _around_mode(rates: Floats, z: Floats, shape: float) -> Floats:
    """The terms are log-concave in n. Where they spread over many n, a few evenly spaced ones
    give their moments to 1e-10, as the trapezoid rule does for a bell.
    """
    from scipy.special import gammaln

    # The mode solves ln(m/r) + α(m + 1/2 − z)/z = 0 in m = n − 1/2, which is convex in ln m.
    log_rates = np.log(rates)
    middle = np.minimum(log_rates + shape, np.log(np.maximum(rates, z)))
    middle = np.minimum(middle, np.log(z * (1 + np.maximum(log_rates, 0) / shape) + 1))
    for _ in range(60):
        pull = shape * np.exp(middle) / z
        step = (middle - log_rates + pull + shape * (0.5 / z - 1)) / (1 + pull)
        middle -= step
        if np.abs(step).max() < 1e-13:
            break
    mode = np.maximum(np.rint(np.exp(middle) + 0.5), 1)
    spread = (1 / mode + shape / z) ** -0.5
    offsets = _STEPS * np.maximum(np.ceil(spread * 0.6), 1)
    n = np.maximum(mode + offsets, 1)
    # Among very many events, differences of ln Γ would be mostly rounding: use their series.
    ratio = offsets / mode
    series = offsets * (ratio * (0.5 - ratio / 6 + ratio**2 / 12) - (0.5 - ratio / 4) / mode)
    falls = np.where(mode > 1e6, series, gammaln(n) - gammaln(mode) - offsets * np.log(mode))
    rise = offsets * (offsets + 2 * (mode - z)) / z
    logs = offsets * (log_rates - np.log(mode)) - falls - shape * rise / 2
    logs[mode + offsets < 1] = -np.inf
    chances = np.exp(logs - logs.max(axis=0))
    chances /= chances.sum(axis=0)
    mean = (chances * rise).sum(axis=0)
    return np.array([((z - mode) ** 2 / z + mean).sum(), (chances * (rise - mean) ** 2).sum()])
