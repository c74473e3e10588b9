"""What the model's arguments may be."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from netrenorm.numerics.adjacency import ASYMMETRY, as_graph
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.rates import Floats, Term, Terms, is_directed, read_only
from netrenorm.numerics.threads import in_threads, spans

_TILE = 256


def _real(values: Any, name: str) -> Floats:
    if sparse.issparse(values):
        raise ValueError(f"{name} must be dense: pass its .toarray()")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries: fill them in")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO" and values is not None:
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be real and numeric: {error}") from error
    raise ValueError(f"{name} must be real and numeric, not of type {array.dtype}")


def checked_number(value: Any, name: str) -> float:
    number = _real(value, name)
    if number.ndim or not np.isfinite(number):
        raise ValueError(f"{name} must be one finite number, not {value}")
    return float(number)


def checked_term(
    fitness: ArrayLike,
    delta: float,
    dyadic: ArrayLike | Factor | None = None,
    in_fitness: ArrayLike | None = None,
    loops: ArrayLike | None = None,
) -> Term:
    x = checked_vector(fitness, "fitness")
    y = None if in_fitness is None else checked_vector(in_fitness, "in_fitness", len(x))
    own = None if loops is None else checked_vector(loops, "loops", len(x))
    if isinstance(dyadic, Factor):
        dyadic = dyadic.checked(len(x), y is not None).dyadic
    elif dyadic is not None:
        dyadic = checked_matrix(dyadic, "dyadic", len(x), y is not None)
    return Term(x, checked_positive(delta, "delta"), dyadic, y, own)


def warn_of_certain_loops(dyadic: Any, fewest: int = 1) -> None:
    """For a term's matrix. Such a diagonal is nearly always 1/0."""
    if isinstance(dyadic, np.ndarray) and (count := np.sum(dyadic.diagonal() == np.inf)) >= fewest:
        warnings.warn(
            f"dyadic is infinite on its diagonal, as 1/d is where d = 0, so the model's links "
            f"include certain self-loops ({count:,}). Give MultiscaleModel.fit the "
            "distances=, or set the diagonal, to 0 for no self-loops",
            stacklevel=3,
        )


def require_same_nodes(terms: Terms) -> None:
    sizes = sorted({len(term.fitness) for term in terms})
    if not sizes:
        raise ValueError("a model needs at least one term")
    if len(sizes) > 1:
        raise ValueError(
            f"a model needs terms that are all on the same nodes, but they have {sizes}"
        )


def checked_graph(
    terms: Terms, adjacency: Any, units: str = "nodes", weighted: bool = False
) -> sparse.csr_array:
    graph = as_graph(adjacency, directed=is_directed(terms), weighted=weighted)
    if graph.shape[0] != len(terms[0].fitness):
        raise ValueError(
            f"the graph has {graph.shape[0]} nodes, but there are {len(terms[0].fitness)} {units} "
            "in the model"
        )
    return graph


def checked_positive(value: Any, name: str) -> float:
    number = checked_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {number}")
    return number


def checked_vector(vector: ArrayLike, name: str, nodes: int | None = None) -> Floats:
    values = _real(vector, name)
    if values.ndim != 1 or not len(values):
        raise ValueError(f"{name} must list one number a node, but its shape is {values.shape}")
    if nodes not in (None, len(values)):
        raise ValueError(f"{name} lists {len(values)} nodes, but there are {nodes}")
    with np.errstate(over="ignore", invalid="ignore"):
        valid = values.min() >= 0 and values.sum() < np.inf
    if not valid:
        wrong = np.flatnonzero(~((values >= 0) & (values < np.inf)))
        raise ValueError(
            f"{name} must be finite and not negative, but node {wrong[0]} has {values[wrong[0]]}"
            if len(wrong)
            else f"the total {name} is beyond floating point: give it in a larger unit"
        )
    # The absolute value makes a copy, and turns −0 into 0.
    return read_only(np.abs(values))


def checked_matrix(values: ArrayLike, name: str, nodes: int, one_way: bool) -> Floats:
    matrix = _real(values, name)
    if matrix.shape != (nodes, nodes):
        raise ValueError(
            f"{name} must be a {nodes}×{nodes} matrix, a row for each node, "
            f"but its shape is {matrix.shape}"
        )
    if not matrix.min() >= 0:
        i, j = np.unravel_index(matrix.argmin(), matrix.shape)
        raise ValueError(f"{name} must be from 0 to +inf, but entry ({i}, {j}) is {matrix[i, j]}")
    if one_way:
        return read_only(np.ascontiguousarray(matrix))

    def exactly_symmetric(rows: slice) -> bool:
        exact = True
        for columns in spans(rows.stop, _TILE):
            tile, mirror = matrix[rows, columns], matrix[columns, rows].T
            if not np.array_equal(tile, mirror):
                exact = False
                apart = np.minimum(tile, mirror) < np.maximum(tile, mirror) * (1 - ASYMMETRY)
                if apart.any():
                    i, j = np.argwhere(apart)[0] + (rows.start, columns.start)
                    raise ValueError(
                        f"{name} must be symmetric, but entry ({i}, {j}) is {matrix[i, j]} and "
                        f"({j}, {i}) is {matrix[j, i]}: average it with its transpose, or make "
                        "the model directed"
                    )
        return exact

    if not all(in_threads(exactly_symmetric, spans(nodes, _TILE))):
        matrix = mirror_upper(matrix.copy())
    return read_only(matrix.T if matrix.flags.f_contiguous else np.ascontiguousarray(matrix))


def mirror_upper(matrix: Floats) -> Floats:
    for rows in spans(len(matrix), _TILE):
        for columns in spans(rows.start, _TILE):
            matrix[rows, columns] = matrix[columns, rows].T
        corner = matrix[rows, rows]
        corner[:] = np.where(np.tri(len(corner), dtype=bool), corner.T, corner)
    return matrix
