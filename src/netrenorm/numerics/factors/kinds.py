"""From what a term holds, or a file, to the kind of factor that it is."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from netrenorm.numerics.factors.dense import Dense
from netrenorm.numerics.factors.factor import Factor, Merger
from netrenorm.numerics.factors.grouped import Grouped, GroupShares
from netrenorm.numerics.factors.merged_points import MergedPoints
from netrenorm.numerics.factors.uniform import Uniform
from netrenorm.numerics.points.coordinates import Coordinates
from netrenorm.numerics.rates import read_only

# The arrays of a factor that are the same at every level, and so are stored once.
OF_ALL_LEVELS = ("group_table", "points", "sphere", "distance_exponent")


def as_factor(dyadic: Any) -> Factor:
    if isinstance(dyadic, Factor):
        return dyadic
    return Uniform() if dyadic is None else Dense(dyadic)


def stored_factor(read: Callable[[str], Any]) -> Factor:
    """`read` gives each of `Factor.arrays` by its name, or None where there is none."""
    if (matrix := read("dyadic")) is not None:
        return Dense(matrix)
    if read("points") is not None:
        return _stored_points(read)
    if (groups := read("groups")) is None:
        return Uniform()
    table = read_only(read("group_table"))
    if read("starts") is None:
        return Grouped.of(groups, table)

    def shares(side: str) -> sparse.csr_array:
        entries = [read(side + name) for name in ("shares", "groups", "starts")]
        found = sparse.csr_array(tuple(entries), (len(entries[2]) - 1, len(table)))
        found.check_format(full_check=True)
        return found

    sources = shares("")
    return GroupShares(sources, sources if read("in_starts") is None else shares("in_"), table)


def _stored_points(read: Callable[[str], Any]) -> Factor:
    members = Coordinates(read("points"), sphere=read("sphere")) ** -read("distance_exponent")
    if (block := read("blocks")) is None:
        return members
    out, into = read("shares"), read("in_shares")
    merger = Merger(block.astype(np.intp), int(block.max()) + 1, out, out if into is None else into)
    return MergedPoints(members, merger, read("own"))
