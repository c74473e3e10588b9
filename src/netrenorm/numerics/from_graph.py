"""From a user's arguments to the graph fit, and from its solution to terms."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.distance_floor import checked_coordinates
from netrenorm.numerics.factors.dense import require_matrix_size
from netrenorm.numerics.missing import without_pairs
from netrenorm.numerics.parameters import checked_matrix, checked_number, checked_vector
from netrenorm.numerics.points.coordinates import Coordinates
from netrenorm.numerics.rates import Floats, Term, Terms, read_only
from netrenorm.numerics.terms import pair_rates, scale_for_links, scaled
from netrenorm.numerics.with_mixing import mixing_terms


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


def fitted_terms(
    graph: sparse.csr_array,
    directed: bool,
    match: str,
    size: tuple[ArrayLike | None, ArrayLike | None],
    distances: ArrayLike | None,
    exponents: tuple[float | None, float | None],
    mixing: str | list[ArrayLike] | None,
    missing: Edges | None,
    rng: np.random.Generator | int,
) -> tuple[Terms, Fitted]:
    """Mixing comes after a fit without it, whose exponents, sizes and strengths it keeps."""
    from netrenorm.numerics.graph_fit.solve import fit_graph

    if mixing is not None and match not in ("degrees", "strengths"):
        raise ValueError(f'with mixing, match must be "degrees" or "strengths", not {match!r}')
    graph = without_pairs(graph, missing, directed)
    nodes, looped = graph.shape[0], np.flatnonzero(graph.diagonal())
    out, into = _sizes(size, nodes, directed)
    beta = _held(exponents[0], "size_exponent", out, "size")
    gamma = _held(exponents[1], "distance_exponent", distances, "distances")
    if isinstance(distances, Coordinates):
        if mixing is not None:
            require_matrix_size(nodes, "distances, to multiply them by the mixing,")
        distances = checked_coordinates(distances, nodes)
    elif distances is not None:
        distances = checked_matrix(distances, "distances", nodes, directed)
    keeps_fitness = mixing is None or out is not None or match == "strengths"
    terms: Terms = []
    fitted, held, dyadic = Fitted(None, None, None, None, np.empty(0, np.intp)), None, None
    if keeps_fitness or distances is not None:
        sizes: dict[str, Any] = {"size": out, "in_size": into, "size_exponent": beta}
        found = fit_graph(
            graph,
            directed=directed,
            match=match,
            distances=distances,
            distance_exponent=gamma,
            missing=missing,
            **sizes,
        )
        fitted = Fitted._make(getattr(found, name) for name in Fitted._fields)
        dyadic, y = map(_read_only_if_array, (found.dyadic, found.in_fitness))
        held = read_only(found.fitness), y
        terms = [Term(held[0], found.delta, dyadic, y)]
    if not keeps_fitness:
        fitted, held = fitted._replace(infinite=fitted.infinite[:0]), None
    if mixing is not None:
        terms = mixing_terms(graph, directed, mixing, held, dyadic, missing, rng)
    elif match == "strengths":
        # The solution's rates are mean weights, in the user's unit.
        links = (graph.nnz - len(looped)) / (1 if directed else 2)
        terms = scaled(terms, scale_for_links(terms, links, False, missing=missing))
    if not len(looped):
        terms = [replace(term, loops=read_only(np.zeros(nodes))) for term in terms]
    if len(never := looped[pair_rates(terms, looped, looped) == 0]):
        warnings.warn(
            f"the model gives no chance to {len(never)} of the graph's self-loops, such as node "
            f"{never[0]}'s: the node lacks other links, or its distance to itself is 0",
            stacklevel=3,
        )
    return terms, fitted


def _read_only_if_array(value: Any) -> Any:
    return read_only(value) if isinstance(value, np.ndarray) else value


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
