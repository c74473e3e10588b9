"""The annealed model: stable fitness, f = 1, and links with probability 1 − exp(−δxy).

The closed forms hold for every α from 0.01 to 0.99, with γ the scale of the fitness at the level
in question. Apart from the fitness itself they depend on γ and δ only through the coupling
ε = (δγ²)^α / cos²(πα/2). α is one number; the other arguments broadcast.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln

from netrenorm import stable
from netrenorm.numerics import kanter
from netrenorm.numerics.alignment import aligned, row_numbers
from netrenorm.numerics.kanter import Floats, checked_alpha, checked_positive

if TYPE_CHECKING:
    from scipy.sparse import csr_array

__all__ = [
    "FineGraining",
    "cutoff_factors",
    "degree_pdf",
    "degree_sf",
    "delta_for_density",
    "expected_density",
    "fine_grain",
    "reduced_degree",
    "reduced_degree_pdf",
    "reduced_degree_sf",
]


def reduced_degree(x: ArrayLike, alpha: float, gamma: ArrayLike, delta: ArrayLike) -> Floats:
    """The expected k/(N−1) of a node of fitness x: κ(x) = 1 − exp(−(δγx)^α / cos(πα/2)).

    >>> print(f"{reduced_degree(2.0, 0.5, 1.0, 1e-10):.4e}")
    2.0000e-05
    """
    alpha = checked_alpha(alpha)
    x = np.asarray(x, dtype=np.float64)
    if not np.all(x >= 0):
        raise ValueError("x must not be negative or NaN.")
    log_scale = np.log(checked_positive("gamma", gamma)) + np.log(checked_positive("delta", delta))
    with np.errstate(divide="ignore", over="ignore"):
        return -np.expm1(-np.exp(alpha * (log_scale + np.log(x)) - kanter.log_cosine(alpha)))


def reduced_degree_sf(kappa: ArrayLike, alpha: float, gamma: ArrayLike, delta: ArrayLike) -> Floats:
    """The share of nodes whose expected reduced degree is at least κ. It falls as 1/κ.

    For α = 1/2 it is erf(γ√δ / −ln(1−κ)).

    >>> print(reduced_degree_sf([0, 1e-3, 1e-2, 1], 0.5, 1.0, 1e-10).round(4))
    [1.     0.0113 0.0011 0.    ]
    """
    log_u = _log_coupling(alpha, gamma, delta) - _log_rate(kappa)
    return kanter.tails(alpha, np.asarray(log_u))[1][()]


def reduced_degree_pdf(
    kappa: ArrayLike, alpha: float, gamma: ArrayLike, delta: ArrayLike
) -> Floats:
    """The density Q(κ) = A(κ) B(κ) of the expected reduced degree; 0 outside 0 < κ < 1.

    >>> print(reduced_degree_pdf([1e-3, 1e-2], 0.5, 1.0, 1e-10).round(3))
    [11.283  0.113]
    """
    log_rate = _log_rate(kappa)
    inside = np.isfinite(log_rate)
    log_rate = np.where(inside, log_rate, 0)
    log_u = np.asarray(_log_coupling(alpha, gamma, delta) - log_rate)
    log_q = kanter.log_density(alpha, log_u) - np.log(alpha) - log_rate + np.exp(log_rate)
    return np.where(inside, np.exp(log_q), 0)[()]


def degree_pdf(
    k: ArrayLike, alpha: float, gamma: ArrayLike, delta: ArrayLike, nodes: int
) -> Floats:
    """The density of the expected degree among N nodes: P(k) = Q(k/(N−1)) / (N−1).

    >>> print(f"{degree_pdf(10, 0.5, 1.0, 1e-10, nodes=10_001):.4e}")
    1.1283e-03
    """
    if not nodes >= 2:
        raise ValueError(f"nodes must be at least 2, not {nodes}.")
    kappa = np.asarray(k, dtype=np.float64) / (nodes - 1)
    return reduced_degree_pdf(kappa, alpha, gamma, delta) / (nodes - 1)


def degree_sf(k: ArrayLike, alpha: float, gamma: float, delta: float, nodes: int) -> Floats:
    """The chance that a node has at least k links to the N − 1 others. It is exact for every N.

    Given its fitness, a node's degree is binomial with the chance κ(x), and this is the mixture
    of those laws over Q(κ). `reduced_degree_sf` is its limit for many nodes.

    >>> print(degree_sf([1, 10, 100], 0.5, 1.0, 1e-10, nodes=10_001).round(4))
    [0.2842 0.0125 0.0011]
    """
    if not nodes >= 2:
        raise ValueError(f"nodes must be at least 2, not {nodes}.")
    whole = np.ceil(np.asarray(k, dtype=np.float64))
    if np.isnan(whole).any():
        raise ValueError("The degree must not be NaN.")
    log_coupling = float(_log_coupling(alpha, gamma, delta))
    shares = [
        kanter.degree_tail(alpha, log_coupling, m, nodes - m) if 0 < m < nodes else float(m <= 0)
        for m in whole.ravel()
    ]
    return np.reshape(shares, whole.shape)[()]


def cutoff_factors(
    kappa: ArrayLike, alpha: float, gamma: ArrayLike, delta: ArrayLike
) -> tuple[Floats, Floats]:
    """The factors A and B of Q(κ), for 0 < κ < 1.

    B = ε / (Γ(1−α) (1−κ) ln²(1−κ)) is the power law κ⁻² with its upper cut-off. A = Q/B is the
    lower cut-off, which tends to 1. For α = 1/2 it is exp(−δγ² / ln²(1−κ)); for larger α it
    passes through a peak above 1.

    >>> lower, tail = cutoff_factors(1e-5, 0.5, 1.0, 1e-10)
    >>> print(f"{lower:.4f} {tail:.4e}")
    0.3679 1.1284e+05
    """
    log_rate = _log_rate(kappa)
    if not np.isfinite(log_rate).all():
        raise ValueError("kappa must lie strictly between 0 and 1.")
    log_u = np.asarray(_log_coupling(alpha, gamma, delta) - log_rate)
    log_tail = log_u - gammaln(1 - alpha)
    return (
        np.exp(kanter.log_density(alpha, log_u) - np.log(alpha) - log_tail),
        np.exp(log_tail - log_rate + np.exp(log_rate)),
    )


def expected_density(alpha: float, gamma: ArrayLike, delta: ArrayLike) -> Floats:
    """The chance that two distinct nodes are linked, averaged over their fitness: ∫ κ Q(κ) dκ.

    For α = 1/2 it is the paper's Meijer G function. For two nodes of different scales, pass the
    geometric mean of their γ.

    >>> print(f"{expected_density(0.5, 1.0, 1e-10):.8e}")
    1.31423572e-04
    """
    log_coupling = _log_coupling(alpha, gamma, delta)
    densities = [kanter.link_chance(alpha, value) for value in np.ravel(log_coupling)]
    return np.reshape(densities, np.shape(log_coupling))[()]


def delta_for_density(alpha: float, gamma: float, density: float) -> float:
    """The δ at which `expected_density` equals `density`.

    >>> print(f"{delta_for_density(0.5, 1.0, 1.31423572e-4):.6e}")
    1.000000e-10
    """
    from scipy.optimize import brentq

    if not 0 < density < 1:
        raise ValueError(f"density must lie strictly between 0 and 1, not {density}.")
    at_unit_delta = _log_coupling(alpha, gamma, 1.0)
    root = brentq(
        lambda t: kanter.link_chance(alpha, t) / density - 1, np.log(density) - 10, 10, xtol=1e-14
    )
    log_delta = (root - at_unit_delta) / alpha
    if abs(log_delta) > 708:
        raise ValueError(
            f"That density needs δ = 1e{log_delta / np.log(10):.0f}, outside the range of "
            "floating point. Use a larger alpha, or another gamma."
        )
    return float(np.exp(log_delta))


class FineGraining(NamedTuple):
    """A finer level: its graph, its nodes' fitness, and the parent of each node."""

    adjacency: "csr_array"
    fitness: Floats
    labels: NDArray[np.intp]


