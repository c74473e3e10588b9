"""Pajek's networks (.net) and projects (.paj).

NetworkX's reader is not used: it merges vertices that share a label, reads the edges that follow
arcs as arcs, and needs a line for every vertex.
"""

import html
import re
from collections.abc import Iterator

import numpy as np

from netrenorm.inputs.networks.formats.graph_file import (
    FormatError,
    GraphFile,
    as_columns,
    check_stated_size,
)
from netrenorm.inputs.tables.headers import quote

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBER = re.compile(r"[+-]?[\d.,]+([eE][+-]?\d+)?")

Lines = list[list[str]]
Link = tuple[int, int, str | None]


def read_pajek(text: str) -> GraphFile:
    size = first_mode = 0
    attributes: dict[str, dict[int, str]] = {}
    links: list[Link] = []
    two_way: list[bool] = []
    relations: list[str] = []
    titles: dict[str, str] = {}
    column = None
    for (kind, *words), lines in _sections(text):
        kind = kind.lower()
        if kind in ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy"):
            column = " ".join(words).removesuffix(".clu").removesuffix(".vec") or kind[1:]
            column += "_attribute" * (column in ("id", *attributes))
        elif kind == "*vertices" and column:
            values = [word for line in lines for word in line]
            if len(values) == size:
                attributes[column] = dict(enumerate(values, 1))
            column = None
        elif kind == "*vertices":
            if size:
                raise FormatError("it holds more than one network")
            size, first_mode, *_ = [*map(_count, words), 0, 0]
            check_stated_size(size, len(text))
            attributes["label"] = {_vertex(line[0], size): _label(line) for line in lines}
        elif kind in ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"):
            # As in *Arcs :1 "likes". A line may also start with the number of its relation.
            relation = words[-1].lstrip(":") if words and words[0].startswith(":") else ""
            titles |= {words[0].lstrip(":"): relation} if relation else {}
            found = _matrix(lines, size, first_mode) if kind == "*matrix" else []
            relations += [relation] * len(found)
            for line in lines if kind != "*matrix" else ():
                own = line.pop(0)[:-1] if line[1:] and re.fullmatch("[0-9]+:", line[0]) else ""
                more = _links(line, size, "list" in kind)
                found += more
                relations += [own or relation] * len(more)
            links += found
            two_way += ["edges" in kind or bool(kind == "*matrix" and first_mode)] * len(found)
        elif kind != "*network" and lines:
            raise FormatError(f"it has the unknown section {quote(kind)}")

    vertices = range(1, size + 1)
    nodes = {name: [cells.get(k, "") for k in vertices] for name, cells in attributes.items()}
    ends = {end: [str(link[k]) for link in links] for k, end in enumerate(("source", "target"))}
    if any(weight for _, _, weight in links):
        ends["weight"] = [weight or "1" for _, _, weight in links]
    if any(relations):
        ends["relation"] = [titles.get(relation, relation) for relation in relations]
    columns = as_columns({"id": list(map(str, vertices)), **nodes}, [])
    return GraphFile(
        columns,
        as_columns(ends, []),
        np.array(two_way, dtype=bool),
        sides=(columns["id"][:first_mode], columns["id"][first_mode:]) if first_mode else None,
    )


def _sections(text: str) -> Iterator[tuple[list[str], Lines]]:
    heading, lines = ["*network"], Lines()
    for line in re.split(r"[\r\n]+", text):
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if line.lstrip().startswith("*"):
            yield heading, lines
            heading, lines = words, []
        elif words and not line.lstrip().startswith(("%", "#", "\x1a")):
            lines.append(words)
    yield heading, lines


def _count(word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", word):
        raise FormatError(f"{quote(word)} is no number of vertices")
    return int(word)


def _vertex(word: str, size: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", word) or not 0 < int(word) <= size:
        raise FormatError(f"{quote(word)} is not the number of a vertex, from 1 to {size}")
    return int(word)


def _label(line: list[str]) -> str:
    """igraph writes a quotation mark as &#34;."""
    return re.sub(r"&#\d+;", lambda entity: html.unescape(entity[0]), "".join(line[1:2]))


def _links(line: list[str], size: int, listed: bool) -> list[Link]:
    source = _vertex(line[0], size)
    if listed:
        return [(source, _vertex(word, size), None) for word in line[1:]]
    if len(line) < 2:
        raise FormatError(f"a link from vertex {source} has no other end")
    weight = line[2] if len(line) > 2 and _NUMBER.fullmatch(line[2]) else None
    return [(source, _vertex(line[1], size), weight)]


def _matrix(lines: Lines, size: int, first_mode: int) -> list[Link]:
    cells = [word for line in lines for word in line]
    height, width = first_mode or size, size - first_mode
    if len(cells) != height * width:
        raise FormatError(f"its matrix has {len(cells):,} cells, and not {height} × {width}")
    return [
        (k // width + 1, first_mode + k % width + 1, cell)
        for k, cell in enumerate(cells)
        if cell.strip("0.")
    ]
