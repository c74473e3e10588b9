"""What an analyst would do in place of the reconstruction: the gravity model, and RAS."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from netrenorm.numerics.rates import Floats, Term
from netrenorm.study.reconstruction.coarse import Coarse, Indices
from netrenorm.study.reconstruction.density import solve

_SWEEPS, _SETTLED = 50, 1e-3


def gravity_rates(products: Floats, weight: Floats, links: float) -> Floats:
    """−ln(1 − p) in the density-corrected gravity model, p = zm / (1 + zm), where m is `products`.

    z gives so many links among pairs that each stand for `weight` pairs.
    """

    def count(z: float) -> float:
        return float(np.sum(weight * (z * products) / (1 + z * products)))

    most = weight[products > 0].sum()
    z = solve(count, min(links, most - 0.01), links / np.sum(weight * products), 1e-4)
    return np.log1p(z * products)


def proportional_fit(
    term: Term, coarse: Coarse, self_loops: bool
) -> Callable[[Indices, Indices], Floats]:
    """The weights w_ij = a_i b_j c_IJ f_ij, rescaled in turn to the nodes' totals and the flows.

    A node's total is its share, by size, of its group's. Without `self_loops`, the diagonal of
    the term's dyadic factor must be 0.
    """
    assert coarse.flows is not None
    labels, groups, dyadic = coarse.labels, coarse.groups, term.factor.matrix()
    flows = sparse.csr_array((coarse.flows, tuple(coarse.links.T)), (groups, groups))
    flows = flows if coarse.directed else (flows + flows.T).tocsr()
    first, second = flows.tocoo().coords
    a, b = term.fitness, term.target_fitness
    sent = _ratio(a, np.bincount(labels, a)[labels]) * flows.sum(axis=1)[labels]
    received = _ratio(b, np.bincount(labels, b)[labels]) * flows.sum(axis=0)[labels]
    nodes, mirrored = np.arange(len(labels)), None if dyadic is None else dyadic.T.copy()

    def by_group(values: Floats) -> sparse.csr_array:
        return sparse.csr_array((values, (labels, nodes)), (groups, len(nodes)))

    def reach(factors: sparse.csr_array, far: Floats, matrix: Floats | None) -> Floats:
        """Σ_j c_IJ f_ij far_j, given the transpose of f."""
        if matrix is not None:
            return np.asarray(np.sum(factors.toarray()[labels] * (by_group(far) @ matrix).T, 1))
        own = 0 if self_loops else factors.diagonal()[labels] * far
        return np.asarray((factors @ np.bincount(labels, far))[labels] - own)

    def to_flows(a: Floats, b: Floats) -> sparse.csr_array:
        if dyadic is not None:
            totals = (by_group(b) @ (by_group(a) @ dyadic).T)[second, first]
        else:
            totals = np.bincount(labels, a)[first] * np.bincount(labels, b)[second]
            totals -= (first == second) * (not self_loops) * np.bincount(labels, a * b)[first]
        return sparse.csr_array(
            (_ratio(flows.data, totals), flows.indices, flows.indptr), flows.shape
        )

    factors = to_flows(a, b)
    for _ in range(_SWEEPS):
        outward = reach(factors, b, mirrored)
        gap = np.abs(a * outward - sent).sum()
        a = _ratio(sent, outward)
        inward = reach(factors.T.tocsr(), a, dyadic)
        gap += np.abs(b * inward - received).sum()
        b = _ratio(received, inward)
        factors = to_flows(a, b)
        if gap < _SETTLED * sent.sum():
            break
    directed = Coarse(labels, np.column_stack([first, second]), None, True)

    def one_way(i: Indices, j: Indices) -> Floats:
        rows = directed.above(i, j)
        weights = a[i] * b[j] * np.where(rows >= 0, factors.data[rows], 0)
        return np.asarray(weights * (1 if dyadic is None else dyadic[i, j]))

    def weights(i: Indices, j: Indices) -> Floats:
        if coarse.directed:
            return one_way(i, j)
        return np.asarray((one_way(i, j) + one_way(j, i)) / np.where(i == j, 4, 2))

    return weights


def _ratio(top: Floats, bottom: np.ndarray) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0))
