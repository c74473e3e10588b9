"""How well link probabilities predict a graph, over its pairs of distinct nodes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.graphs import to_edges

Floats = NDArray[np.float64]

MOST_EXACT_PAIRS = 2_000_000
_DRAWS = 500_000


@dataclass(frozen=True)
class Pairs:
    """Pairs (i, j), each standing for `weight` pairs of the graph. All weigh 1 if `exact`."""

    i: NDArray[np.integer]
    j: NDArray[np.integer]
    linked: NDArray[np.bool_]
    weight: Floats
    exact: bool


def pairs_to_score(graph: sparse.csr_array, fitness: Floats, rng: np.random.Generator) -> Pairs:
    """Every pair of a small graph; of a large one, a sample that gives unbiased sums."""
    nodes = graph.shape[0]
    if nodes * (nodes - 1) // 2 <= MOST_EXACT_PAIRS:
        i, j = np.triu_indices(nodes, 1)
        return Pairs(i, j, graph.toarray()[i, j] > 0, np.ones(len(i)), exact=True)
    return sampled_pairs(graph, fitness, rng)


def sampled_pairs(graph: sparse.csr_array, fitness: Floats, rng: np.random.Generator) -> Pairs:
    links = to_edges(graph)
    links = links[links[:, 0] != links[:, 1]]
    chosen = links[rng.choice(len(links), min(len(links), _DRAWS), replace=False)]

    # Absent links between large nodes are few but cost a model most, so they are drawn more often.
    nodes, degrees = len(fitness), np.diff(graph.indptr) + 1
    chance = (1 / nodes + degrees / degrees.sum() + fitness / fitness.sum()) / 3
    i, j = rng.choice(nodes, (2, _DRAWS), p=chance)
    absent = (i != j) & (graph[i, j] == 0)
    i, j = i[absent], j[absent]
    link_weight = np.full(len(chosen), len(links) / max(len(chosen), 1))
    return Pairs(
        np.concatenate([chosen[:, 0], i]),
        np.concatenate([chosen[:, 1], j]),
        np.arange(len(chosen) + len(i)) < len(chosen),
        np.concatenate([link_weight, 1 / (2 * _DRAWS * chance[i] * chance[j])]),
        exact=False,
    )


def score(pairs: Pairs, rates: Floats) -> dict[str, float]:
    """The log-likelihood, Brier score and AUC of the probabilities p = 1 − exp(−rate).

    Rates keep apart the many probabilities that would all round to 1.
    """
    linked, weight = pairs.linked, pairs.weight
    chances = -np.expm1(-rates)
    with np.errstate(divide="ignore"):
        log_likelihood = np.sum(weight * np.where(linked, np.log(chances), -rates))

    _, rank = np.unique(rates, return_inverse=True)
    present, absent = np.bincount(rank, weight * linked), np.bincount(rank, weight * ~linked)
    contests = present.sum() * absent.sum()
    wins = np.sum(present * (np.cumsum(absent) - absent / 2))
    return {
        "log_likelihood": float(log_likelihood),
        "brier": float(np.sum(weight * (chances - linked) ** 2) / weight.sum()),
        "auc": float(wins / contests) if contests else np.nan,
    }


def pair_rates(
    fitness: Floats,
    delta: float,
    dyadic: Floats | None,
    i: NDArray[np.integer],
    j: NDArray[np.integer],
) -> Floats:
    """δ x_i x_j f_ij, halved where i = j."""
    scaled = np.sqrt(delta) * fitness
    with np.errstate(over="ignore", invalid="ignore"):
        rates = scaled[i] * scaled[j] * (1 if dyadic is None else dyadic[i, j])
    rates[np.isnan(rates)] = 0  # zero times infinity: a zero forbids the link
    return np.asarray(np.where(i == j, rates / 2, rates))
