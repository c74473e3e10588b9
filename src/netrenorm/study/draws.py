"""Draw the ensembles. A random stream serves a fixed set of graphs, so chunking changes none.

A small level is drawn from its own model, as bits. One draw of the nodes, merged, serves all the
large levels: that has the same law, and is cheaper.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from netrenorm.ensemble import (
    BYTES_OF_AUTO,
    Bits,
    Packed,
    Piece,
    listed_bytes,
    packed_pairs,
    writing_chunk,
)
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import Floats, has_reciprocity
from netrenorm.numerics.samplers import sample
from netrenorm.records.progress import progress
from netrenorm.records.seeds import generator
from netrenorm.study.levels import Blocks
from netrenorm.study.sample_tails import FEWEST_FOR_BAND

# Up to here a bit for each pair takes under 66 kB a graph, and is the quickest form to measure.
MOST_PACKED_NODES = 1024
USUAL_SAMPLES = 1000
# The nodes and links that `samples: auto` may draw, at all levels together, and the weights.
# The planner, which cannot import this, declares memory and time by a copy of the first.
BUDGET_OF_AUTO, _MOST_WEIGHTS = 3e8, 2e7


@dataclass(frozen=True)
class Draws:
    """The ensembles of one network. `samples` is the config's key, and `chunks` the count of files.

    Under `auto`, a network that `keeps_all` stores the `most` graphs, as the paper does of trade.
    """

    levels: Sequence[Blocks]
    samples: str | int
    identity: Sequence[Any]
    chunks: int = 1
    keeps_all: bool = False

    @cached_property
    def _links(self) -> list[float]:
        return [level.model.expected_links() for level in self.levels]

    @cached_property
    def most(self) -> int:
        """How many graphs of every level may be drawn."""
        if not isinstance(self.samples, str):
            return self.samples
        weights = sum(self._links) * self.levels[0].weighted
        cost = sum(map(_cost, self.levels, self._links)) + 2 * weights
        most = np.clip(_MOST_WEIGHTS // max(weights, 1), FEWEST_FOR_BAND, USUAL_SAMPLES)
        return int(np.clip(BUDGET_OF_AUTO // cost, 2, most))

    @cached_property
    def stored(self) -> int:
        if self.keeps_all or not isinstance(self.samples, str):
            return self.most
        room = sum(
            _bytes(level, links)
            for level, links in zip(self.levels, self._links, strict=True)
            if not is_merged(level)
        )
        return int(np.clip(BYTES_OF_AUTO // room, 1, self.most))

    @cached_property
    def sizes(self) -> list[int]:
        """The number of graphs in each chunk."""
        return [len(part) for part in np.array_split(np.arange(self.stored), self.chunks)]

    def share(self, chunk: int) -> range:
        return range(sum(self.sizes[:chunk]), sum(self.sizes[: chunk + 1]))

    def pieces(self, level: Blocks, samples: range) -> list[Callable[[], Piece]]:
        """What draws these samples of a level that is not merged: all at once, or one by one."""
        # A level goes by its size, not its number, so that adding a level leaves the others alone.
        purpose: list[Any] = [*self.identity, "ensemble", level.grouping, len(level)]
        model = level.model
        if not is_packed(level):
            streams = (generator(*purpose, one) for one in samples)
            return [partial(sample, model.terms, model.marks, rng) for rng in streams]
        each = FEWEST_FOR_BAND if _is_coins(model) else 1
        batches = range(samples.start // each, -(-samples.stop // each))

        def draw() -> Packed:
            packed = sample_packed(model, (generator(*purpose, one) for one in batches), each)
            return packed._replace(bits=packed.bits[samples.start % each :][: len(samples)])

        return [draw]

    def writing(self, path: Path) -> AbstractContextManager[Callable[[int, Piece], None]]:
        merged = {level.number: level.labels for level in self.levels if is_merged(level)}
        kind = self.levels[0].directed, self.levels[0].weighted
        return writing_chunk(path, list(map(len, self.levels)), self.sizes, merged, *kind)

    def save(self, path: Path, chunk: int) -> None:
        """Store a chunk's graphs without measuring them."""
        drawn = [level for level in self.levels if not is_merged(level)]
        pieces = [(one, draw) for one in drawn for draw in self.pieces(one, self.share(chunk))]
        with self.writing(path) as keep:
            for level, draw in progress(pieces, "Drawing graphs"):
                keep(level.number, draw())


def is_packed(level: Blocks) -> bool:
    return len(level) <= MOST_PACKED_NODES


def is_merged(level: Blocks) -> bool:
    return level.number > 0 and not is_packed(level)


def _pairs(level: Blocks) -> float:
    return len(level) ** 2 / (1 if level.directed else 2)


def _cost(level: Blocks, links: float) -> float:
    """Of one graph, in about the work that a link takes."""
    if is_packed(level):
        return _pairs(level) / 16
    terms = level.model.terms
    visited = _pairs(level) / 16 if terms[0].visits_pairs else 0
    layers = len(terms) - has_reciprocity(terms)
    return links * terms[0].factor.link_cost + layers * (len(level) + visited)


def _bytes(level: Blocks, links: float) -> float:
    if is_packed(level):
        return _pairs(level) / 8 + 8 * links * level.weighted
    return listed_bytes(len(level), links, level.weighted)


def _is_coins(model: MultiscaleModel) -> bool:
    """Whether each pair is one independent coin."""
    return not has_reciprocity(model.terms) and model.marks is None


def _coins(chances: Floats, count: int, rng: np.random.Generator) -> Bits:
    """A random byte settles 255 coins in 256, and a float is drawn only for the rest."""
    whole = np.minimum(256 * chances, 255).astype(np.uint8)
    size = count * len(chances)
    words = rng.integers(2**64, size=size // 8 + 1, dtype=np.uint64).astype("<u8", copy=False)
    drawn = words.view(np.uint8)[:size].reshape(count, -1)
    linked, ties = drawn < whole, np.flatnonzero(drawn == whole)
    pairs = ties % len(chances)
    linked.flat[ties] = rng.random(len(ties)) < 256 * chances[pairs] - whole[pairs]
    return np.packbits(linked, axis=1)


def sample_packed(
    model: MultiscaleModel, streams: Iterable[np.random.Generator], each: int
) -> Packed:
    """So many graphs from each stream."""
    pairs = packed_pairs(model.nodes, model.directed)
    rows, weights = [], [np.empty(0)]
    if _is_coins(model):
        chances = model.probabilities()[pairs]
        rows = [row for rng in streams for row in _coins(chances, each, rng)]
    else:
        for rng in (rng for rng in streams for _ in range(each)):
            entries = model.sample(rng).toarray()[pairs]
            rows.append(np.packbits(entries > 0))
            weights += [entries[entries > 0]] * (model.marks is not None)
    bits = np.array(rows, dtype=np.uint8).reshape(len(rows), -(-len(pairs[0]) // 8))
    flat = None if model.marks is None else np.concatenate(weights)
    return Packed(model.nodes, bits, model.directed, flat)
