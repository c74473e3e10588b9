"""GraphML and GEXF, by NetworkX, from a tree that has been parsed safely and made regular.

NetworkX is given every attribute as text, and every edge as directed and under its own number.
So it keeps each spelling, each repeated edge and the order of each edge's ends.
"""

import io
import logging
import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, ParseError, SubElement, tostring

import networkx as nx
import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from netrenorm.inputs.networks.formats.graph_file import FormatError, GraphFile, as_columns

logger = logging.getLogger(__name__)

MAX_DEPTH = 100

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GEXF = "http://www.gexf.net/1.2draft"
_DIRECTED = {"true": "directed", "1": "directed", "false": "undirected", "0": "undirected"}


def read_graphml(text: str) -> GraphFile:
    root = _parse(text, _GRAPHML)
    graph = _only_graph(root)
    if graph.find(".//hyperedge") is not None:
        raise FormatError("it has hyperedges, which join more than two nodes")
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for key in root.iter("key"):
        name = key.get("attr.name") or key.get("id", "")
        key.attrib |= {"attr.name": name, "attr.type": "string"}
        for kind in defaults:
            if key.get("for", "all") in (kind, "all") and key.findtext("default"):
                defaults[kind][name] = key.findtext("default", "")
    declared = {key.get("id") for key in root.iter("key")}
    for name in sorted({data.get("key", "") for data in root.iter("data")} - declared):
        SubElement(root, "key", {"id": name, "attr.name": name, "attr.type": "string"})

    edges: list[Element] = []
    stated = []
    for inner in graph.iter("graph"):
        default = inner.get("edgedefault", graph.get("edgedefault"))
        for edge in inner.findall("edge"):
            own = edge.attrib.pop("directed", "").lower()
            stated.append(_DIRECTED.get(own, default))
            edge.attrib = _ends(edge, len(edges))
            edges.append(edge)
    nodes = _without_frames(list(graph.iter("node")), edges)
    for node in nodes:
        node.attrib = {"id": _required(node, "id")}
    graph[:], graph.attrib = [*nodes, *edges], {"edgedefault": "directed"}
    parsed = nx.parse_graphml(tostring(root, "unicode"), force_multigraph=True)
    return _tables(parsed, nodes, stated, defaults)


def _without_frames(nodes: list[Element], edges: list[Element]) -> list[Element]:
    """yEd writes the frame around a group as a node. One with an edge of its own stays a node."""
    linked = {edge.get(end) for edge in edges for end in ("source", "target")}
    kept = [n for n in nodes if "yfiles.foldertype" not in n.attrib or n.get("id") in linked]
    if frames := len(nodes) - len(kept):
        logger.warning("yEd's groups without an edge, which are not read as nodes: %d.", frames)
    return kept


def read_gexf(text: str) -> GraphFile:
    root = _parse(text, _GEXF)
    graph = _only_graph(root)
    if graph.get("mode") == "dynamic":
        logger.warning(
            "The times in a dynamic GEXF file are ignored: every edge counts, the weights that it "
            "has at different times add up, and any other attribute has its last value."
        )
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    declarations = [one for one in graph.findall("attributes") if one.get("class") in defaults]
    for declaration in declarations:
        declaration.set("mode", "static")
        for attribute in declaration.iter("attribute"):
            title = attribute.get("title") or attribute.get("id", "")
            attribute.attrib |= {"title": title, "type": "string"}
            if attribute.findtext("default"):
                defaults[declaration.attrib["class"]][title] = attribute.findtext("default", "")

    for value in graph.iter("attvalue"):
        value.set("for", value.get("for") or value.get("id", ""))
    weight_keys = {"weight"} | {
        attribute.get("id", "")
        for attribute in graph.iterfind("attributes[@class='edge']/attribute")
        if attribute.attrib["title"].lower() == "weight"
    }
    edges = [one for edge in graph.iter("edge") for one in _for_each_weight(edge, weight_keys)]
    nodes, groups = _without_parents(list(graph.iter("node")), edges)
    stated = [edge.get("type", graph.get("defaultedgetype")) for edge in edges]
    if any("weight" in edge.attrib for edge in edges):
        defaults["edge"].setdefault("weight", "1")  # Gephi leaves out a weight of 1.
    for number, edge in enumerate(edges):
        edge.attrib = _ends(edge, number) | _kept(edge, "weight", "label")
    for node in nodes:
        node.attrib = {"id": _required(node, "id")} | _kept(node, "label")
    for element in (*nodes, *edges):
        element[:] = element.findall("attvalues")
    graph[:], graph.attrib = declarations, {"defaultedgetype": "directed"}
    SubElement(graph, "nodes").extend(nodes)
    SubElement(graph, "edges").extend(edges)
    parsed = nx.read_gexf(io.BytesIO(tostring(root)))
    nx.set_node_attributes(parsed, groups)
    return _tables(parsed, nodes, stated, defaults, number="id")


