"""The model's parameters: what is allowed, and how they renormalize."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics.rates import Floats, Rates
from netrenorm.numerics.threads import in_threads, spans

_TILE = 256
# Two triangles computed by different roundings may differ by this much.
_ASYMMETRY = 1e-12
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


def _read_only(array: Floats) -> Floats:
    view = array.view()
    view.flags.writeable = False
    return view


def checked_number(value: Any, name: str) -> float:
    number = _real(value, name)
    if number.ndim or not np.isfinite(number):
        raise ValueError(f"{name} must be one finite number, not {value}")
    return float(number)


def checked_rates(fitness: ArrayLike, delta: float, dyadic: ArrayLike | None) -> Rates:
    values = _real(fitness, "fitness")
    if values.ndim != 1 or not len(values):
        raise ValueError(f"fitness must list one number a node, but its shape is {values.shape}")
    with np.errstate(over="ignore", invalid="ignore"):
        valid = values.min() >= 0 and values.sum() < np.inf
    if not valid:
        wrong = np.flatnonzero(~((values >= 0) & (values < np.inf)))
        raise ValueError(
            f"fitness must be finite and not negative, but node {wrong[0]} has {values[wrong[0]]}"
            if len(wrong)
            else "the total fitness is beyond floating point: give it in a larger unit"
        )
    delta = checked_number(delta, "delta")
    if delta <= 0:
        raise ValueError(f"delta must be positive, not {delta}")
    matrix = None if dyadic is None else _checked_dyadic(dyadic, len(values))
    # The absolute value makes a copy, and turns −0 into 0.
    return Rates(_read_only(np.abs(values)), delta, matrix)


def _checked_dyadic(dyadic: ArrayLike, nodes: int) -> Floats:
    matrix = _real(dyadic, "dyadic")
    if matrix.shape != (nodes, nodes):
        raise ValueError(
            f"dyadic must be a {nodes}×{nodes} matrix, a row for each node, "
            f"but its shape is {matrix.shape}"
        )
    if not matrix.min() >= 0:
        i, j = np.unravel_index(matrix.argmin(), matrix.shape)
        raise ValueError(f"dyadic must be from 0 to +inf, but entry ({i}, {j}) is {matrix[i, j]}")

    def exactly_symmetric(rows: slice) -> bool:
        exact = True
        for columns in spans(rows.stop, _TILE):
            tile, mirror = matrix[rows, columns], matrix[columns, rows].T
            if not np.array_equal(tile, mirror):
                exact = False
                apart = np.minimum(tile, mirror) < np.maximum(tile, mirror) * (1 - _ASYMMETRY)
                if apart.any():
                    i, j = np.argwhere(apart)[0] + (rows.start, columns.start)
                    raise ValueError(
                        f"dyadic must be symmetric, but entry ({i}, {j}) is {matrix[i, j]} and "
                        f"({j}, {i}) is {matrix[j, i]}: pass (f + f.T) / 2"
                    )
        return exact

    if not all(in_threads(exactly_symmetric, spans(nodes, _TILE))):
        matrix = _mirror_upper(matrix.copy())
    return _read_only(matrix.T if matrix.flags.f_contiguous else np.ascontiguousarray(matrix))


def _mirror_upper(matrix: Floats) -> Floats:
    for rows in spans(len(matrix), _TILE):
        for columns in spans(rows.start, _TILE):
            matrix[rows, columns] = matrix[columns, rows].T
        corner = matrix[rows, rows]
        corner[:] = np.where(np.tri(len(corner), dtype=bool), corner.T, corner)
    return matrix


def renormalized(rates: Rates, index: NDArray[np.intp], blocks: int) -> Rates:
    """The parameters of the blocks, given each node's block number."""
    fitness = _read_only(np.asarray(np.bincount(index, rates.fitness, blocks), dtype=np.float64))
    if rates.dyadic is None:
        return Rates(fitness, rates.delta, None)
    # A block without fitness has no links whatever its f, and gets the plain mean.
    shares = 1 / np.bincount(index)[index]
    np.divide(rates.fitness, fitness[index], out=shares, where=fitness[index] > 0)
    # A share is kept from underflowing to 0, since it may yet meet an infinite f.
    members = np.flatnonzero((rates.fitness > 0) | (fitness[index] == 0))
    shares = np.maximum(shares[members], _FLOAT.smallest_subnormal)
    weights = sparse.csr_array((shares, (index[members], members)), shape=(blocks, len(index)))
    dyadic = _weighted_means(weights, rates.dyadic)
    if shares.min() < 1e-50 and dyadic.min() < _FLOAT.tiny:
        _require_no_underflow(weights, rates.dyadic, dyadic)
    return Rates(fitness, rates.delta, _read_only(dyadic))


def _weighted_means(weights: sparse.csr_array, matrix: Floats) -> Floats:
    """W f Wᵀ. Sparse products never multiply 0 by infinity, and add in a fixed order."""
    blocks, nodes = weights.shape
    means = np.empty((blocks, blocks))
    height = max(16, (1 << 18) // nodes)

    def fill(rows: slice) -> None:
        part = weights if height >= blocks else weights[rows]
        means[rows] = (weights @ (part @ matrix).T).T

    in_threads(fill, spans(blocks, height))
    return _mirror_upper(means)


def _require_no_underflow(weights: sparse.csr_array, fine: Floats, coarse: Floats) -> None:
    lost = (coarse < _FLOAT.tiny) & (_weighted_means(weights.sign(), fine) > 0)
    if lost.any():
        first, second = np.argwhere(lost)[0]
        raise ValueError(
            f"the dyadic factor between blocks {first} and {second} is too small for floating "
            "point: only members with a minute share of their fitness can be linked. Multiply "
            "dyadic by a large number and divide δ by it"
        )
