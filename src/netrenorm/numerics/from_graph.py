"""From a user's arguments to the graph fit, and from its solution to a term."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics.parameters import checked_matrix, checked_number, checked_vector
from netrenorm.numerics.rates import Floats, Term, read_only
from netrenorm.numerics.terms import scale_for_links


class Fitted(NamedTuple):
    """What `fit_graph` found besides the model.

    An exponent is None where there was no size or distance, and its standard error is None unless
    it was fitted. The nodes in `infinite` have no finite fitness: theirs is only so large that a
    larger one would change no probability.
    """

    size_exponent: float | None
    size_exponent_error: float | None
    distance_exponent: float | None
    distance_exponent_error: float | None
    infinite: NDArray[np.intp]


def fitted_term(
    graph: sparse.csr_array,
    directed: bool,
    match: str,
    size: tuple[ArrayLike | None, ArrayLike | None],
    distances: ArrayLike | None,
    exponents: tuple[float | None, float | None],
) -> tuple[Term, Fitted]:
    from netrenorm.numerics.graph_fit.solve import fit_graph

    nodes, looped = graph.shape[0], np.flatnonzero(graph.diagonal())
    out, into = _sizes(size, nodes, directed)
    found = fit_graph(
        graph,
        directed=directed,
        match=match,
        size=out,
        in_size=into,
        size_exponent=_held(exponents[0], "size_exponent", out, "size"),
        distances=None
        if distances is None
        else checked_matrix(distances, "distances", nodes, directed),
        distance_exponent=_held(exponents[1], "distance_exponent", distances, "distances"),
    )
    dyadic, in_fitness = (
        a if a is None else read_only(a) for a in (found.dyadic, found.in_fitness)
    )
    own = None if len(looped) else read_only(np.zeros(nodes))
    term = Term(read_only(found.fitness), found.delta, dyadic, in_fitness, own)
    if match == "strengths":
        # The solution's rates are mean weights, in the user's unit.
        links = (graph.nnz - len(looped)) / (1 if directed else 2)
        term = term.times(scale_for_links([term], links, False))
    if len(never := looped[term.loop_rates(looped) == 0]):
        warnings.warn(
            f"the model gives no chance to {len(never)} of the graph's self-loops, such as node "
            f"{never[0]}'s: the node lacks other links, or its distance to itself is 0",
            stacklevel=3,
        )
    return term, Fitted._make(getattr(found, name) for name in Fitted._fields)


def sides(size: Any) -> tuple[Any, Any]:
    """A pair of sizes, out and in, or else the one size and None."""
    if np.iterable(size) and all(map(np.iterable, size)) and len(list(size)) == 2:
        out, into = size
        return out, into
    return size, None


def _sizes(size: tuple[Any, Any], nodes: int, directed: bool) -> list[Floats | None]:
    if size[1] is not None and not directed:
        raise ValueError("two lists of sizes, out and in, need directed=True")
    return [side if side is None else checked_vector(side, "size", nodes) for side in size]


def _held(exponent: float | None, name: str, base: Any, base_name: str) -> float | None:
    if exponent is not None and base is None:
        raise ValueError(f"{name} needs {base_name}")
    return None if exponent is None else checked_number(exponent, name)
