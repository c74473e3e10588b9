"""Conversion to and from NetworkX, which is optional."""

from collections.abc import Hashable, Iterable
from math import inf
from numbers import Real
from typing import TYPE_CHECKING, Any

from scipy import sparse

from netrenorm.graphs import edge_weights, from_edges, to_edges
from netrenorm.numerics.alignment import NodeIds, with_ids

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(
    graph: "nx.Graph",
    nodes: Iterable[Hashable] | None = None,
    *,
    directed: bool = False,
    weighted: bool = False,
    weight: str = "weight",
) -> sparse.csr_array:
    """The adjacency matrix of a NetworkX graph.

    Rows follow `nodes`, which lists every node once, or else the order of `graph.nodes`.
    A directed graph needs `directed`, and then row i holds the links from i. Parallel edges make
    one link. If `weighted`, its entry is the sum of their attribute `weight`, which all must have.
    Naming another attribute than "weight" implies `weighted`.

    The matrix remembers its nodes, so that a Series or DataFrame beside it is matched by label.

    >>> import networkx as nx
    >>> from_networkx(nx.Graph([("a", "b"), ("b", "b")])).toarray().tolist()
    [[0, 1], [1, 1]]
    """
    if graph.is_directed() and not directed:
        raise ValueError("the graph is directed: pass directed=True, or graph.to_undirected()")
    if directed and not graph.is_directed():
        raise ValueError("the graph is undirected: leave out directed, or pass graph.to_directed()")
    order = list(graph if nodes is None else nodes)
    row = {node: number for number, node in enumerate(order)}
    if len(row) != len(order) or row.keys() != set(graph):
        raise ValueError("nodes must list every node of the graph once, and nothing else")
    edges = [(row[u], row[v]) for u, v in graph.edges()]
    weights = _weights(graph, weight) if weighted or weight != "weight" else None
    matrix = from_edges(edges, len(order), directed=directed, weights=weights)
    return with_ids(matrix, NodeIds(order, "found" if nodes is None else "chosen"))


def _weights(graph: "nx.Graph", attribute: str) -> list[float]:
    weights = []
    for u, v, value in graph.edges(data=attribute):
        if not (isinstance(value, Real) and 0 <= float(value) < inf):
            raise ValueError(
                f"the edge from {u!r} to {v!r} has {attribute} = {value!r}: every edge needs a "
                "finite weight that is not negative. Name another attribute with weight="
            )
        weights.append(float(value))
    return weights


def to_networkx(
    adjacency: Any,
    nodes: Iterable[Hashable] | None = None,
    *,
    directed: bool = False,
    weighted: bool = False,
    weight: str = "weight",
) -> "nx.Graph":
    """A NetworkX graph with the same links and self-loops. `nodes` names the rows.

    It is a DiGraph if `directed`. If `weighted`, the entries become the attribute `weight`.
    Naming another attribute than "weight" implies `weighted`.

    >>> list(to_networkx([[0, 1], [1, 1]], nodes=["a", "b"]).edges)
    [('a', 'b'), ('b', 'b')]
    """
    try:
        import networkx as nx
    except ImportError as error:
        raise ImportError("to_networkx needs NetworkX: pip install networkx") from error

    edges = to_edges(adjacency, directed=directed)
    size = adjacency.shape[0] if sparse.issparse(adjacency) else len(adjacency)
    names = list(range(size) if nodes is None else nodes)
    if len(names) != size or len(set(names)) != size:
        raise ValueError(f"nodes must hold {size} different names, one for each row")
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(names)
    pairs = [(names[i], names[j]) for i, j in edges.tolist()]
    graph.add_edges_from(pairs)
    if weighted or weight != "weight":
        weights = edge_weights(adjacency, directed=directed).tolist()
        nx.set_edge_attributes(graph, dict(zip(pairs, weights, strict=True)), weight)
    return graph
