"""The dendrogram of a network's distances."""

import logging
from typing import Any

from netrenorm.errors import InputError
from netrenorm.hierarchy import Dendrogram
from netrenorm.numerics.factors import dense
from netrenorm.records.network import Network

log = logging.getLogger(__name__)


def dendrogram_of(network: Network, linkage: str) -> Dendrogram:
    assert network.distances is not None
    try:
        return Dendrogram.from_distances(network.distances, linkage)
    except ValueError as error:
        raise InputError(f"The nodes cannot be clustered: {error} (`linkage: single`).") from None


def ultrametric_arrays(tree: Dendrogram, network: Network) -> dict[str, Any]:
    if len(network) <= dense.MOST_MATRIX_NODES:
        return {"ids": network.ids, "ultrametric": tree.ultrametric()}
    log.warning(
        "ultrametric.npz holds the merges as `linkage`, and no matrix: there are over %s nodes.",
        f"{dense.MOST_MATRIX_NODES:,}",
    )
    return {"ids": network.ids, "linkage": tree.linkage}
