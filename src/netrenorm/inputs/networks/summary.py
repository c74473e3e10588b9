"""What was read, in a few sentences: at once on the terminal, and on record for the page."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from netrenorm.inputs.networks.links import Links
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.headers import quote
from netrenorm.records.network import Network
from netrenorm.records.progress import announce


class _Transcript(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.said: dict[str, list[str]] = {"read": [], "notices": []}

    def emit(self, record: logging.LogRecord) -> None:
        kind = "notices" if record.levelno >= logging.WARNING else "read"
        self.said[kind].append(record.getMessage())


@contextmanager
def transcript() -> Iterator[dict[str, list[str]]]:
    """The sentences said meanwhile: what was "read", and the "notices"."""
    handler, logger = _Transcript(), logging.getLogger("netrenorm")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield handler.said
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def in_brief(network: Network, links: Links) -> str:
    weight = "" if links.weights is None else f", weight {_total(links.weights.sum())}"
    return f"{len(network):,} nodes, {_count(links)}{weight}"


def announce_network(network: Network, links: Links, choices: ReadOptions) -> None:
    count = _count(links)
    if column := choices.edges_between:
        groups = len(np.unique(network.groups[column]))
        count += f" between the {groups:,} groups of {quote(column)}"
    direction = "directed" if links.directed else "undirected"
    weights = "unweighted"
    if links.weights is not None:
        weights = f"with a total weight of {_total(links.weights.sum())}"
    announce(f"Read {len(network):,} nodes and {count}: {direction}, {weights}.")

    if (sides := network.sides) is not None:
        first, second = (network.names[own] for own in (~sides, sides))
        announce(
            f"Two sides, and only links between them: {len(first):,} nodes such as "
            f"{quote(first[0])}, and {len(second):,} such as {quote(second[0])}."
        )
    names = list(map(quote, choices.fitness_columns or ["fitness"]))
    if network.fitness is None:
        announce("Fitness: none is given, so it is fitted. `fitness` (--fitness) names a column.")
    elif sides is not None and names[1:]:
        announce(f"Fitness: {names[0]} on the first side, and {names[1]} on the second.")
    else:
        announce(f"Fitness: {names[0]}{f' out, and {names[1]} in' if names[1:] else ''}.")
    if not column:
        announce(f"Levels: {_levels(network, choices)}.")


def _count(links: Links) -> str:
    return f"{len(links.edges):,} link{'' if len(links.edges) == 1 else 's'}"


def _total(weight: float) -> str:
    return f"{weight:{',.0f' if 1e5 < weight < 1e15 else ',.6g'}}"


def _levels(network: Network, choices: ReadOptions) -> str:
    by_distance = choices.hierarchy == "auto" and network.distances is not None
    if choices.hierarchy == "distances" or (by_distance and not choices.groups):
        arcs = choices.distances_from_coordinates and not choices.euclidean
        unit = "great-circle distances" if arcs else "distances"
        return f"cuts of the dendrogram of {unit}"
    if choices.hierarchy == "learned":
        return "learned from the links, if they show any"
    if choices.hierarchy == "random":
        return "random partitions"
    if network.sides is not None and network.groups:
        named = ", ".join(map(quote, choices.groups or network.groups))
        return f"{named}, with each side's finest grouping first"
    counts = {}
    for name in choices.groups or network.groups:
        labels = network.groups[name]
        counts[name] = len(set(labels[labels != ""].tolist())) + np.count_nonzero(labels == "")
    finest_first = sorted(counts, key=lambda name: -counts[name])
    levels = ", ".join(f"{quote(name)} ({counts[name]:,} blocks)" for name in finest_first)
    return levels or "random partitions, since nothing groups the nodes"
