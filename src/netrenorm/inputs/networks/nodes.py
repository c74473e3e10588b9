"""A user's own network: an edge list, a node table and, optionally, distances."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.choices import Choices
from netrenorm.inputs.networks.distances import from_coordinates, positions, read_distance_matrix
from netrenorm.inputs.networks.edges import listed_ids, read_edges
from netrenorm.inputs.networks.links import Links
from netrenorm.inputs.tables.files import GB, open_file
from netrenorm.inputs.tables.headers import Expected, Form, key, listing, quote
from netrenorm.inputs.tables.reader import find_table, other_columns, read_rows
from netrenorm.records.network import Network

logger = logging.getLogger(__name__)

MAX_NODE_BYTES = 1 * GB
# NumPy gives every cell of a text column the room of the longest.
MAX_TEXT_BYTES = 4 * GB

_NODES = Expected(
    "a node table",
    [Form({"id": "id node node_id", "fitness": "fitness"}, {"name": "name"})],
    "Give a table with the columns id and fitness.",
    max_rows=20_000_000,
)


def read_network(
    edges: str | Path,
    nodes: str | Path | None = None,
    distances: str | Path | None = None,
    choices: Choices | None = None,
) -> tuple[Network, dict[str, int]]:
    """The network, with its nodes in the order of their table, and counts of each treatment."""
    choices = choices or Choices()
    if nodes is None:
        ids, distance_notes = listed_ids(edges, choices), {}
        network = Network(_as_numpy(ids), _as_numpy(ids), None, np.empty((0, 2), dtype=np.int32))
    else:
        network, ids, distance_notes = _read_unlinked(nodes, distances, choices)
    links, notes = read_edges(edges, ids, f"an id in {nodes}", choices)
    fitness = np.ones(len(ids)) if network.fitness is None else network.fitness
    notes |= _count_unlinked(links.edges, fitness, "nodes", nodes or edges)
    network = replace(network, edges=links.edges, directed=links.directed, weights=links.weights)
    return network, notes | distance_notes


def read_grouped_network(
    edges: str | Path,
    nodes: str | Path,
    distances: str | Path | None,
    column: str,
    choices: Choices | None = None,
) -> tuple[Network, Links, dict[str, int]]:
    """A network whose links are known only between the groups in the node table's `column`.

    Return the network, which has no edges; the sorted pairs i ≤ j of linked groups, as positions
    in `np.unique(network.groups[column])`; and counts of each treatment.
    """
    choices = choices or Choices()
    network, _, distance_notes = _read_unlinked(nodes, distances, choices)
    if column not in network.groups:
        raise InputError(
            f"{nodes} has no grouping column {quote(column)}: its groupings are "
            f"{listing(network.groups) or 'none'}. Add the column, or correct its name in the "
            "config."
        )
    labels, group = np.unique(network.groups[column], return_inverse=True)
    if labels[0] == "":
        raise InputError(
            f"{nodes} has no {quote(column)} for {listing(network.ids[group == 0][:3])}"
            f"{' and others' if np.count_nonzero(group == 0) > 3 else ''}. Give each node a group."
        )
    what = f"a group in the column {quote(column)} of {nodes}"
    links, notes = read_edges(edges, pa.array(labels.tolist()), what, choices)
    notes |= _count_unlinked(links.edges, np.bincount(group, network.fitness), "groups", nodes)
    return replace(network, directed=links.directed), links, notes | distance_notes


def _read_unlinked(
    nodes: str | Path, distances: str | Path | None, choices: Choices
) -> tuple[Network, pa.Array, dict[str, int]]:
    ids, names, fitness, groups = _read_nodes(nodes, choices)
    room = (2 + len(groups)) * len(ids) * 4
    longest = max(pc.max(pc.utf8_length(c)).as_py() for c in (ids, names, *groups.values()))
    if room * longest > MAX_TEXT_BYTES:
        raise InputError(
            f"{nodes} has {len(ids):,} nodes and text of up to {longest:,} characters, which could "
            f"take more than the limit of {MAX_TEXT_BYTES // GB} GB. Remove its long columns."
        )
    labels = {name: _as_numpy(column) for name, column in groups.items()}
    matrix, notes = (None, {}) if distances is None else read_distance_matrix(distances, ids)
    links = np.empty((0, 2), dtype=np.int32)
    network = Network(_as_numpy(ids), _as_numpy(names), fitness, links, matrix, labels)
    sizes = choices.fitness_columns
    if sizes:
        network = replace(network, size_name=" and ".join(sizes))
    if len(sizes) == 2:
        network = replace(network, in_fitness=labels.pop(sizes[1]).astype(float))
    if choices.coordinates:
        cells = np.column_stack([labels.pop(name) for name in choices.coordinates])
        network = replace(network, coordinates=np.where(cells == "", "nan", cells).astype(float))
        if choices.distances_from_coordinates:
            network = replace(network, distances=from_coordinates(network.coordinates))
    return network, ids, notes


def _count_unlinked(
    links: NDArray[np.int32], fitness: NDArray[np.number], kind: str, source: str | Path
) -> dict[str, int]:
    linked = np.zeros(len(fitness), dtype=bool)
    linked[links] = True
    if impossible := int((linked & (fitness == 0)).sum()):
        logger.warning(
            "%s: %s with zero fitness that have links: %d. The model gives those no chance.",
            *(source, kind, impossible),
        )
    return {
        f"isolated_{kind}": int((~linked).sum()),
        f"zero_fitness_{kind}": int((fitness == 0).sum()),
    }


def _read_nodes(
    path: str | Path, choices: Choices
) -> tuple[pa.Array, pa.Array, NDArray[np.float64], dict[str, pa.Array]]:
    roles = {
        "id": key(choices.columns.get("id", "")) or "id node node_id",
        "fitness": key([*choices.fitness_columns, "fitness"][0]),
    }
    expected = replace(_NODES, forms=[Form(roles, {"name": "name"})])
    table = find_table(open_file(path, MAX_NODE_BYTES), expected)
    others = other_columns(table)
    parts = []
    for rows in read_rows(table, _NODES):
        fitness = rows.amounts("fitness")
        rows.refuse(np.isnan(fitness), "fitness", "is a missing value. Give each node a fitness.")
        columns = [
            rows.ids("id"),
            rows.names("name"),
            fitness,
            rows.lines,
            *map(rows.names, others),
        ]
        parts.append(pa.table(columns, names=[str(k) for k in range(len(columns))]))
    ids, names, fitness, lines, *groups = (
        c.combine_chunks() for c in pa.concat_tables(parts).columns
    )
    first = positions(ids, ids)
    for repeat in np.flatnonzero(first != np.arange(len(ids)))[:1]:
        raise InputError(
            f"{table.label} has the id {quote(ids[repeat])} in rows {lines[first[repeat]]} and "
            f"{lines[repeat]}. Keep one row for each node."
        )
    fitness = np.array(fitness)
    if np.count_nonzero(fitness) < 2:
        raise InputError(
            f"{table.label} has fewer than two nodes with a positive fitness. Check that column."
        )
    _check_for_total(ids, fitness, table.label)
    names = pc.if_else(pc.equal(names, ""), ids, names)
    headings = [table.header[position] for position in others]
    for heading in headings:
        if headings.count(heading) > 1:
            raise InputError(f"{table.label} has two columns called {quote(heading)}. Keep one.")
    for heading, labels in zip(headings, groups, strict=True):
        _warn_of_lookalikes(labels, heading, table.label)
    return ids, names, fitness, dict(zip(headings, groups, strict=True))


def _check_for_total(ids: pa.Array, fitness: NDArray[np.float64], label: str) -> None:
    """A spreadsheet's row of totals would pass for a node with half of all the fitness."""
    named = pc.match_substring_regex(ids, r"(?i)^(grand )?(totals?|sum|all|world)\W*$")
    totals = named.to_numpy(zero_copy_only=False) & np.isclose(2 * fitness, fitness.sum(), 1e-3, 0)
    if totals.any():
        raise InputError(
            f"{label} has a node {quote(ids[int(totals.argmax())])} whose fitness is the sum of "
            "the others'. Remove that row or, if it is a real node, give it another id."
        )


def _warn_of_lookalikes(labels: pa.Array, heading: str, label: str) -> None:
    distinct = pc.unique(labels)
    loose = pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(distinct, "NFKD")), ". ")
    first = positions(loose, loose)
    for twin in np.flatnonzero(first != np.arange(len(first)))[:1]:
        pair = listing([distinct[first[twin]], distinct[twin]])
        logger.warning("%s: %s are different groups in %s.", label, pair, quote(heading))


def _as_numpy(cells: pa.Array) -> NDArray[np.str_]:
    return cells.to_numpy(zero_copy_only=False).astype(str)
