"""The files that SuiteSparse and Pajek pack beside a graph, with one value for each node."""

import re
from dataclasses import replace

import pyarrow as pa

from netrenorm.inputs.networks.formats.detection import MAX_BYTES
from netrenorm.inputs.networks.formats.graph_file import Columns
from netrenorm.inputs.tables.files import File
from netrenorm.inputs.tables.text import read_text

PAJEK_VALUES = (".clu", ".vec")


def is_side_file(file: File, graph: File) -> bool:
    """It starts as a graph file does, but is a partition, coordinates or a right-hand side."""
    stem = graph.name.partition(".")[0]
    return file.name.endswith((*PAJEK_VALUES, f"{stem}_b.mtx", f"{stem}_x.mtx")) or (
        file.name.startswith(f"{stem}_") and b" array " in file.head(80)
    )


def add_attribute(nodes: Columns, file: File, graph: File) -> bool:
    """Whether `file` has a value for each of the `nodes`, which then gain it as a column."""
    name, _, suffix = file.name.removeprefix(graph.name.partition(".")[0] + "_").rpartition(".")
    heading = "name" if name == "nodename" else name
    if heading in nodes or not (name.startswith("node") or file.name.endswith(PAJEK_VALUES)):
        return False
    text = read_text(replace(file, limit=min(file.limit, MAX_BYTES)))
    cells = [line.strip() for line in re.split(r"\r\n?|\n", text.rstrip())]
    if suffix in ("mtx", "clu", "vec"):
        cells = [cell for cell in cells if cell and not cell.startswith("%")][1:]
    elif heading != "name":
        return False
    if len(cells) != len(nodes["id"]):
        return False
    nodes[heading] = pa.array(cells, pa.string())
    return True
