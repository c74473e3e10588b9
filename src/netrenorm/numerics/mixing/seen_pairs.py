"""What a fit of mixing may know of a graph: its links, less the pairs that are missing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netrenorm.numerics.adjacency import Edges, checked_edges, pair_keys

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class SeenPairs:
    """Every pair of distinct nodes is one of the `links`, `missing`, or else seen to be absent.

    Both have sorted, distinct rows (i, j), with i < j unless `directed`. A `fitness` is held as
    it is, and `dyadic` is a dense factor that the mixing multiplies. With `sides`, only the
    pairs that join them are seen.
    """

    nodes: int
    links: Edges
    missing: Edges
    directed: bool
    fitness: tuple[Floats, Floats] | None = None  # of sources, and of targets
    dyadic: Floats | None = None
    sides: NDArray[np.bool_] | None = None

    def require_links(self) -> None:
        if not len(self.links):
            raise ValueError(
                "mixing cannot be fitted without links between distinct nodes, and there is none "
                "but those that are missing, impossible or certain: fit without mixing"
            )


def seen_pairs(
    nodes: int,
    links: ArrayLike,
    directed: bool,
    missing: ArrayLike | None = None,
    *,
    fitness: Floats | None = None,
    in_fitness: Floats | None = None,
    dyadic: Floats | None = None,
    sides: NDArray[np.bool_] | None = None,
) -> SeenPairs:
    """Tidy the rows, and drop each link that is missing, a self-loop, impossible or certain.

    >>> seen_pairs(3, [(1, 0), (1, 1), (1, 2)], False, missing=[(2, 1)]).links.tolist()
    [[0, 1]]
    """
    hidden = _distinct_keys([] if missing is None else missing, nodes, directed)
    keys = _distinct_keys(links, nodes, directed)
    kept, unseen = _rows(np.setdiff1d(keys, hidden, assume_unique=True)), _rows(hidden)
    if sides is not None:
        unseen = unseen[sides[unseen[:, 0]] != sides[unseen[:, 1]]]
    held = None
    if fitness is not None:
        held = fitness, fitness if in_fitness is None else in_fitness
        kept = kept[(held[0][kept[:, 0]] > 0) & (held[1][kept[:, 1]] > 0)]
    if dyadic is not None:
        kept, unseen = _undecided(kept, dyadic), _undecided(unseen, dyadic)
    return SeenPairs(nodes, kept, unseen, directed, held, dyadic, sides)


def _distinct_keys(pairs: ArrayLike, nodes: int, directed: bool) -> NDArray[np.int64]:
    rows = checked_edges(pairs, nodes)
    keys = pair_keys(rows) if directed else np.minimum(pair_keys(rows), pair_keys(rows[:, ::-1]))
    keys = np.sort(keys[rows[:, 0] != rows[:, 1]])
    return keys[np.diff(keys, prepend=-1) > 0]


def _rows(keys: NDArray[np.int64]) -> Edges:
    return np.column_stack([(keys >> 32).astype(np.int32), keys.astype(np.int32)])


def _undecided(pairs: Edges, dyadic: Floats) -> Edges:
    factor = dyadic[pairs[:, 0], pairs[:, 1]]
    return pairs[(factor > 0) & (factor < np.inf)]
