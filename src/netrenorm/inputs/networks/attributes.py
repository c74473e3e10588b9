"""What the nodes' columns mean: names, fitness, coordinates and groupings."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import NUMBER, TOTAL, as_numpy, matching
from netrenorm.inputs.networks.column_names import first_named, named_column
from netrenorm.inputs.networks.coordinates import axes, coordinate_columns, read_coordinates
from netrenorm.inputs.networks.distances import from_coordinates, read_distance_matrix
from netrenorm.inputs.networks.groupings import read_groupings
from netrenorm.inputs.networks.nodes import Nodes
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.files import GB
from netrenorm.inputs.tables.headers import key, listing, quote
from netrenorm.inputs.tables.parts import TableInput
from netrenorm.inputs.tables.rows import Rows
from netrenorm.records.network import Network
from netrenorm.records.progress import announce

# NumPy gives every cell of a text column the room of the longest.
MAX_TEXT_BYTES = 4 * GB


def describe_nodes(
    nodes: Nodes,
    distances: TableInput | None,
    choices: ReadOptions,
    coordinates: NDArray[np.float64] | None = None,
) -> tuple[Network, dict[str, int]]:
    """A network that has no links yet, and counts of each treatment of its distances.

    `coordinates` are given where they come from the table of links.
    """
    network = node_attributes(nodes, distances is not None, choices)
    if network.coordinates is None:
        network = replace(network, coordinates=coordinates)
    return with_distances(network, nodes.ids, nodes.rows.label, distances, choices)


def node_attributes(nodes: Nodes, has_distances: bool, choices: ReadOptions) -> Network:
    ids, rows = nodes.ids, nodes.rows
    roles = rows.columns | _name_column(rows, choices) | _fitness_columns(rows, choices)
    roles |= coordinate_columns(rows, choices, has_distances)
    rows = replace(rows, columns=roles)
    free = [
        position
        for position, name in enumerate(rows.header)
        if position not in roles.values() and name and key(name) != "unnamed0"
    ]
    sizes = {role: _read_fitness(rows, role, ids) for role in roles if role.endswith("fitness")}
    names = rows.names("name")
    names = pc.if_else(pc.equal(names, ""), ids, names)
    groups, left = read_groupings(rows, free, choices)
    _check_room(rows.label, [ids, names, *groups.values()])
    if len(rows.header) > 1:
        _say_what_was_taken(rows, list(groups), left)

    return Network(
        as_numpy(ids),
        as_numpy(names),
        sizes.get("fitness"),
        np.empty((0, 2), dtype=np.int32),
        None,
        {name: as_numpy(labels) for name, labels in groups.items()},
        in_fitness=sizes.get("in-fitness"),
        coordinates=read_coordinates(rows, choices) if axes(choices)[0] in roles else None,
        size_name=" and ".join(choices.fitness_columns) or "fitness",
    )


def with_distances(
    network: Network, ids: pa.Array, label: str, distances: TableInput | None, choices: ReadOptions
) -> tuple[Network, dict[str, int]]:
    """Euclidean coordinates serve for the distances alone, since no map can show them."""
    matrix, notes, points = None, dict[str, int](), network.coordinates
    if points is not None and choices.distances_from_coordinates:
        matrix, notes = from_coordinates(points, ids, label, not choices.euclidean)
    elif distances is not None:
        matrix, notes = read_distance_matrix(distances, ids, choices.encoding)
    return replace(
        network, distances=matrix, coordinates=None if choices.euclidean else points
    ), notes


def _name_column(rows: Rows, choices: ReadOptions) -> dict[str, int]:
    if name := choices.columns.get("name"):
        return {"name": named_column(rows.header, name, rows.label, "columns")}
    position = first_named(rows.header, ["name"])
    label = first_named(rows.header, ["label"])
    if position is None and label is not None:
        # A label that many nodes share is their class.
        cells = rows.text(label).filter(~rows.is_empty(label))
        likely_class = len(rows.header) == 2 or matching(cells, NUMBER).all()
        if len(pc.unique(cells)) > (0.9 if likely_class else 0.5) * len(cells):
            position = label
    return {} if position in (None, rows.columns["id"]) else {"name": position or 0}


def _fitness_columns(rows: Rows, choices: ReadOptions) -> dict[str, int]:
    names = choices.fitness_columns
    if not names and first_named(rows.header, ["fitness"]) is not None:
        names = ["fitness"]
    found = (named_column(rows.header, name, rows.label, "fitness") for name in names)
    return dict(zip(("fitness", "in-fitness"), found, strict=False))


def _read_fitness(rows: Rows, role: str, ids: pa.Array) -> NDArray[np.float64]:
    fitness = np.array(rows.amounts(role))
    rows.refuse(np.isnan(fitness), role, "is a missing value. Give each node a fitness.")
    if np.count_nonzero(fitness) < 2:
        raise InputError(
            f"{rows.label} has fewer than two nodes with a positive fitness. Check that column."
        )
    # A spreadsheet's row of totals would pass for a node with half of all the fitness.
    totals = matching(ids, TOTAL) & np.isclose(2 * fitness, fitness.sum(), 1e-3, 0)
    if totals.any():
        raise InputError(
            f"{rows.label} has a node {quote(ids[int(totals.argmax())])} whose fitness is the sum "
            "of the others'. Remove that row or, if it is a real node, give it another id."
        )
    return fitness


def _check_room(label: str, columns: list[pa.Array]) -> None:
    nodes, longest = len(columns[0]), max(pc.max(pc.utf8_length(c)).as_py() for c in columns)
    if 4 * len(columns) * nodes * longest > MAX_TEXT_BYTES:
        raise InputError(
            f"{label} has {nodes:,} nodes and text of up to {longest:,} characters, which could "
            f"take more than the limit of {MAX_TEXT_BYTES // GB} GB. Remove its long columns."
        )


def _say_what_was_taken(rows: Rows, groups: list[str], left: dict[str, str]) -> None:
    taken = [f"{quote(rows.header[k] or k + 1)} as the {role}" for role, k in rows.columns.items()]
    if groups:
        taken.append(f"{listing(groups, 8)} as {'groupings' if groups[1:] else 'a grouping'}")
    reasons = [
        f"{listing((name for name in left if left[name] == reason), 6)} ({reason})"
        for reason in dict.fromkeys(left.values())
    ]
    unused = f" Not used: {'; '.join(reasons)}." if left else ""
    announce(f"The nodes of {rows.label} are read with {', '.join(taken)}.{unused}")
