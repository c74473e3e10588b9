"""Members of the model family, and their laws from first principles: each term fires or not."""

from itertools import product

import numpy as np
from hypothesis import strategies as st
from model.oracles import symmetric

from netrenorm import MultiscaleModel

# Whether each term is one-way.
KINDS = {
    "paper's": [False],
    "directed": [True],
    "layers": [False, False],
    "reciprocity": [True, False],
    "directed layers": [False, True, True, False],
}


def member(kind, nodes, rng, *, dyadic=False, loops=True, decades=0.3, zeros=0.0, delta=0.4):
    def values(*shape):
        return 10 ** rng.uniform(-decades, decades, shape) * (rng.random(shape) >= zeros)

    def layer(one_way):
        f = values(nodes, nodes) if dyadic else None
        if one_way:
            return MultiscaleModel(values(nodes), share, f, in_fitness=values(nodes))
        return MultiscaleModel(values(nodes), share, symmetric(f) if dyadic else None)

    share = delta / len(KINDS[kind])
    first, *others = map(layer, KINDS[kind])
    model = sum(others, first)
    return model if loops else model.without_self_loops()


@st.composite
def members(draw, most_nodes, decades=0.3):
    """A member with some zeros, and labels for its nodes."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes = int(rng.integers(most_nodes // 2 + 1, most_nodes + 1))
    dyadic, loops = rng.random(2) < 0.5
    kind, zeros = rng.choice(list(KINDS)), rng.choice([0, 0.2])
    model = member(kind, nodes, rng, dyadic=dyadic, loops=loops, decades=decades, zeros=zeros)
    return model, rng.integers(nodes // 2 + 1, size=nodes)


def term_rates(term):
    y = term.fitness if term.in_fitness is None else term.in_fitness
    f = np.ones((len(y), len(y))) if term.dyadic is None else term.dyadic.copy()
    if term.loops is not None:
        np.fill_diagonal(f, term.loops)
    rates = term.delta * np.outer(term.fitness, y) * f
    return rates / (1 + np.eye(len(y))) if term.in_fitness is None else rates


def every_digraph(nodes):
    """All matrices of 0 and 1, so that entry k of the flattened graph g is bit k of g."""
    bits = np.arange(2 ** (nodes**2))[:, None] >> np.arange(nodes**2) & 1
    return bits.reshape(-1, nodes, nodes)


def digraph_number(graphs):
    flat = np.reshape(graphs, (*np.shape(graphs)[:-2], -1)) > 0
    return flat @ (1 << np.arange(flat.shape[-1]))


def law_of(model):
    """The chance of each of `every_digraph`."""
    nodes = model.nodes
    law = np.zeros(2 ** (nodes**2))
    law[0] = 1
    for term in model.terms:
        rates = term_rates(term)
        for i, j in product(range(nodes), repeat=2):
            if term.in_fitness is not None or i <= j:
                bits = 1 << i * nodes + j | (term.in_fitness is None) << j * nodes + i
                fired = np.bincount(np.arange(len(law)) | bits, law, len(law))
                law = law * np.exp(-rates[i, j]) - fired * np.expm1(-rates[i, j])
    return law


def copies(model, count):
    """A model with f = 1, whose `diagonal_blocks` are `count` independent copies of this one."""
    tiled = [
        type(term)(
            np.tile(term.fitness, count),
            term.delta,
            None,
            None if term.in_fitness is None else np.tile(term.in_fitness, count),
            None if term.loops is None else np.tile(term.loops, count),
        )
        for term in model.terms
    ]
    return MultiscaleModel.from_terms(tiled, model.marks)


def diagonal_blocks(graph, nodes):
    count = graph.shape[0] // nodes
    return graph.toarray().reshape(count, nodes, count, nodes)[range(count), :, range(count)]
