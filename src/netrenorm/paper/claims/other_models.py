"""The models that the paper sets apart from its own, each coarse-grained exactly."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kanter import Floats
from netrenorm.paper.claims.exact import EXACT, any_link
from netrenorm.paper.claims.record import Claim

_MERGED = 6
_PRODUCT_TEST = "ln(w_ab w_cd / w_ad w_cb) = 0 for distinct blocks"
_GROWN = 8


def other_model_claims(fitness: Floats) -> list[Claim]:
    return [
        _configuration_model(fitness),
        _block_model(),
        _degree_corrected(fitness),
        _hyperbolic(fitness),
        _preferential_attachment(),
    ]


def _configuration_model(fitness: Floats) -> Claim:
    theirs, ours = _departures(0.01 * np.outer(fitness, fitness))
    return Claim(
        "configuration_model",
        "The form δxxf/(1+δxxf) of the configuration model is not scale-invariant.",
        "not invariant",
        f"the logarithm reaches {theirs:.2g}, against {ours:.0e} for the multiscale model",
        f"If any δ and block fitness kept that form, the coarse odds w would satisfy "
        f"{_PRODUCT_TEST}. It exceeds 0.01 in size, while the same test of the multiscale "
        f"model's rates stays under {EXACT:g}.",
        f"{_described(fitness)}, f = 1",
        theirs > 0.01 and ours <= EXACT,
    )


def _block_model() -> Claim:
    community = np.arange(24) // 12
    p = np.array([[0.2, 0.02], [0.02, 0.1]])[np.ix_(community, community)]

    def across(sizes: list[int]) -> Floats:
        return any_link(p, np.repeat(np.arange(6), sizes * 2))[:3, 3:]

    uneven, even = across([2, 4, 6]), across([4, 4, 4])
    return Claim(
        "block_model",
        "The stochastic block model is not scale-invariant.",
        "not invariant",
        f"uneven blocks of two communities are linked with chances from {uneven.min():.2f} to "
        f"{uneven.max():.2f}; equal blocks all have {even.mean():.2f}, and do keep the form",
        "A block model gives one chance to all pairs from two communities. After merging within "
        "the communities, those chances differ by over 0.01.",
        "2 communities of 12 nodes, each merged into blocks of 2, 4 and 6, or of 4",
        bool(np.ptp(uneven) > 0.01),
    )


def _degree_corrected(fitness: Floats) -> Claim:
    community = np.arange(len(fitness)) >= len(fitness) / 2
    affinity = np.where(community[:, None] == community, 4.0, 0.5)
    theirs, ours = _departures(0.01 * np.outer(fitness, fitness) * affinity)
    return Claim(
        "degree_corrected_block_model",
        "The form δxxB/(1+δxxB) of the degree-corrected block model is not scale-invariant.",
        "not invariant",
        f"the logarithm reaches {theirs:.2g}, against {ours:.0e} for the multiscale model",
        f"If any δ, B and block fitness kept that form, the coarse odds w between two communities "
        f"would satisfy {_PRODUCT_TEST}. It exceeds 0.01 in size, while the same test of the "
        f"multiscale model with f = B stays under {EXACT:g}.",
        f"{_described(fitness)}, within 2 communities",
        theirs > 0.01 and ours <= EXACT,
    )


def _hyperbolic(fitness: Floats) -> Claim:
    beta, blocks = 2, len(fitness) // _MERGED
    # The members of a block share an angle, so that merging does not blur the geometry.
    steps = np.abs(np.arange(blocks)[:, None] - np.arange(blocks))
    closeness = np.maximum(np.minimum(steps, blocks - steps), 0.5) ** -float(beta)
    fine = np.kron(closeness, np.ones((_MERGED, _MERGED))) * np.outer(fitness, fitness) ** beta
    (dense, _), (sparse, _) = (_departures(mu**beta * fine, closeness) for mu in (0.1, 1e-4))
    return Claim(
        "hyperbolic_model",
        "The hyperbolic model keeps its form under coarse-graining only while it is sparse.",
        "invariant only if multiple links can be neglected",
        f"the logarithm reaches {dense:.2g}, but only {sparse:.0e} with odds a million times "
        "smaller",
        "The odds of a link are (μκκ/d)^β. If any μ and hidden degrees κ kept that form, the "
        f"coarse odds times d^β would satisfy {_PRODUCT_TEST}. It exceeds 0.01 in size at μ = 0.1, "
        "and is under 0.001 at μ = 0.0001.",
        f"{_described(fitness)}, each block at one of {blocks} even angles, β = {beta}",
        dense > 0.01 and sparse < 1e-3,
    )


def _preferential_attachment() -> Claim:
    targets, chances = growth_histories(_GROWN)
    pairings = [np.argsort(order) // 2 for order in _pairings(list(range(_GROWN)))]
    likeliest, correlations = [], []
    for labels in pairings:
        linked = np.zeros((len(chances), _GROWN // 2, _GROWN // 2), dtype=bool)
        linked[np.arange(len(chances))[:, None], labels[1:], labels[targets]] = True
        i, j = np.triu_indices(_GROWN // 2, 1)
        links = (linked | linked.transpose(0, 2, 1))[:, i, j]
        likeliest.append(np.bincount(links.sum(axis=1), chances).max())
        covariance = np.cov(links[:, ~links.all(axis=0)].T, aweights=chances, ddof=0)
        spread = np.sqrt(covariance.diagonal())
        correlations.append(np.abs(np.triu(covariance / np.outer(spread, spread), 1)).max())
    return Claim(
        "preferential_attachment",
        "Preferential attachment is not scale-invariant.",
        "not invariant",
        f"no number of coarse links has a chance above {max(likeliest):.2f}; under each pairing, "
        f"two links have a correlation of {min(correlations):.2f} or more in size",
        "A Barabási–Albert graph has a fixed number of links, and the multiscale model has "
        "independent ones. Under every way to pair the nodes, the coarse graph has neither: no "
        "link count has a chance over 0.99, and two links correlate by over 0.01.",
        f"all {len(chances):,} ways to grow {_GROWN} nodes with one link each, "
        f"and all {len(pairings)} pairings",
        bool(max(likeliest) < 0.99 and min(correlations) > 0.01),
    )


def _pairings(nodes: list[int]) -> list[list[int]]:
    """Each way to pair the nodes, as an order in which partners are neighbours."""
    return [
        [nodes[0], partner, *rest]
        for partner in nodes[1:]
        for rest in _pairings([node for node in nodes[1:] if node != partner])
    ] or [[]]


def growth_histories(nodes: int) -> tuple[NDArray[np.intp], Floats]:
    """Every Barabási–Albert tree: the older node that nodes 1, 2, … link to, and its chance.

    >>> growth_histories(4)[1].tolist()
    [0.25, 0.125, 0.125, 0.125, 0.25, 0.125]
    """
    targets = np.array(list(product(*map(range, range(1, nodes)))))
    chances = np.ones(len(targets))
    for links in range(1, nodes - 1):
        chosen = targets[:, links]
        degree = (targets[:, :links] == chosen[:, None]).sum(axis=1) + (chosen > 0)
        chances *= degree / (2 * links)
    return targets, chances


def _departures(odds: Floats, geometry: Floats | float = 1.0) -> tuple[float, float]:
    """How far the blocks are from a product form, if the nodes have these odds, or these rates."""
    labels = np.arange(len(odds)) // _MERGED
    half = (labels[-1] + 1) // 2

    def from_product(weights: Floats) -> float:
        logs = np.log((weights / geometry)[:half, half:])
        return float(np.ptp(logs[:, None] - logs, axis=-1).max())

    def coarse_rates(rates: Floats) -> Floats:
        members = np.eye(labels[-1] + 1)[labels]
        return np.asarray(members.T @ rates @ members)

    # −ln(1 − p) adds up over the members' pairs, and stays precise where p is nearly 1.
    return from_product(np.expm1(coarse_rates(np.log1p(odds)))), from_product(coarse_rates(odds))


def _described(fitness: Floats) -> str:
    return f"simulated: {len(fitness)} nodes of log-normal fitness, merged {_MERGED} at a time"
