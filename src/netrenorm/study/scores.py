"""How well link probabilities predict a graph, over its pairs of distinct nodes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]

MOST_EXACT_PAIRS = 2_000_000
_DRAWS = 150_000


@dataclass(frozen=True)
class Pairs:
    """Pairs (i, j), each standing for `weight` pairs of the graph. All weigh 1 if `exact`.

    They are ordered, from i to j, if the graph is directed.
    """

    i: NDArray[np.integer]
    j: NDArray[np.integer]
    linked: NDArray[np.bool_]
    weight: Floats
    exact: bool


def pairs_to_score(
    graph: sparse.csr_array, fitness: Floats, rng: np.random.Generator, *, directed: bool = False
) -> Pairs:
    """Every pair of a small graph; of a large one, a sample that gives unbiased sums."""
    nodes = graph.shape[0]
    if nodes * (nodes - 1) // 2 <= MOST_EXACT_PAIRS:
        i, j = np.nonzero(~np.eye(nodes, dtype=bool)) if directed else np.triu_indices(nodes, 1)
        return Pairs(i, j, graph.toarray()[i, j] > 0, np.ones(len(i)), exact=True)
    return sampled_pairs(graph, fitness, rng, directed=directed)


def sampled_pairs(
    graph: sparse.csr_array,
    fitness: Floats,
    rng: np.random.Generator,
    *,
    directed: bool = False,
    draws: int = _DRAWS,
) -> Pairs:
    """One link from each run of consecutive links, and absent links by importance."""
    nodes = graph.shape[0]
    sources, targets, _ = distinct_links(graph, directed)
    links = sources.astype(np.int64) << 32 | targets
    bounds = np.linspace(0, len(links), min(len(links), draws) + 1).round().astype(np.int64)
    chosen = links[rng.integers(bounds[:-1], bounds[1:])]

    # Absent links between large nodes are few but cost a model most, so they are drawn more often.
    def chances(degrees: NDArray[np.integer]) -> Floats:
        return (1 / nodes + (degrees + 1) / (graph.nnz + nodes) + fitness / fitness.sum()) / 3

    first = chances(np.diff(graph.indptr))
    second = chances(np.bincount(graph.indices, minlength=nodes)) if directed else first
    i, j = (np.repeat(np.arange(nodes), rng.multinomial(draws, p)) for p in (first, second))
    rng.shuffle(j)
    if not directed:
        i, j = np.minimum(i, j), np.maximum(i, j)
    # SciPy's graph[i, j] would scan a hub's whole row for each pair.
    drawn = np.sort((i << 32 | j)[i != j])
    if len(links):
        drawn = drawn[links.take(np.searchsorted(links, drawn), mode="clip") != drawn]
    keys = np.concatenate([chosen, drawn])
    i, j = keys >> 32, keys & 0xFFFFFFFF
    weight = 1 / ((1 if directed else 2) * draws * first[i] * second[j])
    weight[: len(chosen)] = np.diff(bounds)
    return Pairs(i, j, np.arange(len(keys)) < len(chosen), weight, exact=False)


def distinct_links(
    graph: sparse.csr_array, directed: bool
) -> tuple[NDArray[np.integer], NDArray[np.integer], NDArray[np.intp]]:
    """Each link between distinct nodes once, sorted: its two ends, and its place in graph.data."""
    rows = np.repeat(np.arange(graph.shape[0], dtype=np.int32), np.diff(graph.indptr))
    places = np.flatnonzero(rows != graph.indices if directed else rows < graph.indices)
    return rows[places], graph.indices[places], places


def score(pairs: Pairs, rates: Floats) -> dict[str, float]:
    """The log-likelihood, Brier score and AUC of the probabilities p = 1 − exp(−rate).

    Rates keep apart the many probabilities that would all round to 1.
    """
    return accuracy(pairs, rates) | {"auc": auc(pairs, rates)}


def accuracy(pairs: Pairs, rates: Floats) -> dict[str, float]:
    linked, weight = pairs.linked, pairs.weight
    chances = -np.expm1(-rates)
    with np.errstate(divide="ignore"):
        logs = np.log(chances, out=-rates, where=linked)
    return {
        "log_likelihood": float(np.sum(weight * logs)),
        "brier": float(np.sum(weight * (chances - linked) ** 2) / (weight.sum() or np.nan)),
    }


def auc(pairs: Pairs, rates: Floats) -> float:
    """The chance that a link has a higher rate than an absent link, with ties counting half."""
    if pairs.linked.all() or not pairs.linked.any():
        return np.nan
    # Without their last 12 bits, rates that differ only by rounding still tie.
    keys = (np.abs(rates, dtype=np.float64).view(np.int64) + 2048) >> 12
    order = np.argsort(keys)
    ranked, signed = keys[order], np.where(pairs.linked, pairs.weight, -pairs.weight)[order]
    ties = np.flatnonzero(np.append(True, ranked[1:] != ranked[:-1]))
    present, absent = (np.add.reduceat(np.maximum(each, 0), ties) for each in (signed, -signed))
    wins = np.sum(present * (np.cumsum(absent) - absent / 2))
    return float(wins / (present.sum() * absent.sum()))
