"""The model's parameters: what is allowed, and how they renormalize."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import ASYMMETRY
from netrenorm.numerics.rates import Floats, Term, others_in_block, read_only
from netrenorm.numerics.threads import in_threads, spans

_TILE = 256
_FLOAT = np.finfo(np.float64)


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
    dyadic: ArrayLike | None = None,
    in_fitness: ArrayLike | None = None,
    loops: ArrayLike | None = None,
) -> Term:
    x = _checked_vector(fitness, "fitness")
    y = None if in_fitness is None else _checked_vector(in_fitness, "in_fitness", len(x))
    own = None if loops is None else _checked_vector(loops, "loops", len(x))
    matrix = None if dyadic is None else _checked_dyadic(dyadic, len(x), y is not None)
    return Term(x, checked_positive(delta, "delta"), matrix, y, own)


def checked_positive(value: Any, name: str) -> float:
    number = checked_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {number}")
    return number


def _checked_vector(vector: ArrayLike, name: str, nodes: int | None = None) -> Floats:
    values = _real(vector, name)
    if values.ndim != 1 or not len(values):
        raise ValueError(f"{name} must list one number a node, but its shape is {values.shape}")
    if nodes not in (None, len(values)):
        raise ValueError(f"{name} lists {len(values)} nodes, but fitness lists {nodes}")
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


def _checked_dyadic(dyadic: ArrayLike, nodes: int, one_way: bool) -> Floats:
    matrix = _real(dyadic, "dyadic")
    if matrix.shape != (nodes, nodes):
        raise ValueError(
            f"dyadic must be a {nodes}×{nodes} matrix, a row for each node, "
            f"but its shape is {matrix.shape}"
        )
    if not matrix.min() >= 0:
        i, j = np.unravel_index(matrix.argmin(), matrix.shape)
        raise ValueError(f"dyadic must be from 0 to +inf, but entry ({i}, {j}) is {matrix[i, j]}")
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
                        f"dyadic must be symmetric, but entry ({i}, {j}) is {matrix[i, j]} and "
                        f"({j}, {i}) is {matrix[j, i]}: pass (f + f.T) / 2, or in_fitness for a "
                        "directed model"
                    )
        return exact

    if not all(in_threads(exactly_symmetric, spans(nodes, _TILE))):
        matrix = _mirror_upper(matrix.copy())
    return read_only(matrix.T if matrix.flags.f_contiguous else np.ascontiguousarray(matrix))


def _mirror_upper(matrix: Floats) -> Floats:
    for rows in spans(len(matrix), _TILE):
        for columns in spans(rows.start, _TILE):
            matrix[rows, columns] = matrix[columns, rows].T
        corner = matrix[rows, rows]
        corner[:] = np.where(np.tri(len(corner), dtype=bool), corner.T, corner)
    return matrix


def renormalized(term: Term, index: NDArray[np.intp], blocks: int) -> Term:
    """The parameters of the blocks, given each node's block number."""

    def totals(values: Floats) -> Floats:
        return read_only(np.asarray(np.bincount(index, values, blocks), dtype=np.float64))

    x = totals(term.fitness)
    y = None if term.in_fitness is None else totals(term.in_fitness)
    if term.dyadic is None and term.loops is None:
        return Term(x, term.delta, None, y)
    out = _shares(term.fitness, x, index)
    into = out if y is None else _shares(term.target_fitness, y, index)
    if term.loops is not None:
        loops = totals(out * (others_in_block(into, index) + term.loops * into))
        return Term(x, term.delta, None, y, loops)
    assert term.dyadic is not None
    left = _by_block(out, index, blocks)
    right = left if y is None else _by_block(into, index, blocks)
    dyadic = _weighted_means(left, term.dyadic, right)
    if y is None:
        _mirror_upper(dyadic)
    if min(left.data.min(), right.data.min()) < 1e-50 and dyadic.min() < _FLOAT.tiny:
        _require_no_underflow(_weighted_means(left.sign(), term.dyadic, right.sign()), dyadic)
    return Term(x, term.delta, read_only(dyadic), y)


def _shares(fitness: Floats, totals: Floats, index: NDArray[np.intp]) -> Floats:
    # A block without fitness has no links whatever its f, and gets the plain mean.
    shares = 1 / np.bincount(index)[index]
    np.divide(fitness, totals[index], out=shares, where=totals[index] > 0)
    # A share is kept from underflowing to 0, since it may yet meet an infinite f.
    return np.maximum(shares, _FLOAT.smallest_subnormal, out=shares, where=fitness > 0)


def _by_block(shares: Floats, index: NDArray[np.intp], blocks: int) -> sparse.csr_array:
    members = np.flatnonzero(shares)
    members = members[np.argsort(index[members], kind="stable")]
    starts = np.searchsorted(index[members], np.arange(blocks + 1))
    return sparse.csr_array((shares[members], members, starts), shape=(blocks, len(index)))


def _weighted_means(left: sparse.csr_array, matrix: Floats, right: sparse.csr_array) -> Floats:
    """L f Rᵀ. Sparse products never multiply 0 by infinity, and add in a fixed order."""
    blocks, nodes = left.shape
    means = np.empty((blocks, blocks))
    height = max(16, (1 << 18) // nodes)

    def fill(rows: slice) -> None:
        part = left if height >= blocks else left[rows]
        means[rows] = (right @ (part @ matrix).T).T

    in_threads(fill, spans(blocks, height))
    return means


def _require_no_underflow(sums: Floats, means: Floats) -> None:
    lost = (means < _FLOAT.tiny) & (sums > 0)
    if lost.any():
        first, second = np.argwhere(lost)[0]
        raise ValueError(
            f"the dyadic factor between blocks {first} and {second} is too small for floating "
            "point: only members with a minute share of their fitness can be linked. Multiply "
            "dyadic by a large number and divide δ by it"
        )
