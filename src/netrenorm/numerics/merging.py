"""How a term's parameters renormalize when nodes merge into blocks."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.parameters import mirror_upper
from netrenorm.numerics.rates import Floats, Term, others_in_block, read_only
from netrenorm.numerics.threads import in_threads, spans

_FLOAT = np.finfo(np.float64)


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
        mirror_upper(dyadic)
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
