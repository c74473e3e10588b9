"""The scale-invariant random graph model."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import logsumexp

from netrenorm.graphs import _checked, from_edges, to_edges
from netrenorm.partition import block_index

Floats = NDArray[np.float64]


def _exp(values: Any) -> Any:
    with np.errstate(over="ignore"):
        return np.exp(values)


class MultiscaleModel:
    """Independent links with p_ij = 1 − exp(−δ x_i x_j f_ij), at half the rate if i = j."""

    def __init__(self, fitness: ArrayLike, delta: float, dyadic: ArrayLike | None = None) -> None:
        self.fitness = np.array(fitness, dtype=np.float64)
        self.delta = float(delta)
        self.dyadic = None if dyadic is None else np.asarray(dyadic, dtype=np.float64)

    def _log_rates(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            x = np.log(self.fitness)
            rates = np.add.outer(x, x) + np.log(self.delta)
            if self.dyadic is not None:
                rates += np.log(self.dyadic)
        rates[np.isnan(rates)] = -np.inf
        rates[np.diag_indices(len(x))] -= np.log(2)
        return rates

    def _pairs(self, self_loops: bool = True) -> Any:
        return np.triu_indices(len(self.fitness), 0 if self_loops else 1)

    @classmethod
    def fit(
        cls,
        fitness: ArrayLike,
        links: float,
        dyadic: ArrayLike | None = None,
        self_loops: bool = True,
    ) -> "MultiscaleModel":
        unit = cls(fitness, 1, dyadic)
        r = unit._log_rates()[unit._pairs(self_loops)]
        low, high = (r == np.inf).sum(), (r > -np.inf).sum()
        if not low < links < high:
            raise ValueError(f"no δ gives {links} links: must be strictly between {low} and {high}")
        t = brentq(lambda t: -np.expm1(-_exp(r + t)).sum() - links, -700, 700, xtol=1e-13)
        return cls(fitness, np.exp(t), dyadic)

    @classmethod
    def fit_likelihood(
        cls,
        fitness: ArrayLike,
        adjacency: Any,
        dyadic: ArrayLike | None = None,
        self_loops: bool = True,
    ) -> "MultiscaleModel":
        unit = cls(fitness, 1, dyadic)
        r = unit._log_rates()[unit._pairs(self_loops)]
        a = _checked(adjacency).toarray()[unit._pairs(self_loops)] > 0
        on, off = r[a & np.isfinite(r)], r[~a & np.isfinite(r)]
        if not len(on) or not len(off) or (r[a] == -np.inf).any() or (r[~a] == np.inf).any():
            raise ValueError("the likelihood has no finite maximum")

        def score(t: float) -> float:
            z = np.exp(np.clip(on + t, -700, 6.5))
            return np.log((z / np.expm1(z)).sum()) - t - logsumexp(off)

        return cls(fitness, np.exp(brentq(score, -700, 700, xtol=1e-13)), dyadic)

    def probabilities(self) -> Floats:
        return -np.expm1(-_exp(self._log_rates()))

    def expected_links(self, self_loops: bool = True) -> float:
        return float(self.probabilities()[self._pairs(self_loops)].sum())

    def expected_degrees(self) -> Floats:
        p = self.probabilities()
        np.fill_diagonal(p, 0)
        return p.sum(axis=1)

    def coarse_grain(self, labels: ArrayLike) -> "MultiscaleModel":
        n = len(self.fitness)
        index, blocks = block_index(labels, n)
        x = np.bincount(index, self.fitness, len(blocks))
        if self.dyadic is None:
            return MultiscaleModel(x, self.delta)
        share = 1 / np.bincount(index)[index]
        np.divide(self.fitness, x[index], out=share, where=x[index] > 0)
        w = sparse.csr_array((share, (index, np.arange(n))), shape=(len(blocks), n))
        w.eliminate_zeros()
        f = w @ (w @ self.dyadic).T
        return MultiscaleModel(x, self.delta, np.triu(f) + np.triu(f, 1).T)

    def sample(self, rng: np.random.Generator | int) -> sparse.csr_array:
        p = self.probabilities()
        linked = np.triu(np.random.default_rng(rng).random(p.shape) < p)
        return from_edges(np.argwhere(linked), len(p))

    def log_likelihood(self, adjacency: Any, self_loops: bool = True) -> float:
        r = _exp(self._log_rates()[self._pairs(self_loops)])
        a = _checked(adjacency).toarray()[self._pairs(self_loops)] > 0
        with np.errstate(divide="ignore"):
            return float(np.log(-np.expm1(-r[a])).sum() - r[~a].sum())

    def hamiltonian(self, adjacency: Any) -> float:
        r = _exp(self._log_rates()[tuple(to_edges(adjacency).T)])
        with np.errstate(divide="ignore"):
            return float(-(r + np.log(-np.expm1(-r))).sum())

    def log_partition_function(self) -> float:
        return float(_exp(self._log_rates()[self._pairs()]).sum())

    def partition_function(self) -> float:
        return float(_exp(self.log_partition_function()))

    def probabilities_given(self, coarse: Any, labels: ArrayLike) -> Floats:
        index, _ = block_index(labels, len(self.fitness))
        linked = _checked(coarse).toarray()[np.ix_(index, index)] > 0
        total = self.coarse_grain(labels).probabilities()[np.ix_(index, index)]
        if (total[linked] == 0).any():
            raise ValueError("the coarse graph is impossible under the model")
        return np.divide(self.probabilities(), total, out=np.zeros(total.shape), where=linked)

    def sample_given(
        self, coarse: Any, labels: ArrayLike, rng: np.random.Generator | int
    ) -> sparse.csr_array:
        rng = np.random.default_rng(rng)
        index, blocks = block_index(labels, len(self.fitness))
        members = [np.flatnonzero(index == block) for block in range(len(blocks))]
        rates = _exp(self._log_rates())
        edges = []
        for a, b in to_edges(coarse):
            i, j = np.repeat(members[a], len(members[b])), np.tile(members[b], len(members[a]))
            if a == b:
                i, j = i[i <= j], j[i <= j]
            r = rates[i, j]
            reach = -np.expm1(-np.cumsum(r))
            if reach[-1] == 0:
                raise ValueError("the coarse graph is impossible under the model")
            first = np.searchsorted(reach, rng.random() * reach[-1], side="right")
            on = rng.random(len(r)) < -np.expm1(-r)
            on[:first], on[first] = False, True
            edges += list(zip(i[on], j[on], strict=True))
        return from_edges(edges, len(index))
