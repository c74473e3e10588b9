"""The links of a NetworkX or igraph graph, a matrix or a DataFrame."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.inputs.networks.formats.arrays import matrix_graph
from netrenorm.inputs.networks.formats.graph_file import Columns, GraphFile
from netrenorm.inputs.networks.matrices import positive_entries
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.sources import Source, graph_source
from netrenorm.inputs.objects.frames import as_part, links_frame
from netrenorm.inputs.objects.spelling import arrow_column, node_ids, spelt
from netrenorm.inputs.tables.parts import TypedPart
from netrenorm.inputs.tables.typed import TypedTable
from netrenorm.numerics.alignment import aligned

LABEL = "`graph`"
_KINDS = "a NetworkX or igraph graph, a DataFrame of links, a square matrix, or a file's path"


@dataclass(frozen=True)
class GivenGraph:
    """`labels` has the nodes by their ids and in their order, where the object lists them.

    `attributes` has a row for each of those. `frame` is a table of links, which lists none.
    """

    links: Source | TypedPart
    labels: dict[str, Any] = field(default_factory=dict)
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    frame: pd.DataFrame | None = None

    @property
    def is_bare(self) -> bool:
        return isinstance(self.links, Source) and self.links.unlabelled > 0


def given_graph(graph: Any, choices: ReadOptions) -> GivenGraph:
    if _is_graph_of("networkx", graph):
        return _from_networkx(graph)
    if _is_graph_of("igraph", graph):
        return _from_igraph(graph)
    if isinstance(graph, pd.Series) and graph.index.nlevels > 1:
        graph = graph.to_frame(graph.name or "weight")
    if isinstance(graph, pd.DataFrame):
        return _from_frame(graph, choices)
    if sparse.issparse(graph) or isinstance(graph, np.ndarray):
        ids, _ = aligned(graph=graph)
        return _from_matrix(graph, ids.listed() if ids else None, choices)
    raise InputError(f"{LABEL} is of the type {type(graph).__name__}. Give {_KINDS}.")


def _is_graph_of(package: str, graph: Any) -> bool:
    """Whoever has such a graph has imported its package."""
    return package in sys.modules and isinstance(graph, sys.modules[package].Graph)


def _from_networkx(graph: Any) -> GivenGraph:
    number = {node: row for row, node in enumerate(graph)}
    ends = [(number[u], number[v]) for u, v in graph.edges()]
    of_nodes = pd.DataFrame([data for _, data in graph.nodes(data=True)])
    of_links = pd.DataFrame([data for *_, data in graph.edges(data=True)])
    return _from_lists("NetworkX", list(graph), ends, of_nodes, of_links, graph.is_directed())


def _from_igraph(graph: Any) -> GivenGraph:
    """Its nodes go by their names where each has its own, and else by their numbers."""
    of_nodes, of_links = (
        pd.DataFrame({name: items[name] for name in items.attributes()})
        for items in (graph.vs, graph.es)
    )
    names = list(graph.vs["name"]) if "name" in of_nodes else []
    named = len(set(map(spelt, names)) - {""}) == graph.vcount()
    labels = names if named else list(range(graph.vcount()))
    ends = graph.get_edgelist()
    return _from_lists("igraph", labels, ends, of_nodes, of_links, graph.is_directed())


def _from_lists(
    package: str,
    nodes: Sequence[Any],
    ends: Sequence[tuple[int, int]],
    of_nodes: pd.DataFrame,
    of_links: pd.DataFrame,
    directed: bool,
) -> GivenGraph:
    if not ends:
        raise InputError(f"{LABEL} has no links, so there is nothing to model.")
    labels = node_ids(nodes, LABEL)
    ids, (source, target) = pa.array(list(labels), pa.string()), np.transpose(ends)
    graph = GraphFile(
        _with_attributes({"id": ids}, of_nodes),
        _with_attributes({"source": ids.take(source), "target": ids.take(target)}, of_links),
        np.full(len(ends), not directed),
    )
    found = graph_source(f"a graph of {package}", graph, TypedTable.of(LABEL, graph.links))
    return GivenGraph(found, labels, of_nodes)


def _with_attributes(leading: Columns, attributes: pd.DataFrame) -> Columns:
    columns = dict(leading)
    for name, cells in attributes.items():
        columns[f"{name}_attribute" if str(name).lower() in leading else str(name)] = arrow_column(
            cells
        )
    return columns


def _from_frame(frame: pd.DataFrame, choices: ReadOptions) -> GivenGraph:
    """One whose rows and columns have the same labels is a matrix."""
    square = frame.shape[0] == frame.shape[1] > 1 and "source" not in choices.columns
    if square and all(kind.kind in "biuf" for kind in frame.dtypes):
        rows, columns = (pd.Index(list(map(spelt, axis))) for axis in frame.axes)
        if columns.is_unique and set(rows) == set(columns):
            matrix = frame.to_numpy(float, na_value=np.nan)[:, columns.get_indexer(rows)]
            bare = frame.index.name is None and all(
                isinstance(a, pd.RangeIndex) for a in frame.axes
            )
            return _from_matrix(matrix, None if bare else frame.index.tolist(), choices)
    frame = links_frame(frame)
    return GivenGraph(as_part(frame, LABEL), frame=frame)


def _from_matrix(matrix: Any, nodes: Sequence[Any] | None, choices: ReadOptions) -> GivenGraph:
    matrix = sparse.coo_array(matrix, copy=True) if sparse.issparse(matrix) else np.asarray(matrix)
    first = 0
    if choices.two_sided and matrix.ndim == 2 and nodes is None and matrix.dtype.kind in "biuf":
        (first, second), cells = matrix.shape, sparse.coo_array(matrix)
        nodes = [f"row {k}" for k in range(first)] + [f"column {k}" for k in range(second)]
        matrix = sparse.coo_array((cells.data, (cells.row, cells.col + first)), (len(nodes),) * 2)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"{LABEL} is an array of {matrix.dtype} with the shape {matrix.shape}, and no square "
            "matrix of numbers. Give a list of links as a DataFrame with the columns source and "
            "target. If its rows and columns are different nodes, set `two_sided=True`."
        )
    labels = node_ids(range(matrix.shape[0]) if nodes is None else nodes, LABEL)
    graph = matrix_graph(matrix, pa.array(list(labels), pa.string()))
    if not len(graph.links["value"]):
        raise InputError(f"{LABEL} has no links, so there is nothing to model.")
    if first:
        graph = replace(graph, sides=(graph.nodes["id"][:first], graph.nodes["id"][first:]))
    graph = positive_entries(graph, LABEL, choices)
    found = graph_source("a matrix, from rows to columns", graph, TypedTable.of(LABEL, graph.links))
    return GivenGraph(replace(found, unlabelled=len(labels) * (nodes is None)), labels)
