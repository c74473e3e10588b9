"""Formats of plain lines, which would pass for edge lists: SIF, LGL and TNTP."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from netrenorm.inputs.networks.cells import is_number
from netrenorm.inputs.networks.column_names import end_columns
from netrenorm.inputs.networks.formats.graph_file import FormatError, GraphFile, as_columns
from netrenorm.inputs.tables.headers import numbered, quote

Lines = list[list[str]]


def is_sif(start: str, named_so: bool) -> bool:
    """Each line is a node, a type of relation and its partners. Types are few, and are no nodes."""
    full = [line for line in _sif_lines(start)[:1000] if len(line) > 1]
    if not full or any(len(line) == 2 or '"' in line[0] for line in full[:-1] or full):
        return False
    types = Counter(line[1] for line in full)
    sources, targets = {line[0] for line in full}, {word for line in full for word in line[2:]}
    if types[full[0][1]] == 1 and end_columns(full[0]):
        return False
    widths = {len(line) for line in full[:-1]}
    return named_so or (
        (widths == {3} or len(widths) > 1)
        and types[full[0][1]] > 1
        and 3 * len(types) < len(full)
        and all(re.fullmatch(r"[A-Za-z][A-Za-z_ -]*", word) for word in types)
        and types.keys().isdisjoint(sources | targets)
        and 4 * len(sources & targets) > min(len(sources), len(targets))
        # Numbers may as well be weights or times.
        and not any(map(is_number, sources | targets))
    )


def read_sif(text: str) -> GraphFile:
    lines = _sif_lines(text)
    for line in (line for line in lines if len(line) == 2):
        raise FormatError(f"the line {quote(' '.join(line))} has no second node")
    links = [[line[0], target, line[1]] for line in lines for target in line[2:]]
    return _graph([line[0] for line in lines], links, ["relation"], None)


def is_lgl(start: str, named_so: bool) -> bool:
    """A line "# NODE" heads its neighbours. A list of links may have such comments too."""
    lines = _words(start) if start.lstrip().startswith("#") else []
    if not lines or lines[0][0] != "#" or ["#"] in lines[:-1] or max(map(len, lines)) > 2:
        return False
    links = _lgl_links(lines)
    heads, neighbours = {link[0] for link in links}, {link[1] for link in links}
    weights = {link[2] for link in links if link[2:]}
    if not links or not all(map(is_number, weights)) or re.search("[,;|]", links[0][1]):
        return False
    if named_so or not weights:
        return True
    # Under a comment, the sources of links would repeat, and be the targets of others.
    distinct = len({tuple(link[:2]) for link in links if link[0] != link[1]}) / len(links)
    if 4 * len(heads & neighbours) >= len(heads) > 1:
        return distinct > 0.8
    return len(heads) > 4 and distinct == 1 and 4 * len(weights & neighbours) < len(neighbours)


def read_lgl(text: str) -> GraphFile:
    lines = _words(text)
    for line in (line for line in lines if len(line) > 2 or line == ["#"]):
        raise FormatError(f"the line {quote(' '.join(line))} is no node with at most a weight")
    links = _lgl_links(lines)
    weighted = any(len(link) > 2 for link in links)
    heads = [line[1] for line in lines if line[0] == "#"]
    return _graph(heads, [[*link, ""] for link in links], ["weight"] * weighted, True)


def read_tntp(text: str) -> GraphFile:
    """A network of roads, or the table of trips between its zones."""
    metadata, _, body = text.rpartition("<END OF METADATA>")
    blocks = re.split(r"(?m)^\s*Origin\s+(\d+)", body)
    if len(blocks) > 1:
        trips = [
            [origin, *trip]
            for origin, block in zip(blocks[1::2], blocks[2::2], strict=True)
            for trip in re.findall(r"(\d+)\s*:\s*([^\s;]+)", block)
        ]
        return _graph(blocks[1::2], trips, ["weight"], False)
    links = [line for line in _words(body.replace(";", " ")) if not line[0].startswith("~")]
    stated = re.search(r"<NUMBER OF LINKS>\s*(\d+)", metadata)
    if stated and int(stated[1]) != len(links):
        raise FormatError(f"it states {int(stated[1]):,} links, and has {len(links):,}")
    width = min(map(len, links), default=2)
    if width < 2:
        raise FormatError("a link has only one end")
    comments = re.findall(r"(?m)^\s*~([^\r\n]*)", body) or [""]
    names = [name for name in map(str.strip, comments[0].replace(";", "").split("\t")) if name]
    names = names if len(set(names)) == len(names) >= width else numbered(width)
    return _graph([], links, names[2:width], False)


def _words(text: str) -> Lines:
    return [words for line in text.splitlines() if (words := line.split())]


def _sif_lines(text: str) -> Lines:
    """In a file that has tabs, names may hold spaces."""
    if "\t" not in text:
        return _words(text)
    cells = ([cell.strip() for cell in line.split("\t")] for line in text.splitlines())
    return [words for line in cells if (words := list(filter(None, line)))]


def _lgl_links(lines: Lines) -> Lines:
    links, head = [], ""
    for line in lines:
        if line[0] == "#":
            head = line[-1]
        else:
            links.append([head, *line])
    return links


def _graph(
    nodes: Sequence[str], links: Lines, attributes: Sequence[str], two_way: bool | None
) -> GraphFile:
    ids = dict.fromkeys([*nodes, *(end for link in links for end in link[:2])])
    names = ["source", "target", *attributes]
    return GraphFile(
        as_columns({"id": list(ids)}, []),
        as_columns({name: [link[k] for link in links] for k, name in enumerate(names)}, []),
        None if two_way is None else np.full(len(links), two_way),
    )
