"""GML, by NetworkX, once the text is in the strict form that it takes."""

import html
import re
from typing import Any

import networkx as nx
import numpy as np

from netrenorm.inputs.networks.formats.graph_file import FormatError, GraphFile, as_columns

MAX_DEPTH = 50

# \" is an escaped quotation mark, unless the string has to end there, as in "C:\".
_TOKEN = re.compile(r'"(?:[^"\\]|\\"(?![ \t]*(?:\]|\r|\n|$))|\\)*+"|#[^\r\n]*|[\[\]]|[^\s\[\]"]+|"')
_ENTITY = re.compile(r"&#?\w+;")


def read_gml(text: str) -> GraphFile:
    strict, keys, values = _coded(text)
    try:
        parsed = nx.parse_gml(strict).graph
    except nx.NetworkXError:
        raise FormatError("a key has no value") from None

    def entries(record: Any, name: str) -> list[Any]:
        found = record.get(keys.get(name), []) if isinstance(record, dict) else []
        return found if isinstance(found, list) else [found]

    names = {code: name for name, code in keys.items()}

    def records(name: str) -> list[dict[str, str]]:
        return [
            {names[code]: values[value] for code, value in record.items() if isinstance(value, int)}
            for record in entries(graph, name)
            if isinstance(record, dict)
        ]

    graph, *others = entries(parsed, "graph") or [None]
    if others:
        raise FormatError("it holds more than one graph")
    nodes, edges = records("node"), records("edge")
    try:
        ids = {"id": [node.pop("id") for node in nodes]}
        ends = {end: [edge.pop(end) for edge in edges] for end in ("source", "target")}
    except KeyError as error:
        raise FormatError(f"a node or an edge has no single {error}") from None
    default = next((values[k] for k in entries(graph, "directed") if isinstance(k, int)), None)
    stated = [edge.pop("directed", default) for edge in edges]
    two_way = np.array([str(word).lower() not in ("1", "true") for word in stated], dtype=bool)
    return GraphFile(
        as_columns(ids, nodes), as_columns(ends, edges), two_way if any(stated) else None
    )


def _coded(text: str) -> tuple[list[str], dict[str, str], list[str]]:
    """Lines in which keys and values are replaced by codes, and what those stand for.

    NetworkX then keeps each value's spelling, takes any key, and sees no nodes and edges that it
    could refuse as duplicates.
    """
    lines, keys, values = ["graph ["], dict[str, str](), list[str]()
    depth, awaited = 0, False
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token == '"':
            raise FormatError("a quotation mark is never closed")
        if token in "[]":
            depth, awaited = depth + (1 if token == "[" else -1), False
            if not 0 <= depth <= MAX_DEPTH:
                raise FormatError(f"its brackets do not match, or nest over {MAX_DEPTH} deep")
            lines.append(token)
        elif awaited:
            value = token[1:-1].replace('\\"', '"') if token[0] == '"' else token
            lines[-1] += f" {len(values)}"
            values.append(_ENTITY.sub(lambda entity: html.unescape(entity[0]), value))
            awaited = False
        elif token[0] != "#":
            lines.append(keys.setdefault(token, f"k{len(keys)}"))
            awaited = True
    if depth:
        raise FormatError("it ends before its brackets are closed")
    return [*lines, "]"], keys, values
