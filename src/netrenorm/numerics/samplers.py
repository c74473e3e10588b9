"""Draw graphs from the model, freely or given their coarse-grained version.

A pair is linked if a Poisson process of its rate r fires within unit time, that is, if an
exponential variable falls below r. This has exactly the chance 1 − exp(−r).
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, from_edge_lists, to_edges
from netrenorm.numerics.rates import Floats, Rates, log_chance
from netrenorm.numerics.threads import in_threads

Index = NDArray[np.intp]


def _streams(rng: Generator) -> Callable[[int], Generator]:
    """A stream for each piece of the work, so that the graph does not depend on the threads."""
    seed = rng.integers(2**32, size=4).tolist()
    return lambda piece: Generator(np.random.PCG64([*seed, piece]))


def sample(rates: Rates, rng: Generator) -> sparse.csr_array:
    streams = _streams(rng)
    if rates.visits_pairs:
        pieces = in_threads(
            lambda rows: _fired(rates.strip(rows, rows.start), rows, streams(rows.start)),
            rates.strips(),
        )
    else:
        from netrenorm.numerics.kernels.skipping import sample_edges

        pieces = sample_edges(rates.fitness, rates.delta, streams)
    return from_edge_lists(pieces, len(rates.fitness), distinct=True)


def _fired(strip: Floats, rows: slice, rng: Generator) -> Edges:
    fired = np.flatnonzero(rng.standard_exponential(strip.shape) < strip)
    i, j = np.divmod(fired, strip.shape[1])
    return (np.column_stack([i, j]).compress(i <= j, axis=0) + rows.start).astype(np.int32)


def _possible_links(blocks: Rates, coarse: sparse.csr_array) -> Edges:
    """The links of a coarse graph, which must have a positive probability."""
    links = to_edges(coarse)
    active = blocks.fitness > 0
    possible = active[links[:, 0]] & active[links[:, 1]]
    if blocks.dyadic is not None:
        possible &= blocks.dyadic[links[:, 0], links[:, 1]] > 0
        if blocks.dyadic.max() == np.inf:
            lacking = np.isinf(blocks.dyadic) & np.outer(active, active) & (coarse.toarray() == 0)
            if lacking.any():
                a, b = np.argwhere(lacking)[0]
                raise ValueError(
                    f"the coarse graph is impossible under the model: blocks {a} and {b} are not "
                    "linked, but their dyadic factor is infinite"
                )
    if not possible.all():
        a, b = links[possible.argmin()]
        raise ValueError(
            f"the coarse graph is impossible under the model: it links blocks {a} and {b}, but "
            "their fitness or dyadic factor is 0"
        )
    return links


def _by_blocks(links: Edges, values: NDArray[Any], blocks: int, default: float) -> NDArray[Any]:
    table = np.full((blocks, blocks), default, dtype=values.dtype)
    table[links[:, 0], links[:, 1]] = table[links[:, 1], links[:, 0]] = values
    return table


def probabilities_given(
    rates: Rates, blocks: Rates, index: Index, coarse: sparse.csr_array
) -> Floats:
    links = _possible_links(blocks, coarse)
    # Logarithms keep the ratio of two chances that both underflow.
    divisors = _by_blocks(links, log_chance(blocks.logs(*links.T)), len(blocks.fitness), np.inf)
    nodes = np.arange(len(index))
    result = np.empty((len(index), len(index)))

    def fill(rows: slice) -> None:
        logs = log_chance(rates.logs(nodes[rows, np.newaxis], nodes))
        result[rows] = np.exp(np.minimum(logs - divisors[index[rows]][:, index], 0))

    in_threads(fill, rates.strips())
    return result


def sample_given(
    rates: Rates, blocks: Rates, index: Index, coarse: sparse.csr_array, rng: Generator
) -> sparse.csr_array:
    """Under a coarse link, the first process fires at a truncated exponential time, at a pair
    chosen in proportion to its rate. For the time left, all of them run unconditioned.
    """
    links = _possible_links(blocks, coarse)
    streams = _streams(rng)
    if not rates.visits_pairs:
        from netrenorm.numerics.kernels.skipping import sample_edges_given

        pieces = sample_edges_given(rates.fitness, rates.delta, index, links, streams)
        return from_edge_lists(pieces, len(index))

    totals = np.exp(np.clip(blocks.logs(*links.T), -700, 700))
    left = np.clip(1 + np.log1p(rng.random(len(links)) * np.expm1(-totals)) / totals, 1e-300, 1)
    numbers = _by_blocks(links, np.arange(len(links)), len(blocks.fitness), -1)
    best, first = np.full(len(links), -np.inf), np.zeros((len(links), 2), dtype=np.int32)
    pieces = [first]
    for rows in rates.strips():
        stream = streams(rows.start)
        link = numbers[index[rows]][:, index[rows.start :]]
        under = rates.possible(rows) & (link >= 0)
        pairs, link = (np.argwhere(under) + rows.start).astype(np.int32), link[under]
        # The largest of ln r plus a Gumbel variable picks a pair in proportion to r.
        keys = rates.logs(*pairs.T) + stream.gumbel(size=len(link))
        np.maximum.at(best, link, keys)
        leading = keys == best[link]
        first[link[leading]] = pairs[leading]
        later = rates.strip(rows, rows.start)[under] * left[link]
        pieces.append(pairs[stream.standard_exponential(len(link)) < later])
    return from_edge_lists(pieces, len(index))
