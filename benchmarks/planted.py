"""Simulated graphs with known levels, or with none."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.adjacency import Edges, from_edges, to_edges


class Planted(NamedTuple):
    """`factors[k]` is f for two nodes that first share a group at level k. The last is the rest."""

    nodes: int
    degree: float  # the mean of the events at a node, of which a link may hold several
    groups: tuple[int, ...]
    factors: tuple[float, ...]
    spread: float = 0.5  # of the logarithm of fitness

    def levels(self) -> list[NDArray[np.intp]]:
        return [np.arange(self.nodes) * count // self.nodes for count in self.groups]

    def draw(self, seed: int, directed: bool = False) -> tuple[Edges, list[NDArray[np.intp]]]:
        """The links and the levels, with the nodes in a random order."""
        rng = np.random.default_rng(seed)
        levels = self.levels()
        labels = levels[0]
        starts = np.searchsorted(labels, np.arange(labels[-1] + 2))
        f = np.full((labels[-1] + 1,) * 2, float(self.factors[-1]))
        for level, factor in reversed(list(zip(levels, self.factors, strict=False))):
            f[np.equal.outer(level[starts[:-1]], level[starts[:-1]])] = factor
        fitness = rng.lognormal(0, self.spread, (1 + directed, self.nodes))[[0, -1]]
        sums = np.cumsum(np.pad(fitness, ((0, 0), (1, 0))), axis=1)
        totals = np.diff(sums[:, starts])
        rates = np.outer(*totals) * f
        events = rng.poisson(rates * self.nodes * self.degree / 2 / rates.sum())
        cells = np.divmod(np.repeat(np.arange(f.size), events.ravel()), len(f))
        ends = [
            np.searchsorted(side, side[starts[group]] + rng.random(len(group)) * total[group]) - 1
            for side, total, group in zip(sums, totals, cells, strict=True)
        ]
        order = rng.permutation(self.nodes)
        pairs = order[np.column_stack(ends)[ends[0] != ends[1]]]
        links = to_edges(from_edges(pairs, self.nodes, directed=directed), directed=directed)
        return links, [level[np.argsort(order)] for level in levels]


def _uniform(nodes: int, degree: float, tail: float, seed: int, directed: bool) -> sparse.csr_array:
    """A graph with f = 1, of a Pareto fitness with this `tail`."""
    rng = np.random.default_rng(seed)
    x, y = 1 + rng.pareto(tail, (2, nodes))
    links = nodes * degree / (1 if directed else 2)
    return MultiscaleModel.fit(
        x, links, self_loops=False, in_fitness=y if directed else None
    ).sample(rng)


WITHOUT_LEVELS = {
    "tiny": partial(_uniform, 30, 4, 3),
    "sparse": partial(_uniform, 500, 3, 3),
    "dense": partial(_uniform, 100, 65, 1),
    "heavy-tailed": partial(_uniform, 300, 10, 0.5),
}
WITH_LEVELS = {
    "64 in 16 in 4, inward": Planted(2048, 16, (64, 16, 4), (300, 30, 5, 1)),
    "4, outward": Planted(1000, 22, (4,), (0.1, 1)),
    "12 in 3, dense and saturated": Planted(240, 200, (12, 3), (5, 2, 1), 1.2),
}
