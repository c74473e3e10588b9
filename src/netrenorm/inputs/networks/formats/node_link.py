"""Node-link JSON, as NetworkX and d3 write it, or just a list of links."""

import json
import logging
from typing import Any

import numpy as np

from netrenorm.inputs.networks.formats.graph_file import FormatError, GraphFile, as_columns

logger = logging.getLogger(__name__)

Records = list[dict[str, Any]]

_ENDS = (("source", "target"), ("from", "to"))


def read_node_link(text: str) -> GraphFile:
    try:
        graph = json.loads(text)
    except ValueError as error:
        raise FormatError(f"it is cut short or damaged ({error})") from None
    graph = graph if isinstance(graph, dict) else {"links": graph}
    links, nodes = graph.get("links", graph.get("edges")), graph.get("nodes", [])
    if not isinstance(links, list) or not isinstance(nodes, list):
        raise FormatError("it has no lists called nodes and links, as `node_link_data` writes")
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    keys = next((pair for pair in _ENDS if all(_has(link, pair) for link in links)), None)
    if keys is None:
        raise FormatError("a link has no source or no target")
    ends = [_as_end(link.pop(key)) for link in links for key in keys]
    nodes = nodes or [{"id": end} for end in dict.fromkeys(map(_spelt, ends))]
    ids, named = _ids(nodes, ends, certain="multigraph" in graph or not graph.get("nodes"))
    directed = graph.get("directed")
    return GraphFile(
        as_columns({"id": ids}, nodes),
        as_columns({"source": named[::2], "target": named[1::2]}, links),
        np.full(len(links), not directed) if isinstance(directed, bool) else None,
    )


def _has(link: Any, keys: tuple[str, str]) -> bool:
    return isinstance(link, dict) and all(link.get(key) is not None for key in keys)


def _as_end(end: Any) -> Any:
    """After a simulation, d3's links hold their whole nodes."""
    return end.get("id", end.get("index")) if isinstance(end, dict) else end


def _spelt(value: Any) -> str:
    return str(tuple(value)) if isinstance(value, list) else str(value)


def _ids(nodes: Records, ends: list[Any], certain: bool) -> tuple[list[str], list[str]]:
    """The nodes' ids, which leave their records, and the ends as such ids.

    Unless it is `certain` that the ends are ids, whole numbers may be positions in `nodes`.
    """
    named = list(map(_spelt, ends))
    places = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    keys = [k for k in ("id", "name", "key", "label") if all(k in node for node in nodes)]
    fitting = [k for k in keys if {_spelt(node[k]) for node in nodes}.issuperset(named)]
    key = next(iter(fitting + [k for k in keys if k == "id"]), None)
    if key is None and not places:
        raise FormatError("its links name neither the ids nor the positions of its nodes")
    values = [node.pop(key) for node in nodes] if key else list(range(len(nodes)))
    ids = list(map(_spelt, values))
    if not places or (by_place := [ids[end] for end in ends]) == named:
        return ids, named
    as_ids = bool(fitting) and (certain or all(type(value) is int for value in values))
    if fitting and not certain:
        logger.warning(
            "The links of the JSON file could name the nodes' ids or their positions, and are "
            "read as %s.",
            "ids" if as_ids else "positions",
        )
    return ids, named if as_ids else by_place