def fine_grain(
    adjacency: Any,
    fitness: ArrayLike,
    alpha: float,
    child_gammas: ArrayLike,
    delta: float,
    rng: np.random.Generator | int,
    *,
    dyadic: ArrayLike | None = None,
) -> FineGraining:
    """Split each node into children, and draw their graph given the coarse one.

    `child_gammas` is as in `stable.split`; b equal children of a node of scale γ have
    γ / b^(1/α) each. Coarse-graining by `labels` gives back `adjacency` and `fitness` exactly.
    If those came from the annealed model, the result is a draw from it at the finer level.
    The diagonal counts: the children of a node with no self-loop have no links among themselves.

    `dyadic` is f between the children, who come parent by parent. It must be ultrametric along
    this split: one value for all pairs from two parents, which is those parents' own f. A parent's
    f with itself is the least among its children. Where theirs is larger, they get further links
    at the difference in rate, so that their parent may gain a self-loop.

    >>> from netrenorm.graphs import coarse_grain
    >>> fine = fine_grain([[0, 1], [1, 1]], [2.0, 50.0], 0.5, [0.25, 0.25], 0.01, rng=0)
    >>> fine.labels
    array([0, 0, 1, 1])
    >>> coarse_grain(fine.adjacency, fine.labels).toarray().astype(int).tolist()
    [[0, 1], [1, 1]]
    """
    # The closed forms should not pay for importing the compiled graph kernels.
    from netrenorm.model import MultiscaleModel

    rng = np.random.default_rng(rng)
    rows = row_numbers(child_gammas) if hasattr(child_gammas, "columns") else None
    _, (adjacency, fitness, rows) = aligned(adjacency=adjacency, fitness=fitness, child_gammas=rows)
    child_gammas = child_gammas if rows is None else np.asarray(child_gammas)[rows]
    children = stable.split(fitness, alpha, child_gammas, rng)
    labels = np.repeat(np.arange(children.shape[0]), children.shape[1])
    finer = children.ravel()
    model = MultiscaleModel(finer, delta, dyadic)
    if model.dyadic is None:
        return FineGraining(model.sample_given(adjacency, labels, rng), finer, labels)
    inherited, excess = _inherited(np.asarray(model.dyadic), labels)
    graph = MultiscaleModel(finer, delta, inherited).sample_given(adjacency, labels, rng)
    if excess.any():
        graph = graph.maximum(MultiscaleModel(finer, delta, excess).sample(rng))
    return FineGraining(graph, finer, labels)


