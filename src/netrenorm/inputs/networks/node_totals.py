"""Nodes with the totals that each sends and receives, and no links."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from netrenorm.inputs.networks.attributes import describe_nodes
from netrenorm.inputs.networks.distances import check_size
from netrenorm.inputs.networks.links import Links
from netrenorm.inputs.networks.node_table import (
    find_node_table,
    id_column,
    open_node_table,
    with_joined_ids,
)
from netrenorm.inputs.networks.nodes import Nodes
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.parts import TableInput
from netrenorm.records.network import Network
from netrenorm.records.progress import announce


def read_totals(
    nodes: TableInput, distances: TableInput | None, choices: ReadOptions
) -> tuple[Network, Links, dict[str, int]]:
    """As `read_grouped_network`, with all nodes in one group, whose flow is all that they send."""
    rows = find_node_table(*open_node_table(nodes, choices), pa.array([], pa.string()), choices)
    rows = with_joined_ids(rows, choices)
    if distances:
        check_size(len(rows), distances)
    members = Nodes.of(rows, id_column(rows, None, choices)).with_columns(choices.node_columns)
    network, notes = describe_nodes(members, distances, choices)
    assert network.fitness is not None
    groups = {name: network.groups[name] for name in choices.groups or network.groups}
    total = network.fitness.sum(keepdims=True)
    announce(f"Read {len(network):,} nodes and no links. They send {total[0]:,.12g} in all.")
    whole = Links(np.zeros((1, 2), dtype=np.int32), True, total)
    return replace(network, directed=True, groups=groups), whole, notes
