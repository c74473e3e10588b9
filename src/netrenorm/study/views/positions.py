"""A place for each node of a network that has no map, such that every block is a compact patch.

A block is drawn at the mean of its members' places, so the picture stays put between levels.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Numbers = NDArray[np.integer]

_MOST_DISCS = 300
_MOST_ORDERED = 20_000
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def nested_places(size: Floats, partitions: Sequence[Numbers]) -> Floats:
    """A row (x, y) a node, within ±100. `partitions` label the nodes, finest first.

    Each block of the coarsest level is a disc. Inside it, the nodes follow a Hilbert curve in the
    order of the finer levels: any stretch of that curve is compact.
    """
    finer = [labels for labels in partitions if labels.max() < _MOST_ORDERED]
    top = finer.pop() if finer and finer[-1].max() < _MOST_DISCS else np.zeros(len(size), int)
    order = np.lexsort((-size, *finer, top))
    counts = np.bincount(top)
    rank = np.empty(len(size))
    rank[order] = np.arange(len(size)) - np.repeat(np.cumsum(counts) - counts, counts)
    along = (rank + 0.5) / counts[top]
    if finer:
        x, y = _hilbert(along)
        # Rounding the square all the way to a disc would crush its corners.
        places = np.column_stack([x * np.sqrt(1 - y**2 / 3), y * np.sqrt(1 - x**2 / 3)])
        # Drawing the members together opens gaps between the blocks.
        for labels in finer:
            places += 0.4 / len(finer) * (block_centres(places, labels)[labels] - places)
    else:
        turn = _GOLDEN_ANGLE * rank
        places = np.sqrt(along)[:, np.newaxis] * np.column_stack([np.cos(turn), np.sin(turn)])
    radii = np.sqrt(counts)
    places = _packed(1.22 * radii + 0.3)[top] + radii[top, np.newaxis] * places
    places -= (places.max(axis=0) + places.min(axis=0)) / 2
    return 100 * places / (np.abs(places).max() or 1)


def block_centres(places: Floats, labels: Numbers) -> Floats:
    """The mean of each block's known places, and NaN for a block that has none."""
    known = np.isfinite(places).all(axis=1)
    sums = [np.bincount(labels, np.where(known, column, 0)) for column in places.T]
    with np.errstate(invalid="ignore"):
        return np.column_stack(sums) / np.bincount(labels, known)[:, np.newaxis]


def _hilbert(along: Floats, depth: int = 10) -> tuple[Floats, Floats]:
    """The points at these fractions of a Hilbert curve through the square from −1 to 1."""
    steps = (along * 4**depth).astype(np.int32)
    x, y = np.zeros_like(steps), np.zeros_like(steps)
    for side in (1 << power for power in range(depth)):
        right = (steps >> 1) & 1
        up = (steps ^ right) & 1
        mirrored = (up == 0) & (right == 1)
        x, y = np.where(mirrored, side - 1 - x, x), np.where(mirrored, side - 1 - y, y)
        x, y = np.where(up, x, y) + side * right, np.where(up, y, x) + side * up
        steps >>= 2
    return (x + 0.5) / 2 ** (depth - 1) - 1, (y + 0.5) / 2 ** (depth - 1) - 1


def _packed(radii: Floats) -> Floats:
    """Centres for discs that do not overlap: each, largest first, as near the middle as it fits."""
    steps = np.arange(30_000)
    reach = 2 * (radii.max() + np.sqrt(np.sum(radii**2)))
    spots = reach * np.sqrt(steps / len(steps)) * np.exp(1j * _GOLDEN_ANGLE * steps)
    # Wider than high, as screens are.
    spots = 1.3 * spots.real + 1j * spots.imag
    room, centres = np.full(len(spots), np.inf), np.zeros(len(radii), dtype=complex)
    for disc in np.argsort(-radii, kind="stable"):
        centres[disc] = spots[np.argmax(np.minimum(room, radii[disc]))]
        room = np.minimum(room, np.abs(spots - centres[disc]) - radii[disc])
    return np.column_stack([centres.real, centres.imag])
