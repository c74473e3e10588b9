"""The real networks on which mixing is scored. They are the publishers', and not distributed."""

import logging
import os
from pathlib import Path

import numpy as np

from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network
from netrenorm.numerics.adjacency import Edges, from_edges, to_edges

FILES = {
    "dolphins": "networks/as_served/soc-dolphins.mtx",
    "football": "networks/as_served/football.gml",
    "flights": "networks/as_served/flights-airport.csv",
    "trade": "trade/oec_2011.csv",
    "BEA": "networks/bea_2017/edges.csv",
    "opsahl-usairport": "networks/as_served/opsahl-usairport.tar.bz2",
    "IRS": "networks/irs_migration_2006/edges.csv",
}


def real_links(name: str, directed: bool) -> Edges | None:
    """The links between distinct nodes, numbered in the order of their ids as text."""
    if not (data := os.environ.get("NETRENORM_REFERENCE_DATA")):
        print("  left out: it needs the real inputs, in NETRENORM_REFERENCE_DATA")
        return None
    logging.getLogger("netrenorm").setLevel(logging.ERROR)
    network, _ = read_network(Path(data) / FILES[name], choices=ReadOptions(directed=directed))
    ends = network.ids[network.edges[network.edges[:, 0] != network.edges[:, 1]]]
    ids, pairs = np.unique(ends, return_inverse=True)
    graph = from_edges(pairs.reshape(-1, 2), len(ids), directed=directed)
    return to_edges(graph, directed=directed)
