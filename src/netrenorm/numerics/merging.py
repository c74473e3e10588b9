"""How a term's parameters renormalize when nodes merge into blocks."""

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.factors.factor import Merger
from netrenorm.numerics.rates import Floats, Term, read_only

_FLOAT = np.finfo(np.float64)


def renormalized(term: Term, index: NDArray[np.intp], blocks: int) -> Term:
    """The parameters of the blocks, given each node's block number."""

    def totals(values: Floats) -> Floats:
        return read_only(np.asarray(np.bincount(index, values, blocks), dtype=np.float64))

    x = totals(term.fitness)
    y = None if term.in_fitness is None else totals(term.in_fitness)
    if term.factor.uniform and term.loops is None:
        return Term(x, term.delta, None, y)
    out = _shares(term.fitness, x, index)
    into = out if y is None else _shares(term.target_fitness, y, index)
    factor, loops = term.factor.merged(Merger(index, blocks, out, into), term.loops)
    return Term(x, term.delta, factor.dyadic, y, None if loops is None else read_only(loops))


def _shares(fitness: Floats, totals: Floats, index: NDArray[np.intp]) -> Floats:
    # A block without fitness has no links whatever its f, and gets the plain mean.
    shares = 1 / np.bincount(index)[index]
    np.divide(fitness, totals[index], out=shares, where=totals[index] > 0)
    # A share is kept from underflowing to 0, since it may yet meet an infinite f.
    return np.maximum(shares, _FLOAT.smallest_subnormal, out=shares, where=fitness > 0)
