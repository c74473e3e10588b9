"""A reconstruction's files: its table of pairs, and its sampled graphs."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netrenorm.ensemble import BYTES_OF_AUTO, listed_bytes, writing_chunk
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
# Under `auto`. Where the true links are known, the reconstruction is only a trial, and keeps less.
_LISTED_PAIRS, _LISTED_OF_A_TRIAL, _USUAL_SAMPLES = 1_000_000, 10_000, 20


def listed_count(listed: int | str, nodes: int, pairs: int, is_trial: bool = False) -> int:
    """The most pairs to list, by the config's `listed_pairs`."""
    if not isinstance(listed, str):
        return listed
    if nodes <= MOST_LISTED_NODES:
        return pairs
    return _LISTED_OF_A_TRIAL if is_trial else _LISTED_PAIRS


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
    listed = listed_count(listed, nodes, pairs, truth is not None)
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
    identity: Sequence[Any],
    samples: int | str,
    exact_flows: bool = False,
    *,
    truth: Coarse | None = None,
    cuts: Sequence[Cut] = (),
) -> None:
    """Store fine graphs for `load_ensemble`, which merges them by `cuts` into further levels."""
    if found is None:
        with writing_chunk(path, [nodes], [0], {}):
            return
    directed, weighted = found.coarse.directed, found.coarse.flows is not None
    if isinstance(samples, str):
        room = 1 if truth is None else listed_bytes(nodes, len(truth.links), weighted)
        if (samples := int(np.clip(BYTES_OF_AUTO // room, 1, _USUAL_SAMPLES))) < _USUAL_SAMPLES:
            log.warning(
                "reconstructed/ keeps %d of these graphs. `reconstructions` sets more.", samples
            )
    merged = {level: cut.labels for level, cut in enumerate(cuts, 1)}
    sizes = [nodes, *(int(cut.labels.max()) + 1 for cut in cuts)]
    with writing_chunk(path, sizes, [samples], merged, directed, weighted) as keep:
        for sample in progress(range(samples), "Reconstructed graphs"):
            rng = generator(*identity, "reconstructed", sample)
            edges, weights = found.sample_edges(rng, exact_flows)
            if weights is None:
                keep(0, from_edge_lists([edges], nodes, directed=directed, half=True))
            else:
                linked = edges[weights > 0], weights[weights > 0]
                keep(0, from_weighted_edges(*linked, nodes, directed, half=True))
