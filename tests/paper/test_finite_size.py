"""The exact law of the degrees, and the means and bands that the figures set beside it."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from netrenorm import annealed, stable
from netrenorm.paper.annealed_runs.degree_bands import binned_degrees, degree_bands
from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.paper.annealed_runs.realization_summaries import measure

FLOW = Flow.from_settings(0.5, 256, 8, 1, "auto", 0.01, 0)


@pytest.mark.parametrize(
    ("k", "nodes", "delta"), [(1, 2, 1e-3), (1, 50, 1e-12), (49, 50, 1e-4), (7, 300, 1e-5)]
)
def test_the_law_is_the_binomial_mixture_over_the_levy_density(k, nodes, delta):
    def integrand(log_x):
        x = mpmath.exp(log_x)
        kappa = -mpmath.expm1(-mpmath.sqrt(2 * delta * x))
        levy = mpmath.exp(-1 / (2 * x)) / mpmath.sqrt(2 * mpmath.pi * x)
        return levy * stats.binom.sf(k - 1, nodes - 1, float(kappa))

    expected = float(mpmath.fp.quad(lambda t: float(integrand(t)), [-6, 0, 5, 10, 20, 40, 110]))
    assert annealed.degree_sf(k, 0.5, 1, delta, nodes) == pytest.approx(expected, rel=1e-8)


@given(st.floats(0.1, 0.9), st.floats(-12, 1), st.integers(2, 12))
def test_the_law_has_the_expected_density_as_its_mean(alpha, log_delta, nodes):
    shares = annealed.degree_sf(np.arange(nodes + 1), alpha, 1, 10**log_delta, nodes)
    assert (shares[0], shares[-1]) == (1, 0)
    density = annealed.expected_density(alpha, 1, 10**log_delta)
    assert shares[1:].sum() == pytest.approx((nodes - 1) * density, rel=1e-7)


def test_the_law_tends_to_the_papers():
    limit = annealed.reduced_degree_sf(0.01, 0.7, 1, 1e-6)
    assert annealed.degree_sf(10**5, 0.7, 1, 1e-6, 10**7 + 1) == pytest.approx(limit, rel=1e-4)


@pytest.fixture(scope="module")
def ensemble():
    return measure(FLOW, 0, range(400))


@pytest.mark.slow
def test_simulated_degrees_follow_the_exact_law_and_not_its_limit(ensemble):
    table = degree_bands(ensemble, [0]).query("degree <= 100")
    shares = ensemble.each["reaching"][:, : len(table)] / 256
    error = shares.std(axis=0) / np.sqrt(len(shares))
    limit = annealed.reduced_degree_sf(table["reduced_degree"], 0.5, 1, FLOW.delta)
    assert (abs(table["mean"] - table["exact"]) / error).max() < 4
    assert (abs(table["mean"] - limit) / error).max() > 4


@pytest.mark.slow
def test_the_band_covers_new_graphs_where_a_binomial_band_does_not(ensemble):
    table, rng = degree_bands(ensemble, [0]).query("degree <= 10"), np.random.default_rng(1)
    shares = []
    for _ in range(500):
        x = stable.sample(0.5, 1, 256, rng)
        links = np.triu(rng.standard_exponential((256, 256)) < FLOW.delta * np.outer(x, x), 1)
        degrees = links.sum(axis=0) + links.sum(axis=1)
        shares.append((degrees[:, None] >= table["degree"].to_numpy()).mean(axis=0))

    def coverage(low, high):
        return np.mean((np.array(shares) >= np.array(low)) & (np.array(shares) <= np.array(high)))

    assert 0.92 < coverage(table["low"], table["high"]) < 0.99
    assert coverage(*np.divide(stats.binom.interval(0.95, 256, table["exact"]), 256)) < 0.8


@pytest.mark.slow
def test_binned_means_follow_the_expected_degree(ensemble):
    table = binned_degrees(ensemble, [0, 1]).query("reduced_degree < 0.9")
    gamma = table["level"].map(FLOW.gamma_at)
    theory = annealed.reduced_degree(table["fitness"], 0.5, gamma, FLOW.delta)
    assert table["level"].value_counts().min() >= 5
    assert (abs(table["reduced_degree"] - theory) / table["error"]).max() < 4


def test_too_few_realizations_give_no_band():
    assert degree_bands(measure(FLOW, 0, range(3)), [0])[["low", "high"]].isna().all(axis=None)