def _for_each_weight(edge: Element, keys: set[str]) -> list[Element]:
    """An edge whose weight changes with time is a repeated edge."""
    values = [value for value in edge.iter("attvalue") if value.get("for") in keys]
    if len(values) < 2 and not any(
        value.attrib.keys() - {"for", "id", "value"} for value in values
    ):
        return [edge]
    others = Element("attvalues")
    others.extend([value for value in edge.iter("attvalue") if value.get("for") not in keys])
    edges = [Element("edge", edge.attrib | {"weight": value.get("value", "")}) for value in values]
    for one in edges:
        one.append(others)
    return edges


def _without_parents(
    nodes: list[Element], edges: list[Element]
) -> tuple[list[Element], dict[str, dict[str, str]]]:
    """The nodes, and the groups that each is in. A parent with an edge of its own stays a node."""
    stated = {_required(node, "id"): node.attrib["pid"] for node in nodes if node.get("pid")}
    nested = {
        _required(child, "id"): _required(node, "id")
        for node in nodes
        for child in node.iterfind("nodes/node")
    }
    parents, name = nested | stated, "pid" if stated else "parent"
    frames = set(parents.values()) - {
        edge.get(end) for edge in edges for end in ("source", "target")
    }
    kept = [node for node in nodes if node.get("id") not in frames]
    if count := len(nodes) - len(kept):
        logger.warning("GEXF's parents without an edge, which are groups and no nodes: %d.", count)
    groups: dict[str, dict[str, str]] = {}
    for node in (_required(node, "id") for node in kept):
        above, groups[node] = node, {}
        while above in parents and (depth := len(groups[node])) < MAX_DEPTH:
            above = groups[node][f"{name}_{depth + 1}" if depth else name] = parents[above]
    return kept, groups


def _parse(text: str, namespace: str) -> Element:
    """The tree, with the names of the root's own namespace, whichever that is, left bare."""
    text = re.sub(r"\A\s*(<\?xml[^>]*>)?", "", text)
    depth, own = 0, ""
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            if event == "start" and not depth:
                root, own = element, element.tag[: element.tag.find("}") + 1]
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH:
                raise FormatError(f"its elements nest over {MAX_DEPTH} deep, which is the limit")
            element.tag = element.tag.removeprefix(own)
    except DefusedXmlException:
        raise FormatError("it declares XML entities, which are never resolved") from None
    except ParseError as error:
        raise FormatError(f"its XML is cut short or damaged ({error})") from None
    root.attrib = {"xmlns": namespace}
    return root


def _only_graph(root: Element) -> Element:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise FormatError(f"it holds {len(graphs)} graphs, where one is expected")
    return graphs[0]


def _required(element: Element, name: str) -> str:
    if name not in element.attrib:
        raise FormatError(f"an element <{element.tag}> has no {name}")
    return element.attrib[name]


def _ends(edge: Element, number: int) -> dict[str, str]:
    return {"id": str(number)} | {end: _required(edge, end) for end in ("source", "target")}


def _kept(element: Element, *names: str) -> dict[str, str]:
    return {name: element.attrib[name] for name in names if element.get(name)}


def _tables(
    graph: nx.DiGraph,
    nodes: list[Element],
    stated: list[str | None],
    defaults: Mapping[str, Mapping[str, str]],
    number: str | None = None,
) -> GraphFile:
    """`number` is the attribute that has each edge's number, if that is not its key."""
    edges: list[Any] = [None] * len(stated)
    if number:
        for source, target, data in graph.edges(data=True):
            edges[int(data.pop(number))] = source, target, data
    else:
        for source, target, key, data in graph.edges(keys=True, data=True):
            edges[key] = source, target, data
    ids = [node.attrib["id"] for node in nodes]
    ends = {"source": [edge[0] for edge in edges], "target": [edge[1] for edge in edges]}
    two_way = np.array([str(word).lower() != "directed" for word in stated], dtype=bool)
    return GraphFile(
        as_columns({"id": ids}, [{**defaults["node"], **graph.nodes[node]} for node in ids]),
        as_columns(ends, [{**defaults["edge"], **edge[2]} for edge in edges]),
        two_way if any(stated) else None,
    )
