"""One realization of the annealed model at every level of a regular hierarchy."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from netrenorm import annealed, stable
from netrenorm.errors import InputError
from netrenorm.graphs import from_edges, to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.kanter import Floats
from netrenorm.records.seeds import generator

MAX_NODES = 20_000_000
MAX_LINKS = 50_000_000
DENSITY_RANGE = (1e-12, 0.99)
# Clustering needs a triple.
_FEWEST_NODES = 3


class FlowLevel(NamedTuple):
    level: int
    fitness: Floats
    graph: csr_array


class LevelLinks(NamedTuple):
    level: int
    fitness: Floats
    edges: NDArray[np.integer]


@dataclass(frozen=True)
class Flow:
    """`nodes` nodes of scale `gamma` at level 0, merged or split `branching` at a time.

    Neighbours in the order of the nodes merge. Where the count does not divide, the last block
    holds the remainder and has a smaller scale than the others.
    """

    alpha: float
    nodes: int
    branching: int
    gamma: float
    delta: float
    lowest: int

    @classmethod
    def from_settings(
        cls,
        alpha: float,
        nodes: int,
        branching: int,
        gamma: float,
        delta: float | Literal["auto"],
        density: float | Literal["auto"],
        lowest: int,
    ) -> "Flow":
        """Settle δ, and refuse a run that cannot be made. The arguments are the config's."""
        if delta != "auto" and density != "auto":
            raise InputError(
                "The config gives both `annealed.delta` and `annealed.density`, and each fixes "
                "the other. Remove one."
            )
        if np.log(nodes) - lowest * np.log(branching) > np.log(MAX_NODES + 0.5):
            raise InputError(
                f"Level {lowest} of the annealed model would have more than {MAX_NODES:,} nodes. "
                "In the config, lower `annealed.nodes` or `branching`, or raise the lowest of "
                "`levels`."
            )
        if delta == "auto":
            density = 1 / nodes if density == "auto" else density
            delta = annealed.delta_for_density(alpha, gamma, density)
        else:
            start = annealed.expected_density(alpha, gamma, delta)
            if not DENSITY_RANGE[0] <= start <= DENSITY_RANGE[1]:
                raise InputError(
                    f"With α = {alpha:g}, the config's `annealed.delta` gives level 0 a density "
                    f"of {start:.3g}, outside {DENSITY_RANGE[0]:g} to {DENSITY_RANGE[1]:g}. "
                    "Change it, or set `density` in its place."
                )
        flow = cls(float(alpha), nodes, branching, float(gamma), float(delta), lowest)
        links = flow.expected_density(flow.lowest) * flow.nodes_at(flow.lowest) ** 2 / 2
        if links > MAX_LINKS:
            raise InputError(
                f"With α = {alpha:g}, level {lowest} of the annealed model would have about "
                f"{links:,.0f} links, and the limit is {MAX_LINKS:,}. In the config, lower "
                "`annealed.nodes`, `density` or `delta`."
            )
        return flow

    @property
    def levels(self) -> range:
        """From the lowest level to the last one with at least three nodes."""
        top = 0
        while self.nodes_at(top + 1) >= _FEWEST_NODES:
            top += 1
        return range(self.lowest, top + 1)

    def require(self, levels: list[int]) -> None:
        if max(levels) not in self.levels:
            raise InputError(
                f"The config's `annealed.levels` includes {max(levels)}, but {self.nodes} nodes "
                f"merged {self.branching} at a time leave fewer than {_FEWEST_NODES} after level "
                f"{self.levels[-1]}. Remove the higher levels, or raise `nodes`."
            )

    def nodes_at(self, level: int) -> int:
        if level < 0:
            return int(self.nodes * self.branching**-level)
        return int(-(-self.nodes // self.branching**level))

    def gamma_at(self, level: int) -> float:
        """The scale of every node but an incomplete last block."""
        return float(self.gamma * self.branching ** (level / self.alpha))

    def gammas(self, level: int) -> Floats:
        """The scale of each node."""
        result = np.full(self.nodes_at(level), self.gamma_at(level))
        if level > 0 and (remainder := self.nodes % self.branching**level):
            result[-1] = self.gamma * remainder ** (1 / self.alpha)
        return result

    def expected_density(self, level: int) -> float:
        """The mean reduced degree, allowing for the last block: it is in 2/N of the pairs."""
        gammas = self.gammas(level)
        pairs = [gammas[0], np.sqrt(gammas[0] * gammas[-1])]
        usual, with_last = annealed.expected_density(self.alpha, pairs, self.delta)
        return float(usual + (with_last - usual) * 2 / len(gammas))

    def realize(self, seed: int, realization: int) -> Iterator[FlowLevel]:
        """The levels of `draw`, with their links as graphs and every node's fitness."""
        parents = np.empty(0)
        for level, fitness, edges in self.draw(seed, realization):
            if level < 0:
                rng = generator(seed, "annealed", self.alpha, realization, level, "unlinked")
                families = fitness.reshape(-1, self.branching).copy()
                unsplit = np.isnan(families[:, 0])
                gammas = np.full(self.branching, self.gamma_at(level))
                families[unsplit] = stable.split(parents[unsplit], self.alpha, gammas, rng)
                fitness = families.ravel()
            if level <= 0:
                parents = fitness
            yield FlowLevel(level, fitness, from_edges(edges, len(fitness)))

    def draw(self, seed: int, realization: int) -> Iterator[LevelLinks]:
        """Draw level 0, coarse-grain it to the top, then fine-grain it to the lowest level.

        Each step has its own random stream, so going deeper changes no level above. The children
        of a node without links have none either, so their fitness is not drawn, and is NaN.
        """

        def stream(level: int) -> np.random.Generator:
            return generator(seed, "annealed", self.alpha, realization, level)

        rng = stream(0)
        fitness = stable.sample(self.alpha, self.gamma, self.nodes, rng)
        blocks = parts = LevelLinks(
            0, fitness, to_edges(MultiscaleModel(fitness, self.delta).sample(rng))
        )
        yield blocks

        for level in range(1, self.levels.stop):
            labels = np.arange(len(blocks.fitness)) // self.branching
            summed = np.asarray(np.bincount(labels, blocks.fitness), dtype=np.float64)
            blocks = LevelLinks(level, summed, _distinct(blocks.edges // self.branching))
            yield blocks

        for level in range(-1, self.lowest - 1, -1):
            parts = self._split(parts, stream(level))
            yield parts

    def _split(self, parents: LevelLinks, rng: np.random.Generator) -> LevelLinks:
        level, size = parents.level - 1, self.branching
        fitness = np.full(len(parents.fitness) * size, np.nan)
        if not len(parents.edges):
            return LevelLinks(level, fitness, parents.edges)
        is_linked = np.bincount(parents.edges.ravel()) > 0
        linked = np.flatnonzero(is_linked)
        graph = from_edges((np.cumsum(is_linked) - 1)[parents.edges], len(linked))
        gammas = np.full(size, self.gamma_at(level))
        fine = annealed.fine_grain(
            graph, parents.fitness[linked], self.alpha, gammas, self.delta, rng
        )
        children = (size * linked[:, None] + np.arange(size)).ravel()
        fitness[children] = fine.fitness
        return LevelLinks(level, fitness, children[to_edges(fine.adjacency)])


def _distinct(edges: NDArray[np.integer]) -> NDArray[np.integer]:
    """Each row once. Merging neighbours keeps i ≤ j, so no link can come in both orders."""
    keys = np.sort(np.ascontiguousarray(edges, dtype=np.int32).view(np.int64).ravel())
    return np.append(keys[:1], keys[1:][keys[1:] != keys[:-1]]).view(np.int32).reshape(-1, 2)
