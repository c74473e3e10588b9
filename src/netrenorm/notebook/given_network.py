"""From the arguments of `analyze` to its entry, and the network that the readers make of them."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from netrenorm.cli.entry_name import free_name
from netrenorm.cli.new_entries import for_flows, nothing_groups, settles_the_levels
from netrenorm.errors import InputError
from netrenorm.inputs.networks.column_names import IDS, first_named
from netrenorm.inputs.networks.links import Links
from netrenorm.inputs.networks.node_totals import read_totals
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_grouped_network, read_network
from netrenorm.inputs.networks.summary import transcript
from netrenorm.inputs.objects import frames
from netrenorm.inputs.objects.graph_objects import GivenGraph, given_graph
from netrenorm.inputs.objects.node_values import NodeValues
from netrenorm.notebook.entry_keys import planned
from netrenorm.records.network import Network
from netrenorm.records.provenance import check_source, source_record
from netrenorm_config.fingerprints import raw_checksum
from netrenorm_config.studies import FROM_POINTS, Study


@dataclass(frozen=True)
class GivenNetwork:
    """`labels` has the nodes as the user calls them."""

    study: Study
    settings: dict[str, Any]
    network: Network
    group_links: Links | None
    provenance: dict[str, Any]
    labels: pd.Index


def read_given(graph: Any, nodes: Any, name: str | None, keys: dict[str, Any]) -> GivenNetwork:
    nodes, second = nodes if isinstance(nodes, list | tuple) and len(nodes) == 2 else (nodes, None)
    if second is not None:
        keys = {"two_sided": True} | keys
    files = _files(edges=graph, nodes=nodes, target_nodes=second, distances=keys.get("distances"))
    if graph is None and nodes is None:
        raise InputError("`graph` is missing. Give it, or `nodes` with their totals.")
    role = "nodes" if graph is None else "edges"
    name = str(name or (free_name(files[role], "") if role in files else "network"))
    held = (
        None
        if "edges" in files or graph is None
        else given_graph(graph, _matrix_choices(name, keys))
    )
    # The node table gives a bare matrix its labels, and only the readers know which they are.
    ordered = held is not None and not (held.is_bare and nodes is not None)
    values = NodeValues(
        list(held.labels.values()) if held and ordered else [],
        held.attributes if held else pd.DataFrame(),
    )
    entry = values.named(keys) | ({} if graph is None else {"edges": "`graph`"})
    inputs: dict[str, Any] = {"edges": held and held.links, "nodes": None, "distances": None}
    table = None
    if nodes is not None and "nodes" not in files:
        table = _node_frame(nodes, held, entry)
        inputs["nodes"], entry["nodes"] = frames.as_part(table, "`nodes`"), "`nodes`"
    other = None
    if second is not None and "target_nodes" not in files:
        other, entry["target_nodes"] = _node_frame(second, held, entry), "`nodes[1]`"
        inputs["target_nodes"] = frames.as_part(other, "`nodes[1]`")
    if not isinstance(entry.get("distances", ""), str | os.PathLike):
        inputs["distances"] = frames.as_part(_distances(entry["distances"], values), "`distances`")
        entry["distances"] = "`distances`"
    inputs, entry = inputs | files, entry | files | for_flows(entry)
    if role not in files:
        entry.setdefault("credit", "")

    if second is not None:
        entry["nodes"] = [entry.get("nodes"), entry.pop("target_nodes")]

    def choices(study: Study) -> ReadOptions:
        return ReadOptions(**study.reading_choices, node_columns=values.columns)

    study, settings = planned(name, entry)
    if not settles_the_levels(entry) and nothing_groups(
        inputs["edges"], inputs["nodes"], choices(study), inputs.get("target_nodes")
    ):
        study, settings = planned(name, entry | {"hierarchy": "learned"}, warn=False)
    sources = {role: _checked_source(study.raw[role, None]) for role in files}
    links: Links | None
    with transcript() as said:
        if graph is None:
            network, links, notes = read_totals(
                inputs["nodes"], inputs["distances"], choices(study)
            )
        elif column := entry.get("edges_between"):
            network, links, notes = read_grouped_network(
                **inputs, column=column, choices=choices(study)
            )
        else:
            (network, notes), links = read_network(**inputs, choices=choices(study)), None

    ids, own = network.ids.tolist(), dict[str, Any]()
    for frame in (table, other):
        own |= {} if frame is None else frames.row_labels(frame, set(ids))
    if held and ordered and links is None:
        own |= (
            frames.end_labels(held.frame, inputs["edges"], choices(study), set(ids))
            if held.frame is not None
            else held.labels
        )
    labels = pd.Index([own.get(one, one) for one in ids], name="node", tupleize_cols=False)
    provenance = {"sources": sources, "notes": notes, **said}
    return GivenNetwork(study, settings, network, links, provenance, labels)


def _files(**inputs: Any) -> dict[str, str]:
    files = {}
    for role, given in inputs.items():
        if isinstance(given, str | os.PathLike):
            if role == "distances" and given in FROM_POINTS:
                continue
            if "://" in (path := os.path.expanduser(given)):  # noqa: PTH111
                raise InputError(
                    f"`{role}` is an address, and this function downloads nothing. Download the "
                    "file, or use the command `netrenorm analyze`."
                )
            if not Path(path).exists():
                raise InputError(f"{path} does not exist. Check its path.")
            files[role] = path
    return files


def _matrix_choices(name: str, keys: dict[str, Any]) -> ReadOptions:
    """What decides whether a frame is a matrix, and which of a matrix's entries are links."""
    wanted = ("weighted", "minimum_weight", "exclude", "columns", "two_sided")
    entry = {key: keys[key] for key in wanted if key in keys} | {"edges": "`graph`"}
    return ReadOptions(**planned(name, entry, warn=False)[0].reading_choices)


def _node_frame(nodes: Any, held: GivenGraph | None, entry: dict[str, Any]) -> pd.DataFrame:
    """The index comes last, so that the columns keep their numbers."""
    if isinstance(nodes, pd.Series):
        nodes = nodes.to_frame(nodes.name or "group")
    if not isinstance(nodes, pd.DataFrame):
        raise InputError(
            f"`nodes` is of the type {type(nodes).__name__}. Give a DataFrame with a row for each "
            "node, or a file's path."
        )
    frame, header = frames.with_index(nodes, nodes.shape[1]), list(map(str, nodes.columns))
    # Otherwise the ids are in the column that holds those of the links.
    unlinked = "edges_between" in entry or "edges" not in entry or (held and held.is_bare)
    by_index = frames.has_own_index(nodes) or first_named(header, [*IDS, "name"]) is None
    if unlinked and by_index and frame.shape != nodes.shape:
        entry["columns"] = {"id": frame.shape[1], **entry.get("columns", {})}
    return frame


def _distances(given: Any, values: NodeValues) -> pd.DataFrame:
    if not isinstance(given, pd.DataFrame):
        values.in_order("distances", values.order)
        return frames.with_index(frames.square_frame(given, values.order, "distances"), 0)
    is_matrix = given.shape[0] == given.shape[1] and given.columns.isin(given.index).all()
    return frames.with_index(given, 0) if is_matrix else frames.links_frame(given)


def _checked_source(raw: Any) -> dict[str, Any]:
    source = raw.describe() | {"sha256": raw_checksum(raw.path, None, remember=False)}
    check_source(raw.path, source)
    return source_record(raw.path, source)
