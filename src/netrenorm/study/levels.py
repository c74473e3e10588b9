"""A network and its model at each level of a hierarchy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, takewhile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.graphs import coarse_grain, from_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.adjacency import listed_edges, listed_weights
from netrenorm.numerics.factors.kinds import OF_ALL_LEVELS, stored_factor
from netrenorm.numerics.labels import Labels, nesting
from netrenorm.numerics.rates import Term
from netrenorm.numerics.sides import Sides, block_sides
from netrenorm.records.network import Network
from netrenorm.records.npz_files import load_arrays, save_arrays
from netrenorm.study.cuts import Cut

_OF_A_TERM = ("in_fitness", "loops")


@dataclass(frozen=True)
class Blocks:
    """Level 0 is the network itself. `labels` gives the block of each of its nodes."""

    number: int
    grouping: str
    labels: NDArray[np.integer]
    names: NDArray[np.str_]
    model: MultiscaleModel
    sides: Sides | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def directed(self) -> bool:
        return self.model.directed

    @property
    def weighted(self) -> bool:
        return self.model.marks is not None


@dataclass(frozen=True)
class Level(Blocks):
    """The entries of `graph` are its weights, if the model has any."""

    graph: sparse.csr_array


def renormalize(
    network: Network, cuts: Sequence[Cut], model: MultiscaleModel, graph: sparse.csr_array
) -> list[Level]:
    levels = [
        Level(0, "", np.arange(len(network)), network.names, model, graph, sides=network.sides)
    ]
    order, above = fittest_first(model), []
    for number, cut in enumerate(cuts, start=1):
        names = _block_names(network, cut.labels, order) if cut.names is None else cut.names
        coarse, sides = model.coarse_grain(cut.labels), block_sides(network.sides, cut.labels)
        above.append(Blocks(number, cut.grouping, cut.labels, names, coarse, sides=sides))
    graphs = merged_graphs(graph, [cut.labels for cut in cuts], model.directed, levels[0].weighted)
    merged = zip(above, graphs, strict=True)
    return levels + [Level(**vars(blocks), graph=own) for blocks, own in merged]


def merged_graphs(
    graph: sparse.csr_array, partitions: list[Labels], directed: bool, weighted: bool
) -> Iterator[sparse.csr_array]:
    """The graph of each partition's blocks. Where they nest, it comes from the last one."""
    merged = graph
    for labels, parents in zip(partitions, nesting(partitions), strict=True):
        # Sums of floats always start from the nodes, so that no level depends on another.
        below = (graph, labels) if parents is None or weighted else (merged, parents)
        yield (merged := coarse_grain(*below, directed=directed, weighted=weighted))


def fittest_first(model: MultiscaleModel) -> NDArray[np.intp]:
    return np.argsort(-model.fitness, kind="stable")


def _block_names(
    network: Network, labels: NDArray[np.integer], order: NDArray[np.intp]
) -> NDArray[np.str_]:
    """Name a block after its fittest member and the count of the others: "Germany +5"."""
    sizes = np.bincount(labels)
    first = np.full(len(sizes), len(order))
    np.minimum.at(first, labels[order], np.arange(len(order)))
    named = zip(network.names[order[first]].tolist(), sizes.tolist(), strict=True)
    return np.array([f"{name} +{size - 1}" if size > 1 else name for name, size in named])


def _prefix(term: int) -> str:
    return f"term{term}_" if term else ""


def _common_arrays(model: MultiscaleModel) -> dict[str, Any]:
    """What is the same at every level."""
    deltas = {f"{_prefix(k)}delta": term.delta for k, term in enumerate(model.terms)}
    tables = {
        _prefix(k) + name: values
        for k, term in enumerate(model.terms)
        for name, values in term.factor.arrays().items()
        if name in OF_ALL_LEVELS
    }
    return deltas | tables | ({} if model.marks is None else {"marks": model.marks})


def _term_arrays(model: MultiscaleModel, level: int) -> Iterator[tuple[str, Any]]:
    for k, term in enumerate(model.terms):
        arrays = {"fitness": term.fitness, **term.factor.arrays()}
        for name, values in (arrays | {name: getattr(term, name) for name in _OF_A_TERM}).items():
            if values is not None and name not in OF_ALL_LEVELS:
                yield f"{_prefix(k)}{name}_{level}", values


def _version(model: MultiscaleModel) -> int:
    [first, *others] = model.terms
    own = 2 if others or model.directed or model.marks or first.loops is not None else 1
    return max(own, *(term.factor.format_version for term in model.terms))


def _stored_term(stored: Mapping[str, Any], prefix: str, level: int) -> Term:
    def read(name: str) -> Any:
        return stored.get(prefix + name + ("" if name in OF_ALL_LEVELS else f"_{level}"))

    delta, dyadic = float(stored[f"{prefix}delta"]), stored_factor(read).dyadic
    return Term(read("fitness"), delta, dyadic, *map(read, _OF_A_TERM))


def _stored_model(stored: Mapping[str, Any], level: int) -> MultiscaleModel:
    prefixes = takewhile(lambda prefix: f"{prefix}delta" in stored, map(_prefix, count()))
    terms = [_stored_term(stored, prefix, level) for prefix in prefixes]
    return MultiscaleModel.from_terms(terms, stored.get("marks"))


def save_model(path: Path, model: MultiscaleModel) -> None:
    """The model of the nodes, under the names that level 0 has in levels.npz."""
    arrays = _common_arrays(model) | dict(_term_arrays(model, 0))
    save_arrays(path, arrays, version=_version(model))


def load_model(path: Path) -> MultiscaleModel:
    with load_arrays(path) as stored:
        return _stored_model(stored, 0)


def save_levels(path: Path, levels: Sequence[Level]) -> None:
    common = _common_arrays(levels[0].model)
    common["groupings"] = np.array([level.grouping for level in levels], dtype=str)
    arrays = chain(common.items(), *map(_level_arrays, levels))
    save_arrays(path, arrays, version=_version(levels[0].model))


def _level_arrays(level: Level) -> Iterable[tuple[str, Any]]:
    number = level.number
    yield f"labels_{number}", level.labels.astype(np.int32)
    yield f"names_{number}", level.names
    if level.sides is not None:
        yield f"sides_{number}", level.sides
    yield from _term_arrays(level.model, number)
    yield f"edges_{number}", listed_edges(level.graph, level.directed)
    if level.weighted:
        yield f"weights_{number}", listed_weights(level.graph, level.directed)


def load_labels(path: Path) -> list[NDArray[np.integer]]:
    """Each node's block, at each level."""
    with load_arrays(path) as stored:
        return [stored[f"labels_{number}"] for number in range(len(stored["groupings"]))]


def load_blocks(path: Path) -> Iterator[Blocks]:
    """The levels without their graphs, which take most of the time and memory."""
    with load_arrays(path) as stored:
        for number, grouping in enumerate(stored["groupings"].tolist()):
            labels, names = stored[f"labels_{number}"], stored[f"names_{number}"]
            model, sides = _stored_model(stored, number), stored.get(f"sides_{number}")
            yield Blocks(number, grouping, labels, names, model, sides=sides)


def load_levels(path: Path) -> Iterator[Level]:
    """The levels, finest first, each read only when it is reached."""
    with load_arrays(path) as stored:
        for blocks in load_blocks(path):
            graph = from_edges(
                stored[f"edges_{blocks.number}"],
                len(blocks),
                directed=blocks.directed,
                weights=stored.get(f"weights_{blocks.number}"),
            )
            yield Level(**vars(blocks), graph=graph)
