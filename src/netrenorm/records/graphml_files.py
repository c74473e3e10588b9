"""A graph as GraphML, from a table of its nodes and one of its links. NetworkX is not needed."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

import pandas as pd

_TYPES = {"i": "int", "u": "int", "f": "double", "b": "boolean"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save_graphml(path: Path, nodes: pd.DataFrame, links: pd.DataFrame, directed: bool) -> None:
    """`nodes` has the column "id", and `links` "source" and "target". The rest are attributes."""
    parts = {"node": (nodes, ["id"]), "edge": (links, ["source", "target"])}
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        for tag, (table, own) in parts.items():
            for number, name in enumerate(table.columns.drop(own)):
                kind = _TYPES.get(table[name].dtype.kind, "string")
                file.write(f'<key id="{tag[0]}{number}" for="{tag}" attr.name="{name}" ')
                file.write(f'attr.type="{kind}"/>\n')
        file.write(f'<graph edgedefault="{"directed" if directed else "undirected"}">\n')
        for tag, (table, own) in parts.items():
            file.writelines(_elements(tag, table, own))
        file.write("</graph>\n</graphml>\n")


def _elements(tag: str, table: pd.DataFrame, own: list[str]) -> Iterator[str]:
    heads = [_cells(table[name], f' {name}="', '"') for name in own]
    named = enumerate(table.columns.drop(own))
    data = [_cells(table[name], f'<data key="{tag[0]}{k}">', "</data>") for k, name in named]
    for cells in zip(*heads, [">"] * len(table), *data, strict=True):
        yield f"<{tag}{''.join(cells)}</{tag}>\n"


def _cells(column: pd.Series, before: str, after: str) -> list[str]:
    """A missing value is left out."""
    codes, distinct = pd.factorize(column)
    texts = map(str, distinct.tolist())
    if column.dtype.kind not in _TYPES:
        texts = map(_escaped, texts)
    written = [*(f"{before}{text}{after}" for text in texts), ""]
    return [written[code] for code in codes.tolist()]


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text), {'"': "&quot;"})
