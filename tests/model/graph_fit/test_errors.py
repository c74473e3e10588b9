"""Over simulated graphs, the estimate ± 1.96 errors holds the planted exponent 95 times in 100."""

import numpy as np
import pytest
from scipy import sparse
from scipy.stats import binom

from netrenorm.numerics.graph_fit import sandwich
from netrenorm.numerics.graph_fit.solve import fit_graph

SIZE, DISTANCE, GRAPHS = 0.8, 0.6, 150
# A true coverage of 95% falls outside these counts less than once in 500 tests.
FEWEST, MOST = binom.interval(0.998, GRAPHS, 0.95)


def simulated(seed, nodes, symmetric, with_distances=True):
    rng = np.random.default_rng(seed)
    size, places = rng.lognormal(0, 1, nodes), rng.random((nodes, 2))
    distances = np.linalg.norm(places[:, np.newaxis] - places, axis=2) + 0.05
    rates = 5 / nodes * np.outer(size, size) ** SIZE / distances ** (DISTANCE * with_distances)
    weights = rng.gamma(rng.poisson(rates) / 2)
    if symmetric:
        weights = np.triu(weights, 1) + np.triu(weights, 1).T
    return sparse.csr_array(weights), size, distances


@pytest.mark.slow
@pytest.mark.parametrize(
    ("match", "directed", "sized"),
    [("degrees", False, True), ("likelihood", False, False), ("strengths", True, False)],
)
def test_intervals_cover_the_planted_exponents(match, directed, sized):
    scores = []
    for seed in range(GRAPHS):
        graph, size, distances = simulated(seed, 80, symmetric=not directed)
        fit = fit_graph(
            graph, directed=directed, match=match, size=size if sized else None, distances=distances
        )
        scores.append([(fit.distance_exponent - DISTANCE) / fit.distance_exponent_error])
        if sized:
            scores[-1].append((fit.size_exponent - SIZE) / fit.size_exponent_error)
    covered, too_narrow = ((np.abs(scores) < width).sum(axis=0) for width in (1.96, 1.96 / 1.5))
    print(f"{match}: {covered} of {GRAPHS}, and {too_narrow} with errors a third smaller")
    assert ((covered >= FEWEST) & (covered <= MOST)).all()
    assert (too_narrow < FEWEST).all()


@pytest.mark.parametrize("match", ["degrees", "likelihood", "strengths"])
def test_a_link_that_is_always_returned_is_no_second_observation(match):
    graph, size, distances = simulated(0, 80, symmetric=True)
    once, twice = (
        fit_graph(graph, directed=directed, match=match, size=size, distances=distances)
        for directed in (False, True)
    )
    assert twice.size_exponent_error == pytest.approx(once.size_exponent_error, rel=1e-4)
    assert twice.distance_exponent_error == pytest.approx(once.distance_exponent_error, rel=1e-4)


def test_the_error_is_that_of_a_poisson_regression_with_robust_covariance():
    graph, size, distances = simulated(1, 50, symmetric=True)
    fit = fit_graph(graph, directed=False, match="strengths", size=size, distances=distances)
    upper = np.triu_indices(50, 1)
    means = (fit.delta * np.outer(fit.fitness, fit.fitness) * fit.dyadic)[upper]
    design = np.log([np.full(len(means), np.e), np.outer(size, size)[upper], 1 / distances[upper]])
    moves = np.linalg.solve(design * means @ design.T, design * (graph.toarray()[upper] - means))
    errors = np.sqrt((moves**2).sum(axis=1))
    assert [fit.size_exponent_error, fit.distance_exponent_error] == pytest.approx(errors[1:], 1e-4)


@pytest.mark.parametrize("directed", [False, True])
def test_a_large_network_s_representatives_give_the_error_of_all_pairs(directed, monkeypatch):
    graph, size, _ = simulated(2, 700, symmetric=not directed, with_distances=False)
    exact = fit_graph(graph, directed=directed, match="degrees", size=size)
    monkeypatch.setattr(sandwich, "_MOST_VISITED_NODES", 300)
    thinned = fit_graph(graph, directed=directed, match="degrees", size=size)
    assert thinned.size_exponent_error == pytest.approx(exact.size_exponent_error, rel=0.02)
