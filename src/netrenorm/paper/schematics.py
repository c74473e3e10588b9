"""The small simulated cases that the two schematic figures draw."""

from typing import Any

import numpy as np
from scipy.cluster.hierarchy import leaves_list

from netrenorm.graphs import coarse_grain, to_edges
from netrenorm.hierarchy import Dendrogram
from netrenorm.model import MultiscaleModel
from netrenorm.records.seeds import generator


def coarse_graining() -> dict[str, Any]:
    """Three graphs on uneven blocks. Only the first two have the same coarse graph."""
    rng = generator(0, "schematics", "coarse graining")
    labels = np.repeat(np.arange(4), [3, 2, 4, 1])
    model = MultiscaleModel(np.ones(len(labels)), delta=0.13)
    blocks = model.coarse_grain(labels)

    def instructive() -> Any:
        """A graph whose coarse graph shows links, absent links and one self-loop."""
        while True:
            graph = model.sample(rng)
            i, j = to_edges(coarse_grain(graph, labels)).T
            if np.sum(i == j) == 1 and np.sum(i != j) in {3, 4}:
                return graph

    first = other = instructive()
    coarse = coarse_grain(first, labels)
    twin = first
    while (twin != first).nnz == 0:
        twin = model.sample_given(coarse, labels, rng)
    while (coarse_grain(other, labels) != coarse).nnz == 0:
        other = instructive()

    def described(graph: Any, source: MultiscaleModel) -> dict[str, Any]:
        probability = float(np.exp(source.log_likelihood(graph)))
        return {"edges": to_edges(graph).tolist(), "probability": probability}

    return {
        "labels": labels.tolist(),
        "fine": [
            described(graph, model) | {"coarse": index}
            for graph, index in [(first, 0), (twin, 0), (other, 1)]
        ],
        "coarse": [described(coarse_grain(graph, labels), blocks) for graph in (first, other)],
    }


def dendrogram_cuts() -> dict[str, Any]:
    """One dendrogram, cut at one height and at three. Leaves are listed from left to right."""
    points = generator(0, "schematics", "dendrogram").random((16, 2))
    tree = Dendrogram.from_distances(np.linalg.norm(points[:, None] - points, axis=-1), "complete")
    level, stepped = 5, (10, 3, 6)
    # Evenly spaced merges, with a wider gap where a cut passes between them.
    blocks_before = np.arange(len(points), 1, -1)
    tree.linkage[:, 2] = np.cumsum(np.where(np.isin(blocks_before, [level, *stepped]), 2.5, 1))
    order = leaves_list(tree.linkage)

    def height_leaving(blocks: int) -> float:
        return float(tree.linkage[-blocks:, 2][:2].mean())

    branch = tree.cut(3)
    cuts = [
        np.full(len(points), height_leaving(level)),
        np.array([height_leaving(blocks) for blocks in stepped])[branch],
    ]
    return {
        "linkage": tree.linkage.tolist(),
        "order": order.tolist(),
        "cuts": [
            {"heights": cut[order].tolist(), "labels": tree.cut_at_heights(cut)[order].tolist()}
            for cut in cuts
        ],
    }
