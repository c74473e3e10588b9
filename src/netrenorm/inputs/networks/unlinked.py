"""The nodes that have no link, and those whose fitness allows none."""

import logging

import numpy as np
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.links import Links
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.records.network import Network

logger = logging.getLogger(__name__)


def unlinked_to_drop(linked: NDArray[np.bool_], label: str, choices: ReadOptions) -> int:
    count = int(np.count_nonzero(~linked))
    if count:
        fate = "They are kept. To leave them out, set `unlinked: drop` (--unlinked drop)."
        logger.warning(
            "%s: nodes with no link: %s of %s. %s",
            *(label, f"{count:,}", f"{len(linked):,}"),
            "They are left out." if choices.unlinked == "drop" else fate,
        )
    return count if choices.unlinked == "drop" else 0


def count_unlinked(
    links: Links, network: Network, block: NDArray[np.intp], kind: str, label: str
) -> dict[str, int]:
    """`block` has the number that `links` gives to each node, or to its group."""
    if network.in_fitness is not None and not links.directed:
        raise InputError(
            f"`fitness` names two columns of {label}, but the links are read as undirected. "
            "Set `directed: true`, or name one column."
        )
    out = np.ones(len(network)) if network.fitness is None else network.fitness
    sizes = [
        np.bincount(block, x)
        for x in (out, out if network.in_fitness is None else network.in_fitness)
    ]
    linked = np.zeros((2, len(sizes[0])), dtype=bool)
    linked[0, links.edges[:, 0]] = linked[1, links.edges[:, 1]] = True
    zero = np.equal(sizes, 0)
    if impossible := int((linked & zero).any(axis=0).sum()):
        logger.warning(
            "%s: %s with zero fitness that have links: %d. The model gives those no chance.",
            *(label, kind, impossible),
        )
    return {
        f"isolated_{kind}": int((~linked.any(axis=0)).sum()),
        f"zero_fitness_{kind}": int(zero.all(axis=0).sum()),
    }
