"""The properties of sampled graphs, with a row for each graph."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from netrenorm.ensemble import Packed, Piece, packed_pairs
from netrenorm.numerics.sides import can_link, pair_count, side_sizes
from netrenorm.numerics.threads import spans
from netrenorm.statistics import LocalProperties, local_properties, packed_properties, summarize
from netrenorm.study.levels import Blocks
from netrenorm.study.scales import link_count
from netrenorm.study.shared_neighbours import closed_share, path_ends

# Each node's properties, and the graph's overall ones.
Measured = tuple[LocalProperties, dict[str, Any]]

_CELLS_AT_ONCE = 1 << 22


def measure_level(level: Blocks, piece: Piece) -> Measured:
    """With two sides, density is over the pairs that can link, and there are no triangles."""
    local, overall = measure(piece, level.directed, level.weighted)
    if (sides := level.sides) is None:
        return local, overall
    shape = side_sizes(sides)
    if isinstance(piece, Packed):
        kept = np.flatnonzero(can_link(sides, *packed_pairs(len(sides), False)))
        shares = [closed_share(np.unpackbits(bits)[kept].reshape(shape)) for bits in piece.bits]
    else:
        ends = path_ends(piece, shape[0], np.random.default_rng(0))
        shares = [ends.share[ends.linked].sum() if ends.paths else np.nan]
    overall = {name: values for name, values in overall.items() if "clustering" not in name}
    density = overall["links"] / pair_count(len(sides), False, sides)
    overall |= {"density": density, "reduced_degree": density}
    return local, overall | {"shared_neighbours": np.array(shares)}


def measure(piece: Piece, directed: bool = False, weighted: bool = False) -> Measured:
    if not isinstance(piece, Packed):
        return _of_graph(piece, directed, weighted)
    local, overall = zip(*_of_packed(piece), strict=True)
    fields = (
        None if rows[0] is None else np.concatenate(rows) for rows in zip(*local, strict=True)
    )
    joined = {name: np.concatenate([part[name] for part in overall]) for name in overall[0]}
    return LocalProperties._make(fields), joined


def _of_graph(graph: sparse.csr_array, directed: bool, weighted: bool) -> Measured:
    found = local_properties(graph, directed=directed, weighted=weighted)
    local = LocalProperties._make(None if one is None else one[np.newaxis] for one in found)
    overall = summarize(local, np.array([link_count(graph, True, directed)]))
    if weighted:
        total = graph.data.sum()
        overall["weight"] = np.array([total if directed else (total + graph.diagonal().sum()) / 2])
    return local, overall


def _of_packed(packed: Packed) -> Iterator[Measured]:
    nodes, links = packed.nodes, np.bitwise_count(packed.bits).sum(axis=1, dtype=np.int64)
    if not packed.directed and packed.weights is None:
        local = packed_properties(packed.bits, nodes)
        yield local, summarize(local, links)
        return
    (i, j), starts = packed_pairs(nodes, packed.directed), np.append(0, np.cumsum(links))
    for rows in spans(len(links), max(1, _CELLS_AT_ONCE // nodes**2)):
        linked = np.unpackbits(packed.bits[rows], axis=1, count=len(i)).view(bool)
        if packed.directed:
            local = _of_directed(linked.reshape(-1, nodes, nodes))
        else:
            local = packed_properties(packed.bits[rows], nodes)
        if packed.weights is None:
            yield local, summarize(local, links[rows])
            continue
        weights = np.zeros((len(linked), nodes, nodes))
        graphs, pairs = np.nonzero(linked)
        weights[graphs, i[pairs], j[pairs]] = packed.weights[starts[rows.start] : starts[rows.stop]]
        total = weights.sum(axis=(1, 2))
        weights[:, np.arange(nodes), np.arange(nodes)] = 0
        out, into = weights.sum(axis=2), weights.sum(axis=1)
        if packed.directed:
            local = local._replace(out_strength=out, in_strength=into)
        else:
            local = local._replace(strength=out + into)
        yield local, summarize(local, links[rows]) | {"weight": total}


def _of_directed(linked: np.ndarray) -> LocalProperties:
    nodes = linked.shape[1]
    either = (linked | linked.transpose(0, 2, 1))[:, *np.triu_indices(nodes)]
    local = packed_properties(np.ascontiguousarray(np.packbits(either, axis=1)), nodes)
    loops = linked.diagonal(axis1=1, axis2=2)
    return local._replace(out_degree=linked.sum(2) - loops, in_degree=linked.sum(1) - loops)
