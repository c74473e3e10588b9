"""A reconstruction's files: its table of pairs, and its sampled graphs."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.ensemble import pack_graphs, save_chunk
from netrenorm.numerics.adjacency import from_edge_lists, from_weighted_edges
from netrenorm.records.progress import progress
from netrenorm.records.seeds import generator
from netrenorm.study.reconstruction.chances import fires
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.pair_samples import every_pair

log = logging.getLogger(__name__)

MOST_LISTED_NODES = 2000
_LISTED_PAIRS = 1_000_000


def links_table(
    found: Reconstruction | None,
    ids: NDArray[np.str_],
    truth: Coarse | None = None,
    listed: int | str = "auto",
) -> pd.DataFrame:
    """Every pair in the nodes' order or, of more than `listed`, the likeliest in falling order."""
    columns = ["source", "target", "source_block", "target_block", "probability", "prior"]
    if found is None:
        return pd.DataFrame(columns=columns)
    nodes, directed = len(ids), found.coarse.directed
    pairs = nodes * (nodes - 1) // (1 if directed else 2) + nodes * found.self_loops
    if isinstance(listed, str):
        listed = pairs if nodes <= MOST_LISTED_NODES else _LISTED_PAIRS
    if pairs <= listed:
        i, j = every_pair(nodes, directed, found.self_loops)
    else:
        i, j = found.likeliest(listed).T
        log.warning(
            "reconstructed_links.csv lists the likeliest %s of the %s pairs. `listed_pairs` sets "
            "how many. The sampled graphs in reconstructed/ draw on all pairs.",
            f"{len(i):,}",
            f"{pairs:,}",
        )
    located, labels = found.pair_rates(i, j), found.coarse.labels
    values = ids[i], ids[j], labels[i], labels[j], found.chances(located)
    table = pd.DataFrame(dict(zip(columns, (*values, fires(found.prior_rates(i, j))), strict=True)))
    if truth is not None:
        rows = truth.find(i, j)
        table["observed"] = (rows >= 0).astype(int)
    if found.coarse.flows is not None:
        table["weight"] = found.weights(located)
        if truth is not None and truth.flows is not None:
            table["observed_weight"] = np.where(rows >= 0, truth.flows[rows], 0)
    return table


def save_samples(
    path: Path,
    found: Reconstruction | None,
    nodes: int,
    samples: int,
    identity: Sequence[Any],
    exact_flows: bool = False,
) -> None:
    """Store fine graphs as an ensemble of one level, which `load_ensemble` reads."""
    if found is None:
        save_chunk(path, {}, [nodes], [0])
        return
    directed, weighted = found.coarse.directed, found.coarse.flows is not None

    def drawn(sample: int) -> sparse.csr_array:
        rng = generator(*identity, "reconstructed", sample)
        edges, weights = found.sample_edges(rng, exact_flows)
        if weights is None:
            return from_edge_lists([edges], nodes, directed=directed, half=True)
        return from_weighted_edges(
            edges[weights > 0], weights[weights > 0], nodes, directed, half=True
        )

    graphs = map(drawn, progress(range(samples), "Reconstructed graphs"))
    arrays = pack_graphs(0, graphs, weighted)
    save_chunk(path, arrays, [nodes], [samples], directed=directed, weighted=weighted)
