"""Draw the ensembles. Each graph has its own random stream, so chunking changes no graph."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from netrenorm.ensemble import Bits, pack_graphs
from netrenorm.model import MultiscaleModel
from netrenorm.records.seeds import generator
from netrenorm.study.levels import Level

log = logging.getLogger(__name__)

# Up to here a bit for each pair takes under 66 kB a graph, and is the quickest form to measure.
MOST_PACKED_NODES = 1024
USUAL_SAMPLES, FEWEST_SAMPLES = 1000, 2
# About a gigabyte of links before compression, and minutes of work.
_BUDGET = 3e8


def affordable_samples(levels: Iterable[Level]) -> int:
    """The meaning of `samples: auto`: the usual number, or fewer for a large network."""
    cost = 0.0
    for level in levels:
        pairs = len(level) ** 2 / 2
        if len(level) <= MOST_PACKED_NODES:
            cost += pairs / 16
        else:
            cost += len(level) + level.model.expected_links()
            cost += 0 if level.model.dyadic is None else pairs / 16
    return int(np.clip(_BUDGET // cost, FEWEST_SAMPLES, USUAL_SAMPLES))


def chunk_sizes(samples: int, chunks: int) -> list[int]:
    """
    >>> chunk_sizes(10, 3)
    [4, 3, 3]
    """
    return [len(part) for part in np.array_split(np.arange(samples), chunks)]


def sample_bits(model: MultiscaleModel, streams: Iterable[np.random.Generator]) -> Bits:
    """A packed graph for each stream."""
    chances = model.probabilities()[np.triu_indices(len(model.fitness))]
    rows = [np.packbits(rng.random(len(chances)) < chances) for rng in streams]
    return np.array(rows, dtype=np.uint8).reshape(len(rows), -(-len(chances) // 8))


def sample_level(level: Level, samples: range, identity: Sequence[Any]) -> dict[str, np.ndarray]:
    """The arrays that store these samples of the level."""
    streams = _streams(level, samples, identity)
    if len(level) <= MOST_PACKED_NODES:
        return {f"bits_{level.number}": sample_bits(level.model, streams)}
    return pack_graphs(level.number, map(level.model.sample, streams))


def _streams(
    level: Level, samples: range, identity: Sequence[Any]
) -> Iterator[np.random.Generator]:
    # A level goes by its size, not its number, so that adding a level leaves the others alone.
    for sample in samples:
        yield generator(*identity, "ensemble", level.grouping, len(level), sample)
