"""Sampled graphs on disk.

An ensemble is a folder of chunks, chunk_0.npz and on. In a chunk, a small level L is `bits_L`: a
row a graph, holding its `packed_pairs`, eight to a byte. A large one is `links_L_S` for sample S,
each node's count of links to itself and to later nodes (to any node, if directed), and
`targets_L_S`, those nodes. `weights_L` and `weights_L_S` hold the links' weights in the same order.
A level with only `labels_L` (format 3) has the graphs of level 0, merged into those blocks.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.graphs import coarse_grain, from_edges
from netrenorm.numerics.adjacency import listed_edges, listed_weights
from netrenorm.numerics.labels import Labels
from netrenorm.records.npz_files import load_arrays, writing_arrays

Bits = NDArray[np.uint8]

# What a default may store of sampled graphs in one folder, before they are deflated.
BYTES_OF_AUTO = 8e6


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


Piece: TypeAlias = Packed | sparse.csr_array


def packed_pairs(nodes: int, directed: bool) -> tuple[Any, Any]:
    """Row by row: the whole matrix if directed, and else its upper triangle with the diagonal."""
    return np.triu_indices(nodes, -nodes if directed else 0)


def listed_bytes(nodes: float, links: float, weighted: bool) -> float:
    """The room that one graph of a large level takes."""
    return 4 * nodes + (12 if weighted else 4) * links


@contextmanager
def writing_chunk(
    path: Path,
    nodes: Sequence[int],
    sizes: Sequence[int],
    merged: Mapping[int, Labels],
    directed: bool = False,
    weighted: bool = False,
) -> Iterator[Callable[[int, Piece], None]]:
    """Give a function that stores a level's next piece. A graph's rows must be sorted.

    `nodes` is each level's size, `sizes` the number of samples in each of the chunks, and `merged`
    has the nodes' blocks at the levels whose graphs are those of level 0.
    """
    version, counts = 3 if merged else 2 if directed or weighted else 1, [0] * len(nodes)

    def keep(level: int, piece: Piece) -> None:
        if isinstance(piece, Packed):
            add(f"bits_{level}", piece.bits)
            if piece.weights is not None:
                add(f"weights_{level}", piece.weights)
            return
        name, counts[level] = f"{level}_{counts[level]}", counts[level] + 1
        sources, targets = listed_edges(piece, directed).T
        add(f"links_{name}", np.bincount(sources, minlength=nodes[level]).astype(np.int32))
        add(f"targets_{name}", targets.copy())
        if weighted:
            add(f"weights_{name}", listed_weights(piece, directed))

    with writing_arrays(path, version) as add:
        add("nodes", nodes)
        add("sizes", sizes)
        if version > 1:
            add("directed", directed)
        for level, labels in merged.items():
            add(f"labels_{level}", labels.astype(np.int32))
        yield keep


def chunk_pieces(path: Path, level: int, count: int) -> Iterator[Piece]:
    """The `count` graphs of one chunk, as they are stored: many packed ones, or one by one."""
    with load_arrays(path) as stored:
        nodes, directed = int(stored["nodes"][level]), bool(stored.get("directed", False))
        if f"bits_{level}" in stored:
            bits = np.ascontiguousarray(stored[f"bits_{level}"])
            yield Packed(nodes, bits, directed, stored.get(f"weights_{level}"))
        elif (labels := stored.get(f"labels_{level}")) is not None:
            kind = {"directed": directed, "weighted": "weights_0_0" in stored}
            yield from (coarse_grain(one, labels, **kind) for one in chunk_pieces(path, 0, count))
        else:
            numbers = np.arange(nodes, dtype=np.int32)
            for sample in range(count):
                sources = np.repeat(numbers, stored[f"links_{level}_{sample}"])
                edges = np.column_stack([sources, stored[f"targets_{level}_{sample}"]])
                weights = stored.get(f"weights_{level}_{sample}")
                yield from_edges(edges, nodes, directed=directed, weights=weights)


def load_ensemble(folder: str | Path, level: int = 0) -> Iterator[sparse.csr_array]:
    """Yield the graphs that the workflow stored of one level, as sparse arrays.

    `folder` is such as "results/example/2011/ensemble". Row i of a graph is block i of that
    level in blocks.csv. A graph is symmetric unless the network is directed, when row i holds the
    links from i. Its entries are 1, or the weights. A level's graphs are independent of each
    other, but those of a level of over 1,024 blocks are level 0's, merged.
    """
    if not (first := Path(folder, "chunk_0.npz")).exists():
        raise InputError(
            f"{folder} holds no chunk_0.npz. Name a folder such as results/NAME/ensemble."
        )
    nodes, sizes = _outline(first)
    if not 0 <= level < len(nodes):
        raise InputError(f"{folder} has no level {level}. Choose from 0 to {len(nodes) - 1}.")
    # The first chunk lists the others, so that those left by an earlier, larger run are not read.
    for chunk, size in enumerate(sizes):
        if _outline(path := first.with_name(f"chunk_{chunk}.npz")) != (nodes, sizes):
            raise InputError(f"{path} is from another run than chunk_0.npz. Finish the run.")
        for piece in chunk_pieces(path, level, size):
            yield from piece.graphs() if isinstance(piece, Packed) else [piece]


def _outline(chunk: Path) -> tuple[list[int], list[int]]:
    with load_arrays(chunk) as stored:
        return stored["nodes"].tolist(), stored["sizes"].tolist()
