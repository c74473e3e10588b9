"""Sampled graphs on disk.

An ensemble is a folder of chunks, chunk_0.npz and on. In a chunk, a small level L is `bits_L`: a
row a graph, holding its upper triangle with the diagonal, row by row, eight pairs to a byte. A
large one is `links_L_S` for sample S, each node's count of links to itself and to later nodes, and
`targets_L_S`, those nodes.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.graphs import from_edges, to_edges
from netrenorm.records.npz_files import load_arrays, save_arrays

Bits = NDArray[np.uint8]


def pack_graphs(level: int, graphs: Iterable[sparse.csr_array]) -> dict[str, np.ndarray]:
    arrays = {}
    for sample, graph in enumerate(graphs):
        edges = to_edges(graph)
        links = np.bincount(edges[:, 0], minlength=graph.shape[0])
        arrays[f"links_{level}_{sample}"] = links.astype(np.int32)
        arrays[f"targets_{level}_{sample}"] = edges[:, 1].astype(np.int32)
    return arrays


def save_chunk(
    path: Path, arrays: Mapping[str, np.ndarray], nodes: Sequence[int], sizes: Sequence[int]
) -> None:
    """`nodes` is each level's size, and `sizes` the number of samples in each of the chunks."""
    save_arrays(path, {"nodes": nodes, "sizes": sizes, **arrays}, compress=True)


def stored_graphs(folder: Path, level: int) -> Iterator[tuple[int, Bits | sparse.csr_array]]:
    """The node count with each piece as stored: the bits of many graphs, or one sparse graph."""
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
            if f"bits_{level}" in stored:
                yield nodes[level], stored[f"bits_{level}"]
                continue
            for sample in range(size):
                sources = np.repeat(np.arange(nodes[level]), stored[f"links_{level}_{sample}"])
                edges = np.column_stack([sources, stored[f"targets_{level}_{sample}"]])
                yield nodes[level], from_edges(edges, nodes[level])


def load_ensemble(folder: str | Path, level: int = 0) -> Iterator[sparse.csr_array]:
    """Yield the graphs that the workflow sampled at one level, as symmetric sparse arrays.

    `folder` is such as "results/example/2011/ensemble". Row i of a graph is block i of that
    level in blocks.csv.
    """
    for nodes, piece in stored_graphs(Path(folder), level):
        if isinstance(piece, np.ndarray):
            pairs = np.column_stack(np.triu_indices(nodes))
            for row in piece:
                yield from_edges(pairs[np.unpackbits(row, count=len(pairs)).view(bool)], nodes)
        else:
            yield piece
