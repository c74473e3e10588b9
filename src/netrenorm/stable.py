"""One-sided α-stable fitness, the only kind whose law survives coarse-graining.

The scale γ is the paper's: the Laplace transform is exp(−(γt)^α / cos(πα/2)), and α = 1/2 gives
the Lévy density √(γ/2π) exp(−γ/2x) / x^(3/2). α is one number from 0.01 to 0.99. The other
arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from netrenorm.numerics import bridge, kanter
from netrenorm.numerics.alignment import aligned, row_numbers
from netrenorm.numerics.kanter import Floats, checked_alpha, checked_positive
from netrenorm.numerics.labels import block_index

__all__ = ["cdf", "laplace", "pdf", "renormalized_gamma", "sample", "sf", "split"]


def sample(
    alpha: float,
    gamma: ArrayLike,
    size: int | tuple[int, ...],
    rng: np.random.Generator | int,
) -> Floats:
    """Draw independent fitness values by Kanter's formula. `rng` is a generator or a seed.

    A draw beyond the range of floating point raises ValueError. With γ = 1 its chance is about
    10^(−308α): 1e-31 for α = 0.1.

    >>> fitness = sample(0.5, 1.0, 100_000, np.random.default_rng(0))
    >>> print(f"{np.mean(fitness > 100):.2f} {sf(100, 0.5, 1.0):.2f}")
    0.08 0.08
    """
    alpha = checked_alpha(alpha)
    log_gamma = np.log(np.broadcast_to(checked_positive("gamma", gamma), size))
    log_u = kanter.draw(alpha, size, np.random.default_rng(rng))
    return _representable(log_gamma - (log_u + kanter.log_cosine(alpha)) / alpha)


def pdf(x: ArrayLike, alpha: float, gamma: ArrayLike) -> Floats:
    """The density ρ(x), which falls as x^(−1−α).

    >>> print(f"{pdf(1.0, 0.5, 1.0):.6f} {np.exp(-1 / 2) / np.sqrt(2 * np.pi):.6f}")
    0.241971 0.241971
    """
    log_density = kanter.log_density(alpha, _log_smallness(x, alpha, gamma))
    x = np.asarray(x, dtype=np.float64)
    return np.exp(log_density - np.log(np.where(x > 0, x, 1)))


def cdf(x: ArrayLike, alpha: float, gamma: ArrayLike) -> Floats:
    """The chance of a fitness of at most x. For α = 1/2 it is erfc √(γ/2x).

    >>> print(f"{cdf(0.01, 0.5, 1.0):.6e}")
    1.523971e-23
    """
    return kanter.tails(alpha, _log_smallness(x, alpha, gamma))[0][()]


def sf(x: ArrayLike, alpha: float, gamma: ArrayLike) -> Floats:
    """The chance of a fitness above x, which tends to (γ/x)^α / (Γ(1−α) cos(πα/2)).

    >>> print(f"{sf(1e30, 0.7, 1.0):.6e}")
    7.362990e-22
    """
    return kanter.tails(alpha, _log_smallness(x, alpha, gamma))[1][()]


def laplace(t: ArrayLike, alpha: float, gamma: ArrayLike) -> Floats:
    """The mean of exp(−tx) for t ≥ 0: exp(−(γt)^α / cos(πα/2)).

    >>> print(f"{laplace(2.0, 0.5, 1.0):.6f} {np.exp(-2):.6f}")
    0.135335 0.135335
    """
    alpha, gamma = checked_alpha(alpha), checked_positive("gamma", gamma)
    t = np.asarray(t, dtype=np.float64)
    if not np.all(t >= 0):
        raise ValueError("t must not be negative or NaN.")
    with np.errstate(over="ignore"):
        return np.exp(-(gamma**alpha) * t**alpha / np.exp(kanter.log_cosine(alpha)))


def renormalized_gamma(alpha: float, gamma: ArrayLike, labels: ArrayLike) -> Floats:
    """The scale of each block's fitness, (Σ γ^α)^(1/α), in the sorted order of the labels.

    >>> renormalized_gamma(0.5, 1.0, ["b", "a", "b", "b"])
    array([1., 9.])
    """
    _, (gamma, labels) = aligned(gamma=gamma, labels=labels)
    alpha, gamma = checked_alpha(alpha), checked_positive("gamma", gamma)
    shape = np.shape(labels)
    if len(shape) != 1 or gamma.shape not in {(), shape}:
        raise ValueError("Give one label for each node, and one gamma for each node or for all.")
    blocks, _ = block_index(labels, shape[0])
    with np.errstate(over="ignore"):
        result = np.bincount(blocks, np.broadcast_to(gamma**alpha, shape)) ** (1 / alpha)
    return checked_positive("The blocks' gamma", result)


def split(
    fitness: ArrayLike, alpha: float, child_gammas: ArrayLike, rng: np.random.Generator | int
) -> Floats:
    """Draw the children's fitness given their parent's: a row a parent, a column a child.

    The law is that of independent stable children conditioned on their sum, ∏ ρ(xⱼ; γⱼ) on
    Σ xⱼ = x, and it is sampled exactly. `child_gammas` has one γ for each child, or a row of them
    for each parent. Added from left to right, each row gives its parent to the last bit.

    >>> children = split([3.0, 1e40], 0.7, [1.0, 1.0, 2.0], np.random.default_rng(0))
    >>> children.shape, children.sum(axis=1).tolist()
    ((2, 3), [3.0, 1e+40])
    """
    alpha, rng = checked_alpha(alpha), np.random.default_rng(rng)
    if hasattr(child_gammas, "columns"):
        _, (fitness, rows) = aligned(fitness=fitness, child_gammas=row_numbers(child_gammas))
        child_gammas = np.asarray(child_gammas)[rows]
    parents = np.atleast_1d(checked_positive("fitness", fitness))
    gammas = checked_positive("child_gammas", child_gammas)
    if parents.ndim != 1:
        raise ValueError("fitness must be a vector, with one value for each parent.")
    if gammas.ndim == 0 or gammas.shape[-1] == 0 or gammas.shape[:-1] not in {(), parents.shape}:
        raise ValueError(
            "child_gammas must hold one gamma for each child, or a row of them for each parent."
        )
    log_weights = np.broadcast_to(alpha * np.log(gammas), (len(parents), gammas.shape[-1]))
    children = _representable(bridge.log_children(alpha, np.log(parents), log_weights, rng))
    _settle_rounding(children, parents, rng)
    # Column-major, so that NumPy's sum along a row also adds from left to right, not pairwise.
    return np.asfortranarray(children)


def _settle_rounding(children: Floats, parents: Floats, rng: np.random.Generator) -> None:
    """Move the last bits of the children, mainly the largest, until each row adds up exactly."""
    children *= (parents / children.sum(axis=1))[:, None]
    largest = children.argmax(axis=1)
    rows = np.arange(len(parents))
    for attempt in range(1000):
        missing = parents[rows] - children[rows].cumsum(axis=1)[:, -1]
        rows, missing = rows[missing != 0], missing[missing != 0]
        if not len(rows):
            return
        children[rows, largest[rows]] += missing
        if attempt % 3 == 2:
            # Rounding ties to even can make the sum skip the parent, until a sibling moves.
            stuck = children[rows]
            children[rows] += np.spacing(stuck) * rng.integers(-1, 2, stuck.shape)
    raise ArithmeticError(f"The children of fitness {parents[rows[0]]!r} do not add up to it.")


def _log_smallness(x: ArrayLike, alpha: float, gamma: ArrayLike) -> Floats:
    alpha, gamma = checked_alpha(alpha), checked_positive("gamma", gamma)
    x = np.asarray(x, dtype=np.float64)
    if np.isnan(x).any():
        raise ValueError("x must not be NaN.")
    # The ratio could overflow, and a difference of two large logarithms would lose digits.
    (top, top_power), (bottom, bottom_power) = np.frexp(gamma), np.frexp(np.where(x > 0, x, 0))
    with np.errstate(divide="ignore"):
        log_ratio = np.log(top / bottom) + (top_power - bottom_power) * np.log(2)
    return np.asarray(alpha * log_ratio - kanter.log_cosine(alpha))


def _representable(log_fitness: Floats) -> Floats:
    with np.errstate(over="ignore"):
        fitness = np.exp(log_fitness)
    if not np.all(np.isfinite(fitness) & (fitness >= np.finfo(np.float64).tiny)):
        raise ValueError(
            "A fitness fell outside the range of floating point. "
            "Use a larger alpha, or a gamma closer to 1."
        )
    return fitness
