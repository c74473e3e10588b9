"""A reconstruction's files: its table of pairs, and its sampled graphs."""

import logging
from collections.abc import Iterator, Sequence
from itertools import chain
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
from netrenorm.study.cuts import Cut
from netrenorm.study.reconstruction.chances import fires
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.pair_samples import every_pair

log = logging.getLogger(__name__)

MOST_LISTED_NODES = 2000
_LISTED_PAIRS = 1_000_000


def listed_count(listed: int | str, nodes: int, pairs: int) -> int:
    """The most pairs to list, by the config's `listed_pairs`."""
    if isinstance(listed, str):
        return pairs if nodes <= MOST_LISTED_NODES else _LISTED_PAIRS
    return listed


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
    listed = listed_count(listed, nodes, pairs)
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
    cuts: Sequence[Cut] = (),
) -> None:
    """Store fine graphs for `load_ensemble`, and as further levels the same graphs merged."""
    if found is None:
        save_chunk(path, {}, [nodes], [0])
        return
    directed, weighted = found.coarse.directed, found.coarse.flows is not None

    sizes = [nodes, *(int(cut.labels.max()) + 1 for cut in cuts)]

    def drawn(level: int, sample: int) -> sparse.csr_array:
        rng = generator(*identity, "reconstructed", sample)
        edges, weights = found.sample_edges(rng, exact_flows)
        edges = cuts[level - 1].labels[edges].astype(np.int32) if level else edges
        if weights is None:
            return from_edge_lists([edges], sizes[level], directed=directed, half=True)
        return from_weighted_edges(
            edges[weights > 0], weights[weights > 0], sizes[level], directed, half=True
        )

    def packed(level: int) -> Iterator[tuple[str, np.ndarray]]:
        numbers = progress(range(samples), "Reconstructed graphs")
        return pack_graphs(level, (drawn(level, sample) for sample in numbers), weighted)

    arrays = chain.from_iterable(map(packed, range(len(sizes))))
    save_chunk(path, arrays, sizes, [samples], directed=directed, weighted=weighted)
