"""Independent one-sided stable variables, drawn given their sum.

Two children with shares p and q of the parent's γ^α have the joint density ρ₁(x₁) ρ₂(x − x₁).
It depends on the parent only through its depth m (see `kanter`). Three exact samplers
draw ln(x₁/x₂), a form in which a tiny child keeps its relative precision. Arrays named `log_p`
hold ln p and ln q in two rows, with a column for each parent.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import erf, erfinv, expit, log_expit

from netrenorm.numerics import kanter
from netrenorm.numerics.kanter import Floats

# Each rejection sampler accepts about one proposal in ten, or more, on its side of this depth.
_SWITCH_DEPTH = 0.1
# For every α the density falls as x grows past this depth: the mode's depth exceeds 0.45.
_FALLING_DEPTH = 0.4
# Deeper than this, rounding errors outweigh the spread of the children around their shares.
_MAX_DEPTH = 1e28
_BATCH = 1 << 14

# From the numbers of some parents to a proposal for each, and its log chance of acceptance.
Proposal = Callable[[NDArray[np.intp]], tuple[Floats, Floats]]


def log_children(
    alpha: float, log_x: Floats, log_weights: Floats, rng: np.random.Generator
) -> Floats:
    """ln x of the children, given ln x of each parent and a row of ln γ^α for its children.

    Neighbours are paired up, their sums are drawn first, and then each sum is split in two.
    """
    count = log_weights.shape[1]
    if count == 1:
        return log_x[:, None]
    pairs = count // 2
    both = np.stack([log_weights[:, 0 : 2 * pairs : 2], log_weights[:, 1 : 2 * pairs : 2]])
    merged = np.logaddexp(both[0], both[1])
    sums = log_children(alpha, log_x, np.hstack([merged, log_weights[:, 2 * pairs :]]), rng)

    log_u = merged - alpha * sums[:, :pairs] - kanter.log_cosine(alpha)
    log_m = np.minimum(kanter.log_depth(alpha, log_u), np.log(_MAX_DEPTH)).ravel()
    gap = (both[0] - both[1]).ravel()
    log_p = log_expit(np.stack([gap, -gap]))
    odds: Floats = np.empty(len(log_m))
    for start in range(0, len(odds), _BATCH):
        part = slice(start, start + _BATCH)
        odds[part] = _log_odds(alpha, log_m[part], log_p[:, part], rng)
    odds = odds.reshape(-1, pairs)

    result = np.empty(log_weights.shape)
    result[:, 0 : 2 * pairs : 2] = sums[:, :pairs] + log_expit(odds)
    result[:, 1 : 2 * pairs : 2] = sums[:, :pairs] + log_expit(-odds)
    result[:, 2 * pairs :] = sums[:, pairs:]
    return result


def _log_odds(alpha: float, log_m: Floats, log_p: Floats, rng: np.random.Generator) -> Floats:
    if alpha == 0.5:
        return _levy(log_m, log_p, rng)
    odds = np.empty(len(log_m))
    large = log_m < np.log(_SWITCH_DEPTH)
    for sampler, chosen in (_one_giant, large), (_shared, ~large):
        propose = sampler(alpha, log_m[chosen], log_p[:, chosen], rng)
        odds[chosen] = _by_rejection(propose, int(chosen.sum()), rng)
    return odds


def _by_rejection(propose: Proposal, parents: int, rng: np.random.Generator) -> Floats:
    odds, waiting = np.empty(parents), np.arange(parents)
    while len(waiting):
        # The last few parents get several tries at once, since a round costs more than they do.
        each = min(max(1, 1024 // len(waiting)), 32)
        proposal, log_chance = propose(np.repeat(waiting, each))
        accepted = (-rng.standard_exponential(len(proposal)) < log_chance).reshape(-1, each)
        done = accepted.any(axis=1)
        odds[waiting[done]] = proposal.reshape(-1, each)[done, accepted.argmax(axis=1)[done]]
        waiting = waiting[~done]
    return odds


def _levy(log_m: Floats, log_p: Floats, rng: np.random.Generator) -> Floats:
    """α = 1/2. With x₁/x₂ = (p/q) eᵗ, the variable 8mpq sinh²(t/2) is χ² with one degree."""
    normal = np.abs(rng.standard_normal(len(log_m)))
    log_sinh = np.log(normal) - (np.log(8) + log_m + log_p.sum(axis=0)) / 2
    size = 2 * np.logaddexp(log_sinh, np.logaddexp(0, 2 * log_sinh) / 2)
    p, q = np.exp(log_p)
    upwards = rng.random(len(log_m)) < p * expit(size) + q * expit(-size)
    return log_p[0] - log_p[1] + np.where(upwards, size, -size)


def _shared(alpha: float, log_m: Floats, log_p: Floats, rng: np.random.Generator) -> Proposal:
    return lambda tries: _propose_shared(alpha, log_m[tries], log_p.take(tries, axis=1), rng)


def _propose_shared(
    alpha: float, log_m: Floats, log_p: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A proposal and its log chance of acceptance, for a parent of ordinary or small fitness.

    Write the children's exponentials in Kanter's formula as TV₁ and TV₂, with V₁ + V₂ = 1.
    With β = α/(1−α), the children are proportional to the terms of G = Σ pⱼ (pⱼ a(φⱼ)/Vⱼ)^(1/β).
    Their sum fixes T = m G^β, and gives (φ₁, φ₂, V) a density proportional to T² exp(−T).

    For m ≤ 2 the proposal is uniform. Beyond, a power mean exceeds the geometric mean, so
    ln(T/m) ≥ L = Σ pⱼ (αφⱼ²/2 + ln(pⱼ/Vⱼ)), and exp(−(m−2)L) is an envelope: half-normal angles
    and a Dirichlet V.
    """
    beta = alpha / (1 - alpha)
    m, p = np.exp(log_m), np.exp(log_p)
    tilt = np.maximum(m - 2, 0)
    sharpness = np.maximum(np.sqrt(tilt * p * alpha / 2), 1e-10)
    angle = erfinv(rng.random(p.shape) * erf(np.pi * sharpness)) / sharpness
    angle = np.minimum(angle, np.pi)
    v = rng.standard_gamma(1 + tilt * p)
    v /= v.sum(axis=0)

    # Each sum below has terms of one sign, so ln(T/m) is still precise when multiplied by m.
    log_ratio = np.log(v) - log_p
    divergence = _mean_convexity(log_p, log_ratio)
    log_a = kanter.log_shape(alpha, angle)
    log_geometric = divergence + (p * log_a).sum(axis=0)
    lower_bound = divergence + (p * alpha * angle**2 / 2).sum(axis=0)
    exponent = (log_a - log_ratio - log_geometric) / beta
    with np.errstate(over="ignore", invalid="ignore"):
        growth = log_geometric + beta * np.log1p(_mean_convexity(log_p, exponent))
        log_chance = np.where(
            m > 2,
            2 * growth - m * np.expm1(growth) + tilt * lower_bound,
            2 * (log_m + growth - np.log(2)) - m * np.exp(growth) + 2,
        )
    log_terms = log_p + exponent
    return log_terms[0] - log_terms[1], log_chance


