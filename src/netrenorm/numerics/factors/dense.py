"""A factor that is given for each pair."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from netrenorm.numerics.factors.factor import Factor, Merger, mean_log
from netrenorm.numerics.pair_sums import between
from netrenorm.numerics.parameters import checked_matrix, mirror_upper
from netrenorm.numerics.rates import Floats, Term, read_only
from netrenorm.numerics.threads import in_threads, spans

# A matrix of this many nodes takes 800 MB. None larger is made unless the user asks for it.
MOST_MATRIX_NODES = 10_000
_FLOAT = np.finfo(np.float64)


@dataclass(frozen=True, eq=False)
class Dense(Factor):
    """An N×N matrix of `values`, from 0 to +inf. A term puts its `loops` into the diagonal."""

    values: Floats
    is_matrix = True

    @property
    def dyadic(self) -> Floats:
        return self.values

    def at(self, i: Any, j: Any) -> Floats:
        return self.values[i, j]

    def strip(self, rows: slice, first: int) -> Floats:
        return self.values[rows, first:]

    def diagonal(self) -> Floats:
        return self.values.diagonal()

    def largest(self) -> float:
        return float(self.values.max())

    def transposed(self) -> Factor:
        return Dense(self.values.T)

    def two_way(self) -> Factor:
        return Dense(geometric_mirror(self.values))

    def merged(self, merger: Merger, loops: Floats | None) -> tuple[Factor, None]:
        left, right = merger.matrices()
        means = weighted_means(left, self.values, right)
        if min(left.data.min(), right.data.min()) < 1e-50 and means.min() < _FLOAT.tiny:
            _require_no_underflow(weighted_means(left.sign(), self.values, right.sign()), means)
        return Dense(read_only(means)), None

    def row_rates(self, term: Term) -> Floats:
        return np.concatenate([between([term], rows).sum(axis=1) for rows in term.strips()])

    def arrays(self) -> dict[str, Any]:
        return {"dyadic": self.values}

    def checked(self, nodes: int, one_way: bool) -> Factor:
        return Dense(checked_matrix(self.values, "dyadic", nodes, one_way))

    def log_typical_rate(self, term: Term) -> float:
        every = len(self.values) // 30 + 1
        some = self.values[::every, every // 2 :: every]
        usable = some[(some > 0) & (some < inf)]
        return super().log_typical_rate(term) + (mean_log(usable) if len(usable) else 0)


def require_matrix_size(nodes: int, what: str) -> None:
    if nodes > MOST_MATRIX_NODES:
        raise ValueError(
            f"this needs {what} as a matrix, which is not formed from the coordinates of over "
            f"{MOST_MATRIX_NODES:,} nodes, and there are {nodes:,}"
        )


def geometric_mirror(matrix: Floats) -> Floats:
    """√(f fᵀ)."""
    root = np.sqrt(matrix)
    with np.errstate(invalid="ignore"):
        means = root * root.T
    # A link that is never returned stays so, even if it is certain.
    means[np.isnan(means)] = 0
    return read_only(means)


def weighted_means(left: sparse.csr_array, matrix: Floats, right: sparse.csr_array) -> Floats:
    """L f Rᵀ. Sparse products never multiply 0 by infinity, and add in a fixed order.

    If L and R are one object, f is taken to be symmetric, and the result is exactly so.
    """
    blocks, nodes = left.shape
    means = np.empty((blocks, blocks))
    height = max(16, (1 << 18) // nodes)

    def fill(rows: slice) -> None:
        part = left if height >= blocks else left[rows]
        means[rows] = (right @ (part @ matrix).T).T

    in_threads(fill, spans(blocks, height))
    return mirror_upper(means) if right is left else means


def _require_no_underflow(sums: Floats, means: Floats) -> None:
    lost = (means < _FLOAT.tiny) & (sums > 0)
    if lost.any():
        first, second = np.argwhere(lost)[0]
        raise ValueError(
            f"the dyadic factor between blocks {first} and {second} is too small for floating "
            "point: only members with a minute share of their fitness can be linked. Multiply "
            "dyadic by a large number and divide δ by it"
        )
