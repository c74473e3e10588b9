"""The partitions of a network at its levels: from a dendrogram or groupings, learned or random."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.hierarchy import Dendrogram, learn_levels
from netrenorm.numerics.adjacency import from_edges
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.mixing.seen_pairs import seen_pairs
from netrenorm.numerics.sides import Sides, side_sizes, split_levels
from netrenorm.records.network import Network
from netrenorm.records.npz_files import load_arrays, save_arrays
from netrenorm.records.progress import announce
from netrenorm.study.learned_blocks import describe_levels, member_names

log = logging.getLogger(__name__)

_MOST_LEVELS = 12
_NO_STRUCTURE = (
    "No levels were learned: no grouping describes the links more briefly than the degrees alone "
    "do. The nodes are merged at random instead."
)


@dataclass(frozen=True)
class Cut:
    """A partition of the nodes. `labels` numbers each node's block from 0, with no gaps."""

    labels: NDArray[np.integer]
    grouping: str = ""
    names: NDArray[np.str_] | None = None  # the blocks' own, if they are given or learned


def block_counts(nodes: int, levels: str | Sequence[int], by_tens: bool = False) -> list[int]:
    """The number of blocks at each level above the nodes, falling.

    With `levels` "auto" they fall by a constant ratio or, `by_tens`, as in the paper.

    >>> block_counts(45, "auto", by_tens=True)
    [40, 30, 20, 10]
    >>> block_counts(640, "auto")
    [320, 160, 80, 40, 20, 10]
    """
    if not isinstance(levels, str):
        if max(levels) > nodes:
            raise InputError(
                f"`levels` in the config asks for {max(levels)} blocks, but the network has "
                f"{nodes} nodes. List smaller counts, or use `levels: auto`."
            )
        return sorted(set(levels) - {nodes}, reverse=True)
    if by_tens and nodes > 40:
        return [count for count in range(170, 0, -10) if count < nodes]
    fewest = min(10, max(2, nodes // 4))
    steps = int(np.clip(round(np.log2(nodes / fewest)), 5, _MOST_LEVELS - 1))
    counts = np.geomspace(nodes, fewest, steps + 1).round().astype(int).tolist()
    return sorted(set(counts) - {nodes}, reverse=True)


def dendrogram_cuts(tree: Dendrogram, counts: Sequence[int]) -> list[Cut]:
    return [Cut(tree.cut(count)) for count in counts]


def height_cuts(
    tree: Dendrogram, heights: Sequence[float | Mapping[str, float]], network: Network
) -> list[Cut]:
    """A level for each item: one height, or the paper's multiscale cut.

    That is a mapping from a node's id or a group's label to its height, with a `default`.
    """
    cuts: dict[bytes, Cut] = {}
    for item in heights:
        labels = tree.cut_at_heights(_node_heights(item, network))
        if 0 < labels.max() < len(labels) - 1 and labels.tobytes() not in cuts:
            cuts[labels.tobytes()] = Cut(labels)
        else:
            log.warning("`cut_heights`: %s merges all nodes or none, or repeats a level.", item)
    if not cuts:
        raise InputError(
            "`cut_heights` in the config gives no level. Choose heights between "
            f"{tree.linkage[0, 2]:.6g} and {tree.linkage[-1, 2]:.6g}, the first and last merges."
        )
    return sorted(cuts.values(), key=lambda cut: -cut.labels.max())


def _node_heights(item: float | Mapping[str, float], network: Network) -> NDArray[np.float64]:
    given = dict(item) if isinstance(item, Mapping) else {"default": item}
    heights = np.full(len(network), float(given.pop("default")))
    # A node's own height comes last, so that it holds over its group's.
    for name in sorted(given, key=lambda name: name in network.ids):
        columns = [network.ids] if name in network.ids else network.groups.values()
        members = np.any([np.zeros(len(network), bool), *(c == name for c in columns)], axis=0)
        if not members.any():
            raise InputError(
                f"`cut_heights` in the config names {name!r}, which is neither a node's id nor a "
                "group's label. Correct it."
            )
        heights[members] = given[name]
    return heights


def random_cuts(nodes: int, counts: Sequence[int], rng: np.random.Generator) -> list[Cut]:
    """Nested cuts. Each deals the blocks below it, at random, into blocks of near-equal count."""
    labels, below, cuts = np.arange(nodes), nodes, []
    for count in counts:
        labels = (rng.permutation(below) % count)[labels]
        below = count
        cuts.append(Cut(labels))
    return cuts


def random_side_cuts(sides: Sides, counts: Sequence[int], rng: np.random.Generator) -> list[Cut]:
    """Each side is merged by itself, into its share of the blocks."""
    first, second = side_sizes(sides)
    own = [
        int(np.clip(round(count * first / len(sides)), 1, max(count - 1, 1))) for count in counts
    ]
    left = [max(count - taken, 1) for count, taken in zip(counts, own, strict=True)]
    pairs = zip(random_cuts(first, own, rng), random_cuts(second, left, rng), strict=True)
    return cuts_by_side([Cut(np.append(a.labels, b.labels)) for a, b in pairs], sides)


def cuts_by_side(cuts: Sequence[Cut], sides: Sides | None) -> list[Cut]:
    """Of cuts with no names. A block that has nodes of both sides becomes two."""
    if sides is None:
        return list(cuts)
    return [Cut(labels) for labels in split_levels([cut.labels for cut in cuts], sides)]


def grouping_cut(network: Network, column: str, source: str) -> Cut:
    """The partition by one column of the node table `source`. A node with no group stays alone."""
    groups = network.groups
    if column not in groups:
        raise InputError(
            f"{source} has no grouping column {column!r}: it has {list(groups) or 'none'}. "
            "Correct the name in the config."
        )
    names, labels = np.unique(groups[column], return_inverse=True)
    if names[0] == "":
        alone = labels == 0
        labels = np.where(alone, len(names) - 2 + np.cumsum(alone), labels - 1)
        names = np.concatenate([names[1:], np.char.add(network.names[alone], " (no group)")])
    return Cut(labels, column, names)


def grouping_cuts(network: Network, columns: Sequence[str], source: str) -> list[Cut]:
    """A level for each column, finest first. They need not nest: each partitions the nodes."""
    cuts = []
    for column in columns:
        cut = grouping_cut(network, column, source)
        if 0 < cut.labels.max() < len(cut.labels) - 1:
            cuts.append(cut)
        else:
            log.warning("%s: %r merges all nodes or none, so it gives no level.", source, column)
    cuts.sort(key=lambda cut: -cut.labels.max())
    for fine, coarse in pairwise(cuts):
        parent = np.empty(fine.labels.max() + 1, dtype=coarse.labels.dtype)
        parent[fine.labels] = coarse.labels
        if not np.array_equal(parent[fine.labels], coarse.labels):
            log.warning(
                "%s: %r does not nest in %r. Each is kept as its own partition of the nodes.",
                *(source, fine.grouping, coarse.grouping),
            )
    return cuts


def side_grouping_cuts(
    network: Network, sides: Sides, columns: Sequence[str], source: str
) -> list[Cut]:
    """Each side's finest grouping makes the first level, and so on up.

    A side that has no more groupings stays as it is.
    """
    ladders = []
    for name, own in (("first", ~sides), ("second", sides)):
        groups = {column: labels[own] for column, labels in network.groups.items()}
        side = replace(network, ids=network.ids[own], names=network.names[own], groups=groups)
        used = [column for column in columns if column not in groups or any(groups[column])]
        cuts = grouping_cuts(side, used, f"{source} ({name} side)")
        ladders.append([Cut(np.arange(len(side)), "", side.names), *cuts])
    found = []
    for level in range(1, max(map(len, ladders))):
        first, second = (ladder[min(level, len(ladder) - 1)] for ladder in ladders)
        assert first.names is not None
        assert second.names is not None
        labels = np.append(first.labels, second.labels + len(first.names))
        grouping = " × ".join(dict.fromkeys(filter(None, [first.grouping, second.grouping])))
        found.append(Cut(labels, grouping, np.append(first.names, second.names)))
    return found


def learned_cuts(network: Network, rng: np.random.Generator) -> list[Cut]:
    """The levels of `learn_levels`. There is none if the links show no structure."""
    if network.sides is None:
        graph = from_edges(network.edges, len(network), directed=network.directed)
        levels: list[Labels] = [*learn_levels(graph, directed=network.directed, rng=rng)]
    else:
        from netrenorm.numerics.mixing.learned_levels import shortest_levels

        seen = seen_pairs(len(network), network.edges, False, sides=network.sides)
        levels = split_levels([*shortest_levels(seen, rng)], network.sides)
    return [Cut(labels, names=member_names(network, labels)) for labels in levels]


def choose_cuts(
    network: Network,
    kind: str,
    columns: Sequence[str],
    levels: str | Sequence[int],
    rng: np.random.Generator,
    source: str,
) -> tuple[list[Cut], str]:
    """The cuts of any `hierarchy` but `distances`, and whether "groups", "learned" or "random"."""
    if kind == "learned":
        # Its own stream leaves the random levels as `hierarchy: random` has them.
        if cuts := learned_cuts(network, rng.spawn(1)[0]):
            if levels != "auto":
                log.warning("`levels` has no effect, as the links decide the learned levels.")
            return cuts, "learned"
        log.warning(_NO_STRUCTURE)
    if kind in ("random", "learned"):
        cuts = []
    elif network.sides is None:
        cuts = grouping_cuts(network, columns, source)
    else:
        cuts = side_grouping_cuts(network, network.sides, columns, source)
    if cuts:
        if kind == "auto" and levels != "auto":
            log.warning(
                "`levels` has no effect, as the groupings in %s give the levels. To use it, set "
                "`hierarchy: random`.",
                source,
            )
        return cuts, "groups"
    if kind == "groups":
        raise InputError(
            f"{source} has no column that groups its nodes. Add one, or use `hierarchy: random`."
        )
    if kind == "auto":
        log.warning(
            "Nothing in %s groups the nodes, so they are merged at random. For levels that mean "
            "something, set `hierarchy: learned`, or give `groups`, `prefixes` or `distances`.",
            source,
        )
    counts = block_counts(len(network), levels)
    if network.sides is None:
        return random_cuts(len(network), counts, rng), "random"
    return random_side_cuts(network.sides, counts, rng), "random"


def learning_notes(
    network: Network, cuts: Sequence[Cut], kind: str, columns: Sequence[str]
) -> list[str]:
    """What came of `hierarchy: learned`, if `choose_cuts` gave these cuts of this `kind`."""
    if kind != "learned":
        return [_NO_STRUCTURE]
    notes = describe_levels(network, [cut.labels for cut in cuts], columns)
    for note in notes:
        announce(note)
    return notes


def save_cuts(path: Path, cuts: Sequence[Cut], kind: str, notes: Sequence[str] = ()) -> None:
    arrays: dict[str, np.ndarray] = {"groupings": np.array([c.grouping for c in cuts], dtype=str)}
    for level, cut in enumerate(cuts, start=1):
        arrays[f"labels_{level}"] = cut.labels.astype(np.int32)
        if cut.names is not None:
            arrays[f"names_{level}"] = cut.names
    if notes:
        arrays["notes"] = np.array(notes)
    save_arrays(path, arrays | {"kind": np.array(kind)})


def load_kind(path: Path) -> str:
    """Where the levels came from: "distances", "groups", "learned" or "random"."""
    with load_arrays(path) as stored:
        return str(stored["kind"])


def load_cuts(path: Path) -> list[Cut]:
    with load_arrays(path) as stored:
        return [
            Cut(stored[f"labels_{level}"], grouping, stored.get(f"names_{level}"))
            for level, grouping in enumerate(stored["groupings"].tolist(), start=1)
        ]
