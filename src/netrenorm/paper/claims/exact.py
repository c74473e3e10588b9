"""What the exact claims share: coarse-graining from its definition, and measures of error."""

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.kanter import Floats

EXACT = 1e-10


def relative_error(values: Floats, reference: Floats | float) -> float:
    return float(np.abs(values / reference - 1).max())


def any_link(p: Floats, labels: NDArray[np.integer]) -> Floats:
    """The chance of at least one link between two blocks, from the definition alone."""
    i, j = np.triu_indices(len(p))
    none = np.zeros((labels.max() + 1,) * 2)
    with np.errstate(divide="ignore"):
        np.add.at(none, (labels[i], labels[j]), np.log1p(-p[i, j]))
    return -np.expm1(np.where(np.eye(len(none), dtype=bool), none, none + none.T))
