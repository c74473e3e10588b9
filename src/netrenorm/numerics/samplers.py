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
from netrenorm.numerics.rates import Floats, Term, Terms, is_directed
from netrenorm.numerics.threads import in_threads, spans

Streams = Callable[[int], Generator]

_PIECE = 1 << 16


def streams_of(rng: Generator) -> Streams:
    """A stream for each piece of the work, so that the graph does not depend on the threads."""
    seed = rng.integers(2**32, size=4).tolist()
    return lambda piece: Generator(np.random.PCG64([*seed, piece]))


def sample(
    terms: Terms, marks: Marks | None, rng: Generator, half: bool = False
) -> sparse.csr_array:
    fired = [_fired(term, streams_of(rng)) for term in terms]
    return assemble(terms, fired, True, marks, rng, half)


def _fired(term: Term, streams: Streams) -> list[Edges]:
    if not term.visits_pairs:
        return term.factor.fired(term, streams)

    def draw(rows: slice) -> Edges:
        first = 0 if term.one_way else rows.start
        strip = term.strip(rows, first)
        fired = np.flatnonzero(streams(rows.start).standard_exponential(strip.shape) < strip)
        i, j = np.divmod(fired, strip.shape[1])
        edges = np.column_stack([i + rows.start, j + first]).astype(np.int32)
        return edges if term.one_way else edges.compress(i <= j, axis=0)

    return in_threads(draw, term.strips())


def assemble(
    terms: Terms,
    fired: Sequence[list[Edges]],
    distinct: bool,
    marks: Marks | None,
    rng: Generator,
    half: bool = False,
) -> sparse.csr_array:
    """The graph, from the pairs on which each term fired, once each if `distinct`.

    With `half`, only the upper triangle of an undirected graph is built.
    """
    nodes, directed = len(terms[0].fitness), is_directed(terms)
    pieces: list[Edges] = []
    weights: list[Floats] = []
    for term, own in zip(terms, fired, strict=True):
        # A two-way event leaves a mark on each direction, and so two on a self-loop.
        ways = 2 if directed and not term.one_way else 1
        if marks is not None:
            own = [_once_each(own, nodes, term.one_way, distinct)]
            weights += _weights(term, own[0], ways, marks, streams_of(rng))
        pieces += own + [piece[:, ::-1] for piece in own if ways == 2]
    if marks is None:
        return from_edge_lists(pieces, nodes, distinct and len(terms) == 1, directed, half)
    edges = np.concatenate(pieces)
    return from_weighted_edges(edges, np.concatenate(weights), nodes, directed, half)


def _once_each(pieces: list[Edges], nodes: int, one_way: bool, distinct: bool) -> Edges:
    if distinct:
        return np.concatenate(pieces)
    return listed_edges(from_edge_lists(pieces, nodes, directed=one_way, half=True), True)


def _weights(term: Term, edges: Edges, ways: int, marks: Marks, streams: Streams) -> list[Floats]:
    """For each direction, the sum of the marks that this term leaves on each of its links."""
    weights = np.empty((ways, len(edges)))

    def draw(span: slice) -> None:
        rng = streams(span.start)
        events = draw_events(term.rates(*edges[span].T), rng)
        for row in weights:
            row[span] = draw_weights(events, marks, rng)

    in_threads(draw, spans(len(edges), _PIECE))
    return list(weights)
