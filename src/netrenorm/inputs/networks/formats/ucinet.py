"""UCINET's DL files of one network with one kind of node."""

import re

import numpy as np
import pyarrow as pa

from netrenorm.inputs.networks.cells import as_floats, is_number
from netrenorm.inputs.networks.formats.graph_file import (
    FormatError,
    GraphFile,
    as_columns,
    check_stated_size,
    is_symmetric,
)
from netrenorm.inputs.tables.headers import quote

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_LABELS = r"(?is)(?:(?:row|col\w*)\s+)?labels\s*:(.*?)(?=^\s*[\w ]+[:=]|labels\s+embedded|\Z)"
_FORMS = {"fm": "fullmatrix", "el1": "edgelist1", "nl1": "nodelist1"}


def read_dl(text: str) -> GraphFile:
    """DL states no direction, so the network has one unless its matrix is symmetric."""
    head, *rest = re.split(r"(?i)\bdata\s*:", text.replace("\r", "\n"), maxsplit=1)
    head = re.sub(r"(?ims)^\s*(level|matrix)\s+labels\s*:.*?(?=^\s*[\w ]+[:=]|\Z)", "", head)
    labels = _words(next(iter(re.findall(_LABELS, head, re.M)), ""))
    head = re.sub(_LABELS, "", head, flags=re.M).lower()
    stated = dict(re.findall(r"\b(n[rcm]?|format|diagonal)\b[\s=]+(\w+)", head))
    form = stated.get("format", "fm")
    form = _FORMS.get(form, form)
    if not rest or not stated.get("n", "").isdecimal() or stated.get("nm", "1") != "1":
        raise FormatError("only one network is read, with its size as n= and its links after data:")
    if form not in _FORMS.values() or "absent" in head:
        raise FormatError(f"only {', '.join(_FORMS.values())} are read, with their diagonal")
    size, embedded = int(stated["n"]), "embedded" in head
    check_stated_size(size, len(text))
    if labels and len(labels) != size:
        raise FormatError(f"it has {len(labels):,} labels for {size:,} nodes")
    ids = labels or ([] if embedded else [str(k + 1) for k in range(size)])

    lines = [words for line in rest[0].split("\n") if (words := _words(line)) not in ([], ["!"])]
    if form == "fullmatrix":
        ids, links = _matrix([word for line in lines for word in line], ids, size, embedded)
    else:
        links = [link for line in lines for link in _links(line, form == "nodelist1")]
        if not embedded:
            links = [[_node(i, ids), _node(j, ids), value] for i, j, value in links]
    place = {
        name: k for k, name in enumerate(dict.fromkeys(ids + [e for k in links for e in k[:2]]))
    }
    if len(place) > size or len(set(ids)) < len(ids):
        raise FormatError(f"its labels are not those of {size:,} different nodes")
    columns = {
        name: [link[k] for link in links] for k, name in enumerate(("source", "target", "value"))
    }
    rows, targets = (np.array([place[link[k]] for link in links], dtype=int) for k in (0, 1))
    symmetric = is_symmetric(rows, targets, as_floats(pa.array(columns["value"], pa.string())))
    return GraphFile(
        as_columns({"id": list(place)}, []), as_columns(columns, []), np.full(len(links), symmetric)
    )


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _matrix(
    cells: list[str], ids: list[str], size: int, embedded: bool
) -> tuple[list[str], list[list[str]]]:
    if len(cells) != size * (size + 2 * embedded):
        raise FormatError(f"its matrix does not have {size:,} × {size:,} cells")
    heads, cells = (cells[:size], cells[size:]) if embedded else (ids, cells)
    rows = [cells[k : k + size + embedded] for k in range(0, len(cells), size + embedded)]
    names = [row.pop(0) for row in rows] if embedded else ids
    return names, [
        [name, head, cell]
        for name, row in zip(names, rows, strict=True)
        for head, cell in zip(heads, row, strict=True)
        if cell.strip("0.")
    ]


def _links(line: list[str], listed: bool) -> list[list[str]]:
    if listed or len(line) == 2:
        return [[line[0], target, "1"] for target in line[1:]]
    if len(line) != 3 or not is_number(line[2]):
        raise FormatError(f"the line {quote(' '.join(line))} is not two nodes and a value")
    return [line]


def _node(word: str, ids: list[str]) -> str:
    if not word.isdecimal() or not 0 < int(word) <= len(ids):
        raise FormatError(f"{quote(word)} is not the number of a node, from 1 to {len(ids):,}")
    return ids[int(word) - 1]
