import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

from netrenorm import annealed, stable

KAPPA = np.array([1e-4, 1e-2, 0.3, 0.9, 1 - 1e-9])


@pytest.mark.parametrize("strength", [1e-40, 1e-10, 1e-6, 1e-2, 1, 30, 1e4])
def test_the_expected_density_is_the_meijer_g_function(strength):
    with mp.workdps(60):
        z = mp.mpf(strength)
        exact = 1 - mp.sqrt(z) / (2 * mp.pi) * mp.meijerg([[], []], [[-0.5, 0, 0], []], z / 4)
    ours = annealed.expected_density(0.5, 3.0, strength / 9)
    assert ours == pytest.approx(float(exact), rel=1e-12, abs=0)


@pytest.mark.parametrize("alpha", [0.1, 0.3, 0.7, 0.95])
@pytest.mark.parametrize("coupling", [1e-6, 0.1, 3])
def test_the_expected_density_matches_its_mellin_barnes_integral(alpha, coupling):
    # The Mellin transform of one fitness is Γ(1+s)/Γ(1+αs), in the variable x^−α.
    s = -0.5 + 0.05j * np.arange(-8000, 8001)
    log_terms = special.loggamma(s) + special.loggamma(1 + s) - special.loggamma(1 + alpha * s)
    exact = -0.05 / (2 * np.pi) * np.exp(log_terms - s * np.log(coupling)).sum().real
    delta = (coupling * np.cos(np.pi * alpha / 2) ** 2) ** (1 / alpha) / 4
    assert annealed.expected_density(alpha, 2.0, delta) == pytest.approx(exact, rel=1e-11, abs=0)


def test_one_half_gives_the_papers_formulas():
    gamma, delta, nodes = 4.0, 1e-8, 501
    log = np.log1p(-KAPPA)
    lower = np.exp(-delta * gamma**2 / log**2)
    tail = 2 * gamma * np.sqrt(delta / np.pi) / ((1 - KAPPA) * log**2)
    model = (0.5, gamma, delta)
    np.testing.assert_allclose(annealed.cutoff_factors(KAPPA, *model), [lower, tail], rtol=1e-12)
    np.testing.assert_allclose(annealed.reduced_degree_pdf(KAPPA, *model), lower * tail, rtol=1e-12)
    np.testing.assert_allclose(
        annealed.degree_pdf(500 * KAPPA[:4], *model, nodes), (lower * tail)[:4] / 500, rtol=1e-12
    )
    x = np.geomspace(1e-20, 1e20, 41)
    np.testing.assert_allclose(
        annealed.reduced_degree(x, *model), -np.expm1(-np.sqrt(2 * delta * gamma * x)), rtol=1e-12
    )


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.1, 0.4, 0.9])
def test_the_degree_laws_follow_from_the_fitness_law(alpha):
    model = (alpha, 2.0, annealed.delta_for_density(alpha, 2.0, 0.01))
    x = 20 * np.array([1, 10, 100]) ** (1 / alpha)
    kappa = annealed.reduced_degree(x, *model)
    np.testing.assert_allclose(kappa, 1 - stable.laplace(model[2] * x, alpha, 2.0), rtol=1e-11)
    above = annealed.reduced_degree_sf(kappa, *model)
    np.testing.assert_allclose(above, stable.sf(x, alpha, 2.0), rtol=1e-11)
    between, _ = integrate.quad(annealed.reduced_degree_pdf, kappa[0], kappa[2], args=model)
    assert between == pytest.approx(above[0] - above[2], rel=1e-8)


@pytest.mark.slow
@given(st.floats(0.1, 0.95))
def test_the_degree_exponent_is_minus_two_for_every_alpha(alpha):
    model = (alpha, 1.0, annealed.delta_for_density(alpha, 1.0, 1e-12))
    low, high = annealed.reduced_degree_pdf([1e-7, 1e-5], *model)
    assert np.log10(high / low) / 2 == pytest.approx(-2, abs=1e-4)
    lower, tail = annealed.cutoff_factors(1e-5, *model)
    assert lower == pytest.approx(1, abs=1e-5)
    assert lower * tail == pytest.approx(high, rel=1e-12)


@pytest.mark.slow
@given(st.floats(0.1, 0.99), st.floats(1e-3, 1e3), st.floats(1e-15, 1 - 1e-9))
def test_delta_for_density_inverts_the_expected_density(alpha, gamma, density):
    delta = annealed.delta_for_density(alpha, gamma, density)
    assert annealed.expected_density(alpha, gamma, delta) == pytest.approx(
        density, rel=1e-11, abs=0
    )


def test_no_node_has_a_reduced_degree_outside_zero_to_one():
    outside = [-1, 0, 1, 2]
    assert annealed.reduced_degree_pdf(outside, 0.3, 1, 0.1).tolist() == [0, 0, 0, 0]
    assert annealed.reduced_degree_sf(outside, 0.3, 1, 0.1).tolist() == [1, 1, 0, 0]
    assert annealed.reduced_degree([0, 1e308, np.inf], 0.9, 1e300, 1e300).tolist() == [0, 1, 1]
    assert annealed.expected_density(0.9, 1e300, [1, 1e300]).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: annealed.expected_density(0.5, 1, 0), "delta"),
        (lambda: annealed.expected_density(1.5, 1, 1), "alpha"),
        (lambda: annealed.reduced_degree(-1, 0.5, 1, 1), "negative"),
        (lambda: annealed.cutoff_factors(1, 0.5, 1, 1), "kappa"),
        (lambda: annealed.degree_pdf(1, 0.5, 1, 1, nodes=1), "nodes"),
        (lambda: annealed.delta_for_density(0.5, 1, 1), "density"),
        (lambda: annealed.delta_for_density(0.01, 1, 1e-6), "floating point"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()
