"""Sampled graphs on disk.

An ensemble is a folder of chunks, chunk_0.npz and on. In a chunk, a small level L is `bits_L`: a
row a graph, holding its `packed_pairs`, eight to a byte. A large one is `links_L_S` for sample S,
each node's count of links to itself and to later nodes (to any node, if directed), and
`targets_L_S`, those nodes. `weights_L` and `weights_L_S` hold the links' weights in the same order.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.graphs import from_edges
from netrenorm.records.npz_files import Arrays, load_arrays, save_arrays

Bits = NDArray[np.uint8]

# Deflate saves a quarter of a large list of links, and takes longer than drawing it did.
_MOST_COMPRESSED_BYTES = 4 << 20


class Packed(NamedTuple):
    """Many graphs of one small level."""

    nodes: int
    bits: Bits
    directed: bool = False
    weights: NDArray[np.float64] | None = None

    def graphs(self) -> Iterator[sparse.csr_array]:
        pairs, end = np.column_stack(packed_pairs(self.nodes, self.directed)), 0
        for row in self.bits:
            edges = pairs[np.unpackbits(row, count=len(pairs)).view(bool)]
            start, end = end, end + len(edges)
            weights = None if self.weights is None else self.weights[start:end]
            yield from_edges(edges, self.nodes, directed=self.directed, weights=weights)


def packed_pairs(nodes: int, directed: bool) -> tuple[Any, Any]:
    """Row by row: the whole matrix if directed, and else its upper triangle with the diagonal."""
    return np.triu_indices(nodes, -nodes if directed else 0)


def pack_graphs(
    level: int, graphs: Iterable[sparse.csr_array], weighted: bool
) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays of a large level. Each graph is asked for only once the last one is written.

    The rows must be sorted, and an undirected graph is given by its upper triangle.
    """
    for sample, graph in enumerate(graphs):
        yield f"links_{level}_{sample}", np.diff(graph.indptr).astype(np.int32, copy=False)
        yield f"targets_{level}_{sample}", graph.indices.astype(np.int32, copy=False)
        if weighted:
            yield f"weights_{level}_{sample}", graph.data


def save_chunk(
    path: Path,
    arrays: Arrays,
    nodes: Sequence[int],
    sizes: Sequence[int],
    *,
    directed: bool = False,
    weighted: bool = False,
) -> None:
    """`nodes` is each level's size, and `sizes` the number of samples in each of the chunks."""
    head: dict[str, Any] = {"nodes": nodes, "sizes": sizes}
    if directed or weighted:
        head["directed"] = directed
    members = chain(head.items(), arrays.items() if isinstance(arrays, Mapping) else arrays)
    version = 2 if directed or weighted else 1
    save_arrays(path, members, compress_up_to=_MOST_COMPRESSED_BYTES, version=version)


def stored_graphs(folder: Path, level: int) -> Iterator[Packed | sparse.csr_array]:
    """Each piece as stored: many packed graphs, or one sparse graph."""
    if not (folder / "chunk_0.npz").exists():
        raise InputError(
            f"{folder} holds no chunk_0.npz. Name a folder such as results/NAME/ensemble."
        )
    with load_arrays(folder / "chunk_0.npz") as first:
        nodes, sizes = first["nodes"].tolist(), first["sizes"].tolist()
    if not 0 <= level < len(nodes):
        raise InputError(f"{folder} has no level {level}. Choose from 0 to {len(nodes) - 1}.")
    # The first chunk lists the others, so that those left by an earlier, larger run are not read.
    for chunk, size in enumerate(sizes):
        path = folder / f"chunk_{chunk}.npz"
        with load_arrays(path) as stored:
            if (stored["nodes"].tolist(), stored["sizes"].tolist()) != (nodes, sizes):
                raise InputError(f"{path} is from another run than chunk_0.npz. Finish the run.")
            directed = bool(stored.get("directed", False))
            if f"bits_{level}" in stored:
                weights = stored.get(f"weights_{level}")
                yield Packed(nodes[level], stored[f"bits_{level}"], directed, weights)
                continue
            numbers = np.arange(nodes[level], dtype=np.int32)
            for sample in range(size):
                sources = np.repeat(numbers, stored[f"links_{level}_{sample}"])
                edges = np.column_stack([sources, stored[f"targets_{level}_{sample}"]])
                weights = stored.get(f"weights_{level}_{sample}")
                yield from_edges(edges, nodes[level], directed=directed, weights=weights)


def load_ensemble(folder: str | Path, level: int = 0) -> Iterator[sparse.csr_array]:
    """Yield the graphs that the workflow sampled at one level, as sparse arrays.

    `folder` is such as "results/example/2011/ensemble". Row i of a graph is block i of that
    level in blocks.csv. A graph is symmetric unless the network is directed, when row i holds the
    links from i. Its entries are 1, or the weights.
    """
    for piece in stored_graphs(Path(folder), level):
        yield from piece.graphs() if isinstance(piece, Packed) else [piece]
