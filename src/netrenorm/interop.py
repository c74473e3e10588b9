"""Conversion to and from NetworkX, which is optional."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from scipy import sparse

from netrenorm.graphs import from_edges, to_edges

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(graph: "nx.Graph", nodes: Iterable[Hashable] | None = None) -> sparse.csr_array:
    """The adjacency matrix of an undirected NetworkX graph.

    Rows follow `nodes`, which lists every node once, or else the order of `graph.nodes`.
    Attributes are ignored, weights among them, and parallel edges make one link.

    >>> import networkx as nx
    >>> from_networkx(nx.Graph([("a", "b"), ("b", "b")])).toarray().tolist()
    [[0, 1], [1, 1]]
    """
    if graph.is_directed():
        raise ValueError("the graph is directed and the model is not: pass graph.to_undirected()")
    order = list(graph if nodes is None else nodes)
    row = {node: number for number, node in enumerate(order)}
    if len(row) != len(order) or row.keys() != set(graph):
        raise ValueError("nodes must list every node of the graph once, and nothing else")
    return from_edges([(row[u], row[v]) for u, v in graph.edges()], len(order))


def to_networkx(adjacency: Any, nodes: Iterable[Hashable] | None = None) -> "nx.Graph":
    """A NetworkX graph with the same links and self-loops. `nodes` names the rows.

    >>> list(to_networkx([[0, 1], [1, 1]], nodes=["a", "b"]).edges)
    [('a', 'b'), ('b', 'b')]
    """
    try:
        import networkx as nx
    except ImportError as error:
        raise ImportError("to_networkx needs NetworkX: pip install networkx") from error

    edges = to_edges(adjacency)
    size = adjacency.shape[0] if sparse.issparse(adjacency) else len(adjacency)
    names = list(range(size) if nodes is None else nodes)
    if len(names) != size or len(set(names)) != size:
        raise ValueError(f"nodes must hold {size} different names, one for each row")
    graph = nx.Graph()
    graph.add_nodes_from(names)
    graph.add_edges_from((names[i], names[j]) for i, j in edges.tolist())
    return graph
