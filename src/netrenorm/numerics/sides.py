"""Two sides: two groups with f = 0 inside each.

`sides` is true for the nodes of the second, and those of the first come before them, at every
level. So a pair i < j that can link runs from the first side to the second. None is one side.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.factors.grouped import Grouped
from netrenorm.numerics.factors.kinds import as_factor
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.rates import Floats

Sides = NDArray[np.bool_]


def across(sides: Sides | None, dyadic: Floats | Factor | None = None) -> Floats | Factor | None:
    """This factor, or f = 1, with 0 inside each side.

    >>> np.asarray(across(np.array([False, True, True]))).tolist()
    [[0.0, 1.0, 1.0], [1.0, 0.0, 0.0], [1.0, 0.0, 0.0]]
    """
    if sides is None:
        return dyadic
    factor = Grouped.of(sides.astype(np.int32), [[0, 1], [1, 0]])
    return factor if dyadic is None else factor.times(as_factor(dyadic)).dyadic


def can_link(sides: Sides | None, i: Any, j: Any) -> NDArray[np.bool_]:
    """For pairs given as arrays that broadcast."""
    return np.asarray(i != j if sides is None else sides[i] != sides[j])


def side_sizes(sides: Sides) -> tuple[int, int]:
    second = int(np.count_nonzero(sides))
    return len(sides) - second, second


def pair_count(nodes: int, directed: bool, sides: Sides | None = None) -> int:
    """The pairs of distinct nodes that can link."""
    if sides is None:
        return nodes * (nodes - 1) // (1 if directed else 2)
    first, second = side_sizes(sides)
    return first * second


def split_by_side(labels: Labels, sides: Sides) -> Labels:
    """Blocks that do not mix the sides, with those of the first side first.

    >>> split_by_side(np.array([1, 0, 1, 1]), np.array([False, False, True, True])).tolist()
    [1, 0, 2, 2]
    """
    return np.unique(labels + sides * (int(labels.max()) + 1), return_inverse=True)[1]


def split_levels(levels: list[Labels], sides: Sides) -> list[Labels]:
    """Each split by side, less those that then repeat the nodes, another level or the sides."""
    found: list[Labels] = [np.arange(len(sides))]
    for labels in (split_by_side(labels, sides) for labels in levels):
        # A partition that adds nothing to the one before has as many blocks as both together.
        joint = len(np.unique(found[-1] * len(sides) + labels))
        if labels.max() > 1 and not joint == labels.max() + 1 == found[-1].max() + 1:
            found.append(labels)
    return found[1:]


def block_sides(sides: Sides | None, labels: Labels) -> Sides | None:
    if sides is None:
        return None
    found = np.zeros(int(labels.max()) + 1, dtype=bool)
    found[labels] = sides
    if not np.array_equal(found[labels], sides) or np.any(found[:-1] > found[1:]):
        raise ValueError("blocks must not mix the two sides, and the first side's come first")
    return found
