"""What a level saves in the description of a graph, and what it costs, in nats."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import betaln, gammaln

from netrenorm.numerics.kernels.group_moves import Groups
from netrenorm.numerics.mixing.seen_pairs import Floats

# The concentration is chosen on about this many of the small counts, and all of the others.
_SAMPLE, _SMALL = 5000, 6


def naming_cost(labels: Groups) -> float:
    """To name a partition: the number of its groups, their sizes, and their members.

    >>> round(float(np.exp(naming_cost(np.array([0, 0, 1, 1])))))  # 4 × 3 × 3
    36
    """
    sizes = np.bincount(labels)
    nodes, groups = len(labels), len(sizes)
    members = gammaln(nodes + 1) - gammaln(sizes + 1).sum() - gammaln(groups + 1)
    compositions = gammaln(nodes) - gammaln(groups) - gammaln(nodes - groups + 1)
    return float(members + compositions + np.log(nodes) * (groups > 1))


def evidence(counts: Floats, directed: bool, parents: Groups | None = None) -> float:
    """ln Bayes factor of the groups' links, against an f that is flat on their parents' pairs.

    `counts` is groups × groups, and undirected it has each link at both ends. The links of a pair
    of parents are shared among its children. Inside one parent they first stay in a child or not.
    """
    up = np.zeros(len(counts), np.intp) if parents is None else parents.astype(np.intp)
    children = np.bincount(up)
    degrees = (np.maximum(counts.sum(axis), 1e-9) for axis in (1, 0))
    out, into = (side / np.bincount(up, side)[up] for side in degrees)
    r, s = np.nonzero(counts if directed else np.triu(counts))
    ways = 1 if directed else 2
    count, share, t, u = counts[r, s] / np.where(r == s, ways, 1), out[r] * into[s], up[r], up[s]

    apart = t != u
    pair = t * len(children) + u
    pair = pair if directed else np.minimum(pair, u * len(children) + t)
    total = _shared(count[apart], share[apart], pair[apart], (children[t] * children[u])[apart])

    own, siblings = (r == s) & (children[t] > 1), (r != s) & ~apart
    stay = np.clip(np.bincount(up, out * into), 1e-12, 1 - 1e-12)
    inside, between = (np.bincount(t[o], count[o], len(children)) for o in (own, siblings))
    total += np.sum(betaln(inside + 1, between + 1))
    total -= np.sum(inside * np.log(stay) + between * np.log1p(-stay))
    total += _shared(count[own], share[own] / stay[t[own]], t[own], children[t[own]])
    t = t[siblings]
    cells = children[t] * (children[t] - 1) / ways
    return float(total + _shared(count[siblings], ways * share[siblings] / (1 - stay[t]), t, cells))


def _shared(count: Floats, share: Floats, parent: NDArray[np.intp], cells: NDArray) -> float:
    """ln Bayes factor of Dirichlet(a cells share) shares against `share`, at about the best a.

    There is an entry for each cell with links, and its `parent` has that many `cells` in all.
    """
    if not len(count):
        return 0.0
    totals = np.bincount(parent, count).astype(np.float64)
    wholes = np.zeros(len(totals))
    wholes[parent] = cells
    sides = (count, cells * share), (totals[totals > 0], wholes[totals > 0])
    below, above = (_thinned(*side) for side in sides)
    best = minimize_scalar(
        lambda log_a: _rising(np.exp(log_a), *above) - _rising(np.exp(log_a), *below),
        bounds=(-6, 9),
        method="bounded",
        options={"xatol": 0.05},
    )
    return _rising(np.exp(best.x), *sides[0]) - _rising(np.exp(best.x), *sides[1])


def _rising(a: float, count: Floats, prior: Floats, weight: Floats | float = 1) -> float:
    """Σ ln of the rising factorial of a × prior, over its plain power."""
    start = a * prior
    return float(np.sum(weight * (gammaln(start + count) - gammaln(start) - count * np.log(start))))


def _thinned(count: Floats, prior: Floats) -> tuple[Floats, Floats, Floats]:
    small, large = np.flatnonzero(count < _SMALL), np.flatnonzero(count >= _SMALL)
    every = len(small) // _SAMPLE + 1
    kept = np.concatenate([small[::every], large])
    return count[kept], prior[kept], np.where(count[kept] < _SMALL, every, 1.0)
