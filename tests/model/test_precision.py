"""Sums and fits against mpmath, with fitness over hundreds of orders of magnitude."""

import mpmath
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from model.oracles import exact_chance, exact_rates, parameters, symmetric
from numpy.testing import assert_allclose

from netrenorm import MultiscaleModel, coarse_grain

pytestmark = [pytest.mark.usefixtures("either_path"), pytest.mark.filterwarnings("error")]
# The fixture only sets thresholds, which every example may share.
with_fixture = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture(autouse=True)
def _precise():
    with mpmath.workdps(40):
        yield


def close(found, exact, rtol=1e-12):
    assert_allclose(found, np.array(exact, dtype=float), rtol=rtol, atol=1e-300, equal_nan=False)


@pytest.mark.slow
@with_fixture
@pytest.mark.parametrize("decades", [1, 10, 200])
@given(data=st.data())
def test_probabilities_and_their_sums(decades, data):
    fitness, delta, dyadic, _ = data.draw(parameters(12, decades))
    model = MultiscaleModel(fitness, delta, dyadic)
    rates = exact_rates(fitness, delta, dyadic)
    p = np.zeros((len(fitness),) * 2)
    for (i, j), rate in rates.items():
        p[i, j] = p[j, i] = exact_chance(rate)
    close(model.probabilities(), p)
    close(model.expected_links(), np.triu(p).sum())
    close(model.expected_links(self_loops=False), np.triu(p, 1).sum())
    close(model.expected_degrees(), np.where(np.eye(len(p)), 0, p).sum(axis=1))
    close(model.log_partition_function(), mpmath.fsum(rates.values()))


@pytest.mark.slow
@with_fixture
@pytest.mark.parametrize("decades", [1, 10, 200])
@given(data=st.data(), self_loops=st.booleans(), surprise=st.booleans())
def test_log_likelihood(decades, data, self_loops, surprise):
    fitness, delta, dyadic, _ = data.draw(parameters(12, decades))
    model = MultiscaleModel(fitness, delta, dyadic)
    graph = model.sample(0).toarray()
    if surprise:
        graph[0, -1] = graph[-1, 0] = 1 - graph[0, -1]

    def log_chance(rate):
        if rate < 1:
            return mpmath.log(exact_chance(rate))
        return mpmath.log1p(-mpmath.exp(-rate)) if rate < 1e4 else 0

    rates = exact_rates(fitness, delta, dyadic, self_loops)
    exact = mpmath.fsum(log_chance(r) if graph[pair] else -r for pair, r in rates.items())
    close(model.log_likelihood(graph, self_loops), exact, rtol=1e-11)


@with_fixture
@given(parameters(12, decades=50))
def test_conditional_draws_round_trip_at_any_scale(drawn):
    *arguments, labels = drawn
    model = MultiscaleModel(*arguments)
    # Links that are possible but absurdly unlikely are the hard case.
    coarse = model.coarse_grain(labels).probabilities() > 0
    fine = model.sample_given(coarse, labels, 0)
    assert (coarse_grain(fine, labels).toarray() == coarse).all()
    assert (model.probabilities_given(coarse, labels)[fine.nonzero()] > 0).all()


def test_conditioning_on_a_link_whose_chance_underflows():
    model = MultiscaleModel([1e-200, 3e-200, 1e-200], 1e-100)
    coarse, labels = [[0, 1], [1, 0]], [0, 0, 1]
    close(model.probabilities_given(coarse, labels)[2], [0.25, 0.75, 0])
    assert model.sample_given(coarse, labels, 0).nnz == 2


def simulated(alpha, with_dyadic, nodes=25):
    rng = np.random.default_rng(0)
    fitness = np.append(rng.random(nodes - 1) ** (-1 / alpha), 0)
    dyadic = symmetric(rng.lognormal(0, 2, (nodes, nodes))) if with_dyadic else None
    if with_dyadic:
        dyadic[0, 1] = dyadic[1, 0] = 0
        dyadic[2, 3] = dyadic[3, 2] = np.inf
    return fitness, dyadic


def brackets_root(increasing, delta):
    return increasing(mpmath.mpf(delta) * (1 - 1e-10)) < 0 < increasing(delta * (1 + 1e-10))


@pytest.mark.slow
@pytest.mark.parametrize("self_loops", [True, False])
@pytest.mark.parametrize("with_dyadic", [False, True])
@pytest.mark.parametrize("alpha", [0.02, 0.1, 0.5, 20])
def test_fitted_delta_is_within_1e_10_of_the_root(alpha, with_dyadic, self_loops):
    fitness, dyadic = simulated(alpha, with_dyadic)
    rates = exact_rates(fitness, 1, dyadic, self_loops).values()
    fewest, most = sum(r == mpmath.inf for r in rates), sum(r > 0 for r in rates)
    for links in (fewest + 1e-9, fewest + 1.5, 40.5, 200.5, most - 0.5, most - 1e-3):
        delta = MultiscaleModel.fit(fitness, links, dyadic, self_loops).delta

        def excess(delta, links=links):
            return mpmath.fsum(exact_chance(delta * r) for r in rates) - links

        assert brackets_root(excess, delta), links


@pytest.mark.slow
@pytest.mark.parametrize("self_loops", [True, False])
@pytest.mark.parametrize("with_dyadic", [False, True])
@pytest.mark.parametrize("alpha", [0.02, 0.1, 0.5, 20])
def test_likeliest_delta_is_within_1e_10_of_the_root(alpha, with_dyadic, self_loops):
    fitness, dyadic = simulated(alpha, with_dyadic)
    rates = exact_rates(fitness, 1, dyadic, self_loops)
    for links in (10, 100, 260):
        graph = MultiscaleModel.fit(fitness, links, dyadic).sample(0).toarray()
        delta = MultiscaleModel.fit_likelihood(fitness, graph, dyadic, self_loops).delta
        linked = [r for pair, r in rates.items() if graph[pair]]
        absent = mpmath.fsum(r for pair, r in rates.items() if not graph[pair])

        def slope(delta, linked=linked, absent=absent):
            return absent - mpmath.fsum(
                r / mpmath.expm1(delta * r) for r in linked if delta * r < 1e4
            )

        assert brackets_root(slope, delta), links


@pytest.mark.parametrize("unit", [1e-140, 1e140])
def test_the_unit_of_fitness_only_rescales_delta(unit):
    fitness, _ = simulated(0.5, False)
    delta = MultiscaleModel.fit(fitness, 50).delta
    close(MultiscaleModel.fit(fitness * unit, 50).delta * unit**2, delta, rtol=1e-11)


def test_a_count_on_a_plateau_is_still_matched():
    # Over a hundred decades of δ, the count is 1 to every digit.
    model = MultiscaleModel.fit([1e100, 1e100, 1e-100], 1, self_loops=False)
    close(model.expected_links(self_loops=False), 1)
