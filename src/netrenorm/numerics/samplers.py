"""Draw graphs from the model.

A pair is linked if a Poisson process of its rate r fires within unit time, that is, if an
exponential variable falls below r. This has exactly the chance 1 − exp(−r). Each term draws the
pairs on which it fires, and the graph is their union.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator
from scipy import sparse

from netrenorm.numerics.adjacency import (
    Edges,
    from_edge_lists,
    from_weighted_edges,
    listed_edges,
)
from netrenorm.numerics.marks import Marks, draw_events, draw_weights
from netrenorm.numerics.rates import Floats, Term, Terms, from_log, is_directed
from netrenorm.numerics.threads import in_threads, spans

Streams = Callable[[int], Generator]

_PIECE = 1 << 16


def streams_of(rng: Generator) -> Streams:
    """A stream for each piece of the work, so that the graph does not depend on the threads."""
    seed = rng.integers(2**32, size=4).tolist()
    return lambda piece: Generator(np.random.PCG64([*seed, piece]))


def sample(terms: Terms, marks: Marks | None, rng: Generator) -> sparse.csr_array:
    return assemble(terms, [_fired(term, streams_of(rng)) for term in terms], True, marks, rng)


def _fired(term: Term, streams: Streams) -> list[Edges]:
    if not term.visits_pairs:
        from netrenorm.numerics.kernels.skipping import sample_edges

        return sample_edges(term, streams)

    def draw(rows: slice) -> Edges:
        first = 0 if term.one_way else rows.start
        strip = term.strip(rows, first)
        fired = np.flatnonzero(streams(rows.start).standard_exponential(strip.shape) < strip)
        i, j = np.divmod(fired, strip.shape[1])
        edges = np.column_stack([i + rows.start, j + first]).astype(np.int32)
        return edges if term.one_way else edges.compress(i <= j, axis=0)

    return in_threads(draw, term.strips())


def assemble(
    terms: Terms, fired: Sequence[list[Edges]], distinct: bool, marks: Marks | None, rng: Generator
) -> sparse.csr_array:
    """The graph, from the pairs on which each term fired, once each if `distinct`."""
    nodes, directed = len(terms[0].fitness), is_directed(terms)
    pieces: list[Edges] = []
    events: list[Floats] = []
    for term, own in zip(terms, fired, strict=True):
        if marks is not None and not distinct:
            own = [listed_edges(from_edge_lists(own, nodes, directed=term.one_way), term.one_way)]
        counts = [] if marks is None else _events(term, own, streams_of(rng))
        pieces, events = pieces + own, events + counts
        # A two-way event leaves a mark on each direction, and so two on a self-loop.
        if directed and not term.one_way:
            pieces, events = pieces + [piece[:, ::-1] for piece in own], events + counts
    if marks is None:
        return from_edge_lists(pieces, nodes, distinct and len(terms) == 1, directed)
    edges = np.concatenate([np.empty((0, 2), dtype=np.int32), *pieces])
    total, streams = np.concatenate([[], *events]), streams_of(rng)
    weights = in_threads(
        lambda span: draw_weights(total[span], marks, streams(span.start)),
        spans(len(total), _PIECE),
    )
    return from_weighted_edges(edges, np.concatenate([[], *weights]), nodes, directed)


def _events(term: Term, pieces: list[Edges], streams: Streams) -> list[Floats]:
    edges = np.concatenate([np.empty((0, 2), dtype=np.int32), *pieces])
    return in_threads(
        lambda span: draw_events(from_log(term.logs(*edges[span].T)), streams(span.start)),
        spans(len(edges), _PIECE),
    )
