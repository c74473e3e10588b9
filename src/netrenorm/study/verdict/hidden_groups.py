"""A test for groups that nobody named: find them in some pairs, and look for them in the others.

Pairs are independent under the model, so whatever is found without the held-out ones says nothing
of those. That holds for any way of finding groups, which therefore bears on the power alone.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.missing import checked_missing, without_pairs
from netrenorm.numerics.rates import Floats, edge_rates
from netrenorm.numerics.sides import can_link
from netrenorm.study.estimator import Estimator

_HELD_SHARE, _FOLDS = 0.45, 3
_MOST_HELD_PAIRS = 1_000_000
# With fewer held-out links left to chance, the score is not near enough to normal.
_FEWEST_LINKS = 30
_GROUPS, _ROUNDS, _SWEEPS = 8, 20, 20
# Searches times entries of the graph. A large graph gets fewer searches, and has more evidence.
_MOST_SEARCHES, _MOST_WORK = 24, 2_000_000


class Untestable(Exception):
    """The message says why."""


def hidden_groups_score(estimator: Estimator, rng: np.random.Generator) -> float:
    """About standard normal under the model, and high if links keep to groups that it lacks.

    Each fold is scored without itself and the folds before it. Given all later ones, its score has
    a mean of 0, so the scores add up, and so do their variances.
    """
    if estimator.per_node and estimator.distances is not None:
        # Near pairs saturate, so noise in the fitness lowers their chances in the second order.
        # On the model's own graphs of 500 nodes in towns, that gave the score a mean of 0.95.
        raise Untestable("with distances, the errors of a fitted fitness would pass for groups")
    estimator = replace(estimator, network=replace(estimator.network, weights=None))
    nodes = len(estimator.network)
    held = _held_pairs(nodes, rng)
    too_few = Untestable(f"fewer than {_FEWEST_LINKS} held-out links are left to chance")
    density = estimator.graph.nnz / (nodes * (nodes - 1))
    if len(held) * density * (1 + estimator.directed) < _FEWEST_LINKS:
        raise too_few
    # Where the pairs that are held out are a small share, folds would gain nothing.
    count = _FOLDS if len(held) > nodes**2 / 8 else 1
    held = held[can_link(estimator.network.sides, *held.T)]
    folds = rng.integers(count, size=len(held))
    scores = [_score(estimator, held[folds == k], held[folds <= k], rng) for k in range(count)]
    total, variance, undecided = np.sum(scores, axis=0)
    if undecided < _FEWEST_LINKS:
        raise too_few
    return float(total / np.sqrt(variance + 1e-9))


def _score(
    estimator: Estimator, fold: Edges, hidden: Edges, rng: np.random.Generator
) -> tuple[float, float, float]:
    """The excess of the fold's links within groups, its variance, and that of their number."""
    graph, directed = estimator.graph, estimator.directed
    if directed:
        fold, hidden = (np.concatenate([pairs, pairs[:, ::-1]]) for pairs in (fold, hidden))
    missing = checked_missing(hidden, graph.shape[0], directed)
    seen = without_pairs(graph, missing, directed)
    try:
        rates = edge_rates(estimator.fit(seen, missing=missing).model.terms, fold)
    except ValueError as reason:
        raise Untestable("the model cannot be fitted without the held-out pairs") from reason
    # The fit is sure of the other pairs, such as those of a node whose links were all held out.
    if not len(rows := np.flatnonzero((rates > 0) & (rates < 20))):
        return 0, 0, 0
    (i, j), rates = fold[rows].T.astype(np.intp), rates[rows]
    chances = -np.expm1(-rates)
    variances = chances * (1 - chances)
    alike = _together(seen + seen.T if directed else seen, i, j, rng)
    alike = _unexplained(alike, rates * (1 - chances), estimator, i, j)
    excess = alike * (graph[i, j] - chances)
    variance = np.sum(alike**2 * variances)
    if directed:
        # The two links of a pair may come together, whether or not the model says so.
        both = np.sum(np.bincount(rows % (len(fold) // 2), excess) ** 2) - np.sum(excess**2)
        variance += max(both, 0)
    return excess.sum(), variance, variances.sum()


def _held_pairs(nodes: int, rng: np.random.Generator) -> Edges:
    """Rows i < j."""
    starts = np.append(0, np.cumsum(np.arange(nodes - 1, 0, -1)))
    # Drawn with repeats, since drawing without them can list all pairs.
    count = min(int(-np.log1p(-_HELD_SHARE) * starts[-1]), _MOST_HELD_PAIRS)
    picks = np.sort(rng.integers(starts[-1], size=count))
    picks = picks[np.diff(picks, prepend=-1) > 0]  # np.unique hashes, at thirty times the cost
    i = np.searchsorted(starts, picks, "right") - 1
    return np.column_stack([i, picks - starts[i] + i + 1]).astype(np.int32)


def _together(graph: sparse.csr_array, i: Labels, j: Labels, rng: np.random.Generator) -> Floats:
    """How much more than by chance each pair shares a group, over searches from random starts.

    A search is the mean field of a degree-corrected block model: a node's shares in the groups
    follow its links to each, less those that its degree explains.
    """
    graph = graph.astype(np.float32)
    degrees, nodes = graph.sum(axis=1), graph.shape[0]
    searches = int(np.clip(_MOST_WORK // (graph.nnz + nodes), 1, _MOST_SEARCHES))
    # The log of the preference for one's own group, which is not known.
    preference = rng.uniform(1.4, 2.6, searches).astype(np.float32)
    weights, damping = degrees / degrees.sum(), (degrees + degrees.mean())[:, None, None]

    def centred(values: Floats) -> Floats:
        return np.asarray(values - np.einsum("n,ngs->gs", weights, values))

    def linked(values: Floats) -> Floats:
        return np.asarray(graph @ centred(values).reshape(nodes, -1)).reshape(values.shape)

    def shares_by(pull: Floats) -> Floats:
        odds = np.exp(preference * np.maximum(pull - pull.max(axis=1, keepdims=True), -20))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    # From pure noise, a large graph would settle into local patches. Smoothing comes first.
    start: Any = rng.standard_normal((nodes, _GROUPS, searches), dtype=np.float32)
    for _ in range(int(np.clip(6 * np.log2(nodes / 100), 0, 45))):
        start = start / 4 + linked(start) / damping
    shares = shares_by(start / (start.std() + 1e-30))
    for _ in range(_ROUNDS):
        shares = (shares + shares_by(linked(shares))) / 2
    columns = np.ascontiguousarray(centred(shares).reshape(nodes, -1).T)
    return np.asarray(sum(column[i] * column[j] for column in columns), dtype=float) / searches


def _unexplained(
    values: Floats, slopes: Floats, estimator: Estimator, i: Labels, j: Labels
) -> Floats:
    """What no change in a fitness or a fitted factor could explain, by weighted least squares.

    An error in the fit then moves the score only in the second order.
    """
    nodes = len(estimator.network)
    # Which fitness each end of a pair has, and which factor the pair has.
    classes = [np.array([i, j + nodes * estimator.directed])]
    groups = [] if estimator.communities is None else [estimator.communities]
    for labels in estimator.mixing_groups if estimator.choices.mixing else groups:
        ends = np.array([labels[i], labels[j]], dtype=np.int64)
        first, second = ends if estimator.directed else np.sort(ends, axis=0)
        classes.append(np.unique(first * nodes + second, return_inverse=True)[1][np.newaxis])

    def sums(rows: Labels, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(rows.ravel(), np.tile(amounts, len(rows))))

    totals = [sums(rows, slopes) + 1e-300 for rows in classes]

    def within(column: Floats) -> Floats:
        for _ in range(_SWEEPS):
            for rows, total in zip(classes, totals, strict=True):
                column = column - (sums(rows, slopes * column) / total)[rows].mean(axis=0)
        return column

    values = within(values)
    if estimator.distances is None:
        return values
    lengths = within(np.log(estimator.distances[i, j]))
    along = np.sum(slopes * values * lengths) / (np.sum(slopes * lengths**2) + 1e-12)
    return np.asarray(values - along * lengths)
