"""A network's hierarchy, as the config's keys choose it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from netrenorm.hierarchy import Dendrogram
from netrenorm.records.network import Network
from netrenorm.records.npz_files import save_arrays
from netrenorm.records.seeds import generator
from netrenorm.study.clustering import dendrogram_of, ultrametric_arrays
from netrenorm.study.cuts import (
    Cut,
    block_counts,
    choose_cuts,
    cuts_by_side,
    dendrogram_cuts,
    height_cuts,
    learning_notes,
)


class Hierarchy(NamedTuple):
    """`kind` is "distances", "groups", "learned" or "random"."""

    cuts: list[Cut]
    kind: str
    notes: Sequence[str] = ()


def cluster_nodes(
    network: Network,
    linkage: str,
    levels: str | Sequence[int],
    heights: Sequence[float | Mapping[str, float]] | None,
    by_tens: bool = False,
) -> tuple[Hierarchy, Dendrogram]:
    tree = dendrogram_of(network, linkage)
    if heights:
        cuts = height_cuts(tree, heights, network)
    else:
        cuts = dendrogram_cuts(tree, block_counts(len(network), levels, by_tens))
    split = "The dendrogram joins both sides. Each of its branches gives a block on each side."
    notes = [split] * (network.sides is not None)
    return Hierarchy(cuts_by_side(cuts, network.sides), "distances", notes), tree


def merges_table(tree: Dendrogram) -> pd.DataFrame:
    table = pd.DataFrame(tree.linkage, columns=["left", "right", "height", "size"])
    return table.astype({"left": int, "right": int, "size": int})


def save_ultrametric(path: Path, network: Network, tree: Dendrogram) -> None:
    save_arrays(path, ultrametric_arrays(tree, network), compress=True)


def group_nodes(
    network: Network,
    kind: str,
    groups: Sequence[str] | None,
    coordinates: Sequence[str] | None,
    levels: str | Sequence[int],
    source: str,
    identity: Sequence[Any],
) -> Hierarchy:
    """Any hierarchy but that of distances."""
    columns = groups or [name for name in network.groups if name not in (coordinates or [])]
    rng = generator(*identity, "hierarchy")
    cuts, found = choose_cuts(network, kind, columns, levels, rng, source)
    notes = learning_notes(network, cuts, found, columns) if kind == "learned" else []
    return Hierarchy(cuts, found, notes)