def _mean_convexity(log_p: Floats, t: Floats) -> Floats:
    """Σ pⱼ (exp(tⱼ) − 1 − tⱼ), also where pⱼ underflows and exp(tⱼ) overflows."""
    p = np.exp(log_p)
    near = p * (np.expm1(np.minimum(t, 1)) - t)
    return np.where(t < 1, near, np.exp(log_p + t) - p * (1 + t)).sum(axis=0)


def _one_giant(alpha: float, log_m: Floats, log_p: Floats, rng: np.random.Generator) -> Proposal:
    """The proposal for parents in the upper tail.

    Give each child a threshold past its mode, such that the two add up to the parent. Exactly one
    child exceeds its threshold, and there its density is at most the one at the threshold. Pick
    that child in proportion to this bound, draw the other freely, and accept by the density of
    what remains. Fitness is in units of the parent's.
    """
    log_u = kanter.log_smallness(alpha, log_m) + log_p
    falling = np.exp((log_u - kanter.log_smallness(alpha, np.log([_FALLING_DEPTH]))) / alpha)
    threshold = falling + (1 - falling.sum(axis=0)) / 2

    def log_pdf(log_u: Floats, x: Floats) -> Floats:
        return kanter.log_density(alpha, log_u - alpha * np.log(x)) - np.log(x)

    bound = log_pdf(log_u, threshold)
    second = expit(bound[1] - bound[0])

    def propose(parent: NDArray[np.intp]) -> tuple[Floats, Floats]:
        giant = (rng.random(len(parent)) < second[parent]).astype(np.intp)
        log_other = (log_u[1 - giant, parent] - kanter.draw(alpha, len(parent), rng)) / alpha
        rest = -np.expm1(np.minimum(log_other, 0))
        possible = rest > threshold[giant, parent]
        rest = np.where(possible, rest, 1)
        log_chance = log_pdf(log_u[giant, parent], rest) - bound[giant, parent]
        odds = np.log(rest) - log_other
        return np.where(giant == 0, odds, -odds), np.where(possible, log_chance, -np.inf)

    return propose
