"""A network and its model at each level of a hierarchy."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.graphs import coarse_grain, from_edges, to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.records.network import Network
from netrenorm.records.npz_files import load_arrays, save_arrays
from netrenorm.study.cuts import Cut


@dataclass(frozen=True)
class Level:
    """Level 0 is the network itself. `labels` gives the block of each of its nodes."""

    number: int
    grouping: str
    labels: NDArray[np.integer]
    names: NDArray[np.str_]
    model: MultiscaleModel
    graph: sparse.csr_array

    def __len__(self) -> int:
        return len(self.names)


def renormalize(
    network: Network, cuts: Sequence[Cut], delta: float, distance_exponent: float
) -> list[Level]:
    """Coarse-grain from the nodes to each cut directly, so that cuts need not nest."""
    model = MultiscaleModel(network.fitness, delta, network.dyadic(distance_exponent))
    graph = from_edges(network.edges, len(network))
    levels = [Level(0, "", np.arange(len(network)), network.names, model, graph)]
    for number, cut in enumerate(cuts, start=1):
        names = _block_names(network, cut.labels) if cut.names is None else cut.names
        coarse = model.coarse_grain(cut.labels), coarse_grain(graph, cut.labels)
        levels.append(Level(number, cut.grouping, cut.labels, names, *coarse))
    return levels


def _block_names(network: Network, labels: NDArray[np.integer]) -> NDArray[np.str_]:
    """Name a block after its fittest member and the count of the others: "Germany +5"."""
    sizes = np.bincount(labels)
    fittest = np.lexsort((-network.fitness, labels))[np.cumsum(sizes) - sizes]
    named = zip(network.names[fittest].tolist(), sizes.tolist(), strict=True)
    return np.array([f"{name} +{size - 1}" if size > 1 else name for name, size in named])


def save_levels(path: Path, levels: Iterable[Level]) -> None:
    arrays: dict[str, np.ndarray] = {}
    groupings = []
    for level in levels:
        groupings.append(level.grouping)
        arrays["delta"] = np.array(level.model.delta)
        arrays[f"labels_{level.number}"] = level.labels.astype(np.int32)
        arrays[f"names_{level.number}"] = level.names
        arrays[f"fitness_{level.number}"] = level.model.fitness
        arrays[f"edges_{level.number}"] = to_edges(level.graph).astype(np.int32, copy=False)
        if level.model.dyadic is not None:
            arrays[f"dyadic_{level.number}"] = level.model.dyadic
    save_arrays(path, arrays | {"groupings": np.array(groupings, dtype=str)})


def load_levels(path: Path) -> Iterator[Level]:
    """The levels, finest first, each read only when it is reached."""
    with load_arrays(path) as stored:
        for number, grouping in enumerate(stored["groupings"].tolist()):
            fitness = stored[f"fitness_{number}"]
            yield Level(
                number,
                grouping,
                stored[f"labels_{number}"],
                stored[f"names_{number}"],
                MultiscaleModel(fitness, float(stored["delta"]), stored.get(f"dyadic_{number}")),
                from_edges(stored[f"edges_{number}"], len(fitness)),
            )