def _inherited(dyadic: Floats, labels: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """The part of the children's f that is their parents', and the rest, which is in families."""
    parents = labels[-1] + 1
    by_parents = dyadic.reshape(parents, len(labels) // parents, parents, -1)
    inherited = by_parents.min(axis=(1, 3))[np.ix_(labels, labels)]
    larger = dyadic > inherited * (1 + 1e-12)
    if len(across := np.argwhere(larger & (labels[:, None] != labels))):
        first, second = labels[across[0]]
        raise ValueError(
            f"dyadic is not ultrametric along this split: it varies between the children of nodes "
            f"{first} and {second}, so their own f would depend on the children's fitness."
        )
    return inherited, np.subtract(dyadic, inherited, out=np.zeros_like(dyadic), where=larger)


def _log_coupling(alpha: float, gamma: ArrayLike, delta: ArrayLike) -> Floats:
    alpha = checked_alpha(alpha)
    gamma, delta = checked_positive("gamma", gamma), checked_positive("delta", delta)
    return alpha * (np.log(delta) + 2 * np.log(gamma)) - 2 * kanter.log_cosine(alpha)


def _log_rate(kappa: ArrayLike) -> Floats:
    """ln y, with y = −ln(1−κ). A node of that expected reduced degree has smallness u = ε/y."""
    kappa = np.asarray(kappa, dtype=np.float64)
    if np.isnan(kappa).any():
        raise ValueError("The degree must not be NaN.")
    with np.errstate(divide="ignore"):
        return np.log(-np.log1p(-np.clip(kappa, 0, 1)))
