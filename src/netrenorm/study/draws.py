"""Draw the ensembles. Each graph has its own random stream, so chunking changes no graph."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from netrenorm.ensemble import Packed, pack_graphs, packed_pairs
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import has_reciprocity
from netrenorm.numerics.samplers import sample
from netrenorm.records.progress import progress
from netrenorm.records.seeds import generator

log = logging.getLogger(__name__)

# Up to here a bit for each pair takes under 66 kB a graph, and is the quickest form to measure.
MOST_PACKED_NODES = 1024
USUAL_SAMPLES, FEWEST_SAMPLES, FEWEST_FOR_BAND = 1000, 2, 40
# About a gigabyte of links. The planner, which cannot import this, declares memory by a copy.
BUDGET_OF_AUTO = 3e8
# A weight takes 64 times the room of a packed link. Past a band's need, they get 160 MB.
_MOST_WEIGHTS = 2e7


def affordable_samples(models: Iterable[MultiscaleModel]) -> int:
    """The meaning of `samples: auto`: the usual number, or fewer for a large network."""
    cost = weights = 0.0
    for model in models:
        pairs, links = model.nodes**2 / (1 if model.directed else 2), model.expected_links()
        weights += 0 if model.marks is None else links
        if model.nodes <= MOST_PACKED_NODES:
            cost += pairs / 16
        else:
            layers = len(model.terms) - has_reciprocity(model.terms)
            visited = pairs / 16 if model.terms[0].visits_pairs else 0
            cost += links * model.terms[0].factor.link_cost + layers * (model.nodes + visited)
    most = np.clip(_MOST_WEIGHTS // max(weights, 1), FEWEST_FOR_BAND, USUAL_SAMPLES)
    return int(np.clip(BUDGET_OF_AUTO // (cost + 2 * weights), FEWEST_SAMPLES, most))


def sample_count(samples: str | int, models: Iterable[MultiscaleModel], warn: bool = True) -> int:
    """The key `samples` as a number."""
    if not isinstance(samples, str):
        return samples
    if (count := affordable_samples(models)) < USUAL_SAMPLES and warn:
        log.warning("These graphs are large: drawing %d samples. `samples` sets more.", count)
    return count


def chunk_sizes(samples: int, chunks: int) -> list[int]:
    """
    >>> chunk_sizes(10, 3)
    [4, 3, 3]
    """
    return [len(part) for part in np.array_split(np.arange(samples), chunks)]


def sample_packed(model: MultiscaleModel, streams: Iterable[np.random.Generator]) -> Packed:
    """A graph for each stream."""
    pairs = packed_pairs(model.nodes, model.directed)
    rows, weights = [], [np.empty(0)]
    if not has_reciprocity(model.terms) and model.marks is None:
        # Each pair is then one independent coin.
        chances = model.probabilities()[pairs]
        rows = [np.packbits(rng.random(len(chances)) < chances) for rng in streams]
    else:
        for rng in streams:
            entries = model.sample(rng).toarray()[pairs]
            rows.append(np.packbits(entries > 0))
            weights += [entries[entries > 0]] * (model.marks is not None)
    bits = np.array(rows, dtype=np.uint8).reshape(len(rows), -(-len(pairs[0]) // 8))
    flat = None if model.marks is None else np.concatenate(weights)
    return Packed(model.nodes, bits, model.directed, flat)


def sample_level(
    model: MultiscaleModel, number: int, samples: range, identity: Sequence[Any]
) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays that store these samples of the level that has this model and number."""
    streams = _streams(model, samples, identity)
    if model.nodes > MOST_PACKED_NODES:
        graphs = (sample(model.terms, model.marks, rng, half=True) for rng in streams)
        yield from pack_graphs(number, graphs, weighted=model.marks is not None)
        return
    packed = sample_packed(model, streams)
    yield f"bits_{number}", packed.bits
    if packed.weights is not None:
        yield f"weights_{number}", packed.weights


def chunk_arrays(
    models: Iterable[MultiscaleModel],
    groupings: Sequence[str],
    sizes: Sequence[int],
    chunk: int,
    identity: Sequence[Any],
) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays that store one chunk's share of the samples, at every level."""
    share = range(sum(sizes[:chunk]), sum(sizes[: chunk + 1]))
    for number, model in enumerate(progress(models, "Sampling the levels", len(groupings))):
        yield from sample_level(model, number, share, _of_level(identity, groupings[number]))


def drawn_graphs(
    model: MultiscaleModel, grouping: str, samples: int, identity: Sequence[Any]
) -> Iterator[Packed | sparse.csr_array]:
    """The graphs that `chunk_arrays` stores of one level, as `stored_graphs` gives them back."""
    streams = _streams(model, range(samples), _of_level(identity, grouping))
    if model.nodes > MOST_PACKED_NODES:
        yield from (sample(model.terms, model.marks, rng) for rng in streams)
    else:
        yield sample_packed(model, streams)


def _of_level(identity: Sequence[Any], grouping: str) -> list[Any]:
    return [*identity, "ensemble", grouping]


def _streams(
    model: MultiscaleModel, samples: range, identity: Sequence[Any]
) -> Iterator[np.random.Generator]:
    # A level goes by its size, not its number, so that adding a level leaves the others alone.
    return (generator(*identity, model.nodes, one) for one in samples)
