"""A fit is checked by the equations that define it, written out on dense matrices."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog, minimize

from netrenorm.numerics.graph_fit import newton
from netrenorm.numerics.graph_fit.losses import LOGIT
from netrenorm.numerics.graph_fit.solve import fit_graph

LOSSES = ["degrees", "likelihood", "strengths", LOGIT]
every_loss = pytest.mark.parametrize("match", LOSSES, ids=[*LOSSES[:3], "logit"])
both_kinds = pytest.mark.parametrize("directed", [False, True])


def fitted(matrix, directed=False, match="degrees", **given):
    return fit_graph(sparse.csr_array(matrix), directed=directed, match=match, **given)


def rates_of(fit):
    targets = fit.fitness if fit.in_fitness is None else fit.in_fitness
    rates = fit.delta * np.outer(fit.fitness, targets) * (1 if fit.dyadic is None else fit.dyadic)
    np.fill_diagonal(rates, 0)
    return rates


def slopes_of(fit, weights, match):
    rates, linked = rates_of(fit), weights > 0
    if match == "strengths":
        return (rates - weights) / weights[linked].mean()
    if match == "likelihood":
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(linked, -rates / np.expm1(rates), rates)
    return (rates / (1 + rates) if match is LOGIT else -np.expm1(-rates)) - linked


def assert_each_node_is_matched(fit, weights, match):
    slopes = slopes_of(fit, weights, match)
    amounts = weights / weights[weights > 0].mean() if match == "strengths" else weights > 0
    for axis in (0, 1):
        assert (np.abs(slopes.sum(axis)) <= 1e-9 * amounts.sum(axis)).all()


def simulated(nodes, directed, seed, spread=1.0, density=0.1):
    rng = np.random.default_rng(seed)
    sizes = rng.lognormal(0, spread, (2, nodes))
    sizes[1] = sizes[int(directed)]
    places = rng.random((nodes, 2))
    distances = np.linalg.norm(places[:, np.newaxis] - places, axis=2)
    rates = density * np.outer(*sizes) ** 0.8 / (distances + np.eye(nodes)) ** 0.5
    weights = (rng.random(rates.shape) < -np.expm1(-rates)) * rng.gamma(1 + rates)
    np.fill_diagonal(weights, 0)
    return (weights if directed else np.triu(weights) + np.triu(weights).T), sizes, distances


@pytest.mark.slow
@every_loss
@both_kinds
@pytest.mark.parametrize("with_distances", [False, True])
def test_a_fitness_for_each_node_solves_each_node_s_equation(match, directed, with_distances):
    weights, _, distances = simulated(400, directed, seed=1, spread=1.5)
    fit = fitted(weights, directed, match, distances=distances if with_distances else None)
    assert_each_node_is_matched(fit, weights, match)
    assert np.array_equal(fit.fitness == 0, weights.sum(axis=1) == 0)
    if with_distances:
        along = slopes_of(fit, weights, match) * np.log(distances + np.eye(400))
        assert abs(along.sum()) < 1e-9 * np.count_nonzero(weights)


@pytest.mark.slow
@every_loss
@both_kinds
@pytest.mark.parametrize("with_distances", [False, True])
def test_exponents_solve_their_equations_in_any_unit(match, directed, with_distances):
    weights, sizes, distances = simulated(400, directed, seed=2)
    given = {"distances": 1e6 * distances} if with_distances else {}
    fit = fitted(weights, directed, match, size=1e12 * sizes[0], in_size=1e12 * sizes[1], **given)
    slopes = slopes_of(fit, weights, match)
    covariates = [1, np.log(np.outer(*sizes)), np.log(distances + np.eye(400))]
    assert fit.parameters == 2 + with_distances
    for covariate in covariates[: fit.parameters]:
        assert abs((slopes * covariate).sum()) < 1e-8 * np.count_nonzero(weights)
    np.testing.assert_allclose(fit.fitness, (1e12 * sizes[0]) ** fit.size_exponent)


def test_the_likelihood_s_maximum_is_the_one_that_scipy_finds():
    graph = nx.to_numpy_array(nx.karate_club_graph(), weight=None)
    upper = np.triu_indices(len(graph), 1)

    def loss(logs):
        rates = np.exp(np.add.outer(logs, logs))[upper]
        return np.where(graph[upper], -np.log(-np.expm1(-rates)), rates).sum()

    best = minimize(loss, np.full(len(graph), -1.0)).x
    np.testing.assert_allclose(np.log(fitted(graph, match="likelihood").fitness), best, atol=1e-4)


@both_kinds
def test_held_exponents_and_a_fixed_factor_stay_as_given(directed):
    weights, sizes, distances = simulated(60, directed, seed=3)
    factor = 1 + 2.0 * np.equal.outer(np.arange(60) % 2, np.arange(60) % 2)
    given = {"size": sizes[0], "distances": distances, "dyadic": factor}
    fit = fitted(weights, directed, size_exponent=0.5, distance_exponent=2, **given)
    assert (fit.size_exponent, fit.distance_exponent, fit.parameters) == (0.5, 2, 1)
    assert fit.size_exponent_error is fit.distance_exponent_error is None
    apart = ~np.eye(60, dtype=bool)
    np.testing.assert_allclose(fit.dyadic[apart], factor[apart] / distances[apart] ** 2)
    assert not fit.dyadic.diagonal().any()
    assert abs(slopes_of(fit, weights, "degrees").sum()) < 1e-7


@every_loss
@both_kinds
def test_forbidden_pairs_are_left_out(match, directed):
    weights, _, _ = simulated(40, directed, seed=4, density=0.3)
    across = np.not_equal.outer(np.arange(40) < 15, np.arange(40) < 15) * 1.0
    weights[0, 15:] = weights[15:, 0] = 1
    for allowed in (across, 1 - across):
        fit = fitted(weights * allowed, directed, match, dyadic=allowed)
        assert_each_node_is_matched(fit, weights * allowed, match)
        assert (0 in fit.infinite) == (allowed is across and match != "strengths")


def test_certain_pairs_and_self_loops_are_left_out():
    weights, _, _ = simulated(40, False, seed=4, density=0.3)
    factor, (i, j) = np.ones((40, 40)), np.argwhere(weights)[0]
    factor[i, j] = factor[j, i] = np.inf
    fit = fitted(weights + np.eye(40), dyadic=factor)
    assert_each_node_is_matched(fit, weights, "degrees")


@every_loss
def test_a_start_changes_the_way_and_not_the_end(match):
    (first, _, _), (second, _, distances) = (simulated(50, True, seed, 2) for seed in (5, 6))
    first[0, 1:] = 1
    start = fitted(first, True, match, distances=distances)
    cold, warm = (fitted(second, True, match, distances=distances, start=s) for s in (None, start))
    np.testing.assert_allclose(
        slopes_of(warm, second, match), slopes_of(cold, second, match), rtol=1e-6, atol=1e-6
    )


def forced_pairs(linked):
    """By linear programming, the pairs that no matrix with these margins can move off 0 or 1."""
    i, j = np.nonzero(~np.eye(len(linked), dtype=bool))
    nodes = np.arange(len(linked))[:, np.newaxis]
    margins, entries = np.vstack([i == nodes, j == nodes]) * 1.0, linked[i, j] * 1.0
    towards = np.diag(2 * entries - 1)
    moved = [
        cost @ entries - linprog(cost, A_eq=margins, b_eq=margins @ entries, bounds=(0, 1)).fun
        for cost in towards
    ]
    forced = np.zeros_like(linked)
    forced[i, j] = np.array(moved) < 1e-6
    return forced


@st.composite
def small_graphs(draw, most):
    """Noisy threshold graphs, from which fitness often runs off."""
    nodes, directed = draw(st.integers(2, most)), draw(st.booleans())
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    ranks = rng.normal(draw(st.floats(-1, 1)), 1, (2, nodes))
    noise = draw(st.sampled_from([0, 0.3, 1, 5])) * rng.normal(size=(nodes, nodes))
    linked = np.add.outer(ranks[0], ranks[int(directed)]) > noise
    weights = linked * rng.lognormal(0, 3, linked.shape)
    np.fill_diagonal(weights, 0)
    assume(np.triu(weights).any())
    return (weights if directed else np.triu(weights) + np.triu(weights).T), directed


@pytest.mark.slow
@every_loss
@given(case=small_graphs(14))
def test_every_small_graph_has_a_converged_fit(match, case):
    weights, directed = case
    assert_each_node_is_matched(fitted(weights, directed, match), weights, match)


@pytest.mark.slow
@given(case=small_graphs(6))
def test_a_fitness_is_infinite_exactly_when_the_degrees_force_a_pair(case):
    weights, directed = case
    linked = weights > 0
    forced = forced_pairs(linked) & np.outer(linked.any(axis=1), linked.any(axis=0))
    fit = fitted(weights, directed)
    assert bool(len(fit.infinite)) == forced.any()
    assert np.abs(slopes_of(fit, weights, "degrees")[forced]).max(initial=0) < 1e-9
    i, j = np.nonzero(forced & linked)
    assert (np.isin(i, fit.infinite) | np.isin(j, fit.infinite)).all()


@pytest.mark.parametrize("match", ["degrees", "likelihood"])
def test_a_core_runs_off_although_none_of_it_is_linked_to_all(match):
    graph = nx.complete_graph(4)
    graph.add_edges_from((leaf % 4, leaf) for leaf in range(4, 12))
    linked = nx.to_numpy_array(graph)
    fit = fitted(linked, match=match)
    assert fit.infinite.tolist() == [0, 1, 2, 3]
    core = np.arange(12) < 4
    expected = np.array([0, 1 / 4, 1])[np.add.outer(core * 1, core * 1)] * (1 - np.eye(12))
    np.testing.assert_allclose(-np.expm1(-rates_of(fit)), expected, atol=1e-9)


def test_the_hub_of_a_star_has_no_finite_fitness_by_strengths_either():
    star = nx.to_numpy_array(nx.star_graph(5))
    assert fitted(star, match="strengths").infinite.tolist() == [0]


@both_kinds
def test_the_likelihood_survives_hubs_whose_links_carry_nearly_all_the_rate(directed):
    rng = np.random.default_rng(0)
    fitness = np.sort(rng.standard_normal(600) ** -2.0)
    linked = rng.random((600, 600)) < -np.expm1(-1e-3 * np.outer(fitness, fitness))
    linked[-3:] = linked[:, -3:] = True
    linked[-3, :2] = linked[:2, -3] = False
    np.fill_diagonal(linked, False)
    weights = 1.0 * (linked if directed else np.triu(linked) | np.triu(linked).T)
    fit = fitted(weights, directed, "likelihood")
    rates = rates_of(fit)
    assert rates[weights == 0].sum() < 1e-7 * rates.sum()
    assert_each_node_is_matched(fit, weights, "likelihood")


@pytest.mark.slow
def test_an_exponent_that_the_graph_cannot_identify_is_refused():
    weights, sizes, distances = simulated(40, False, seed=7, density=0.3)
    near = (distances < 0.4) * 1.0
    large = (np.outer(*sizes) > 1) * 1.0
    for name, graph, arguments in [
        ("size", weights, {"size": np.full(40, 3.0)}),
        ("size", large, {"size": sizes[0]}),
        ("distance", weights, {"distances": np.full((40, 40), 2.0)}),
        ("distance", weights, {"distances": np.outer(*sizes)}),
        ("(size|distance)", weights, {"size": sizes[0], "distances": np.outer(*sizes)}),
        ("distance", near, {"distances": distances}),
    ]:
        for match in ("degrees", "likelihood"):
            with pytest.raises(ValueError, match=f"identify the exponent of {name}"):
                fitted(graph, match=match, **arguments)


PATH = nx.to_numpy_array(nx.path_graph(4))


@pytest.mark.parametrize(
    ("graph", "arguments", "message"),
    [
        (PATH, {"match": "links"}, "match must be one of degrees, likelihood, strengths"),
        (np.eye(4), {}, "no link between distinct nodes"),
        (PATH, {"size": np.arange(4.0)}, "node 0 has links but a size of 0"),
        (PATH, {"distances": PATH}, "nodes 0 and 2 are 0.0 apart"),
        (PATH, {"dyadic": 1 - PATH}, "links nodes 0 and 1, but their dyadic factor is 0"),
        (PATH, {"dyadic": np.full((4, 4), np.inf)}, "infinite dyadic factor"),
        (np.ones((4, 4)), {"size": np.arange(1.0, 5)}, "δ would be infinite"),
        (np.add.outer(np.arange(90), np.arange(90)) > 88, {}, "as in a threshold graph"),
    ],
)
def test_what_cannot_be_fitted_is_refused(graph, arguments, message):
    with pytest.raises(ValueError, match=message):
        fitted(graph, **arguments)


def test_a_fit_that_has_not_converged_is_an_error(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 2)
    with pytest.raises(ValueError, match="did not converge"):
        fitted(simulated(40, False, seed=0)[0])


def test_the_number_of_threads_changes_no_digit(monkeypatch):
    weights, _, distances = simulated(400, True, seed=8)
    fits = []
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        fits.append(fitted(weights, True, distances=distances))
    assert np.array_equal(fits[0].fitness, fits[1].fitness)
    assert fits[0].distance_exponent_error == fits[1].distance_exponent_error
