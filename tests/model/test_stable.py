from functools import cache

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from model.depth import fitness_at_depth
from scipy import special

from netrenorm import stable

ALPHAS = [0.01, 0.1, 0.3, 0.5, 0.7, 0.95, 0.99]


@cache
def coefficients(alpha):
    a = mp.mpf(alpha)
    return [
        (-1) ** (k + 1) * mp.gamma(k * a) / mp.factorial(k) * mp.sinpi(k * a) / mp.pi
        for k in range(1, int(150 / (1 - alpha)))
    ]


def exact(x, alpha, gamma):
    """Density, lower and upper tail from Pollard's series, with digits to spare."""
    with mp.workdps(55):
        a = mp.mpf(alpha)
        u = (mp.mpf(gamma) / mp.mpf(x)) ** a / mp.cospi(a / 2)
        above, slope = mp.polyval([0, *coefficients(alpha)], u, derivative=True, asc=True)
        return float(a * u * slope / x), float(1 - above), float(above)


@pytest.mark.slow
@pytest.mark.parametrize("alpha", ALPHAS)
def test_density_and_both_tails_match_mpmath(alpha):
    gamma = 3.0
    body = fitness_at_depth(np.array([28, 10, 2, 0.51, 0.49, 0.1, 0.01]), alpha, gamma)
    for x in [*body, 1e4, 1e13, 1e130]:
        ours = [function(x, alpha, gamma) for function in (stable.pdf, stable.cdf, stable.sf)]
        # A last-bit change of x moves the far lower tail by 3e-16 × depth × α/(1−α).
        assert ours == pytest.approx(
            exact(x, alpha, gamma), rel=1e-12 if alpha <= 0.95 else 5e-12, abs=0
        )


def test_one_half_is_the_levy_law_until_it_underflows():
    x, gamma = np.geomspace(1.5e-3, 1e200, 2000), 2.0
    density = np.sqrt(gamma / (2 * np.pi)) * np.exp(-gamma / (2 * x)) / x**1.5
    root = np.sqrt(gamma / (2 * x))
    np.testing.assert_allclose(stable.pdf(x, 0.5, gamma), density, rtol=2e-12)
    np.testing.assert_allclose(stable.cdf(x, 0.5, gamma), special.erfc(root), rtol=2e-12)
    np.testing.assert_allclose(stable.sf(x, 0.5, gamma), special.erf(root), rtol=1e-13)


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.8, 0.95])
def test_the_density_has_the_stated_laplace_transform(alpha):
    step = (1 - alpha) / 8
    x = np.exp(np.arange(-70, 12, step))
    for t in (0.01, 0.4):
        integral = step * np.sum(x * stable.pdf(x, alpha, 0.7) * np.exp(-t * x))
        assert integral == pytest.approx(stable.laplace(t, alpha, 0.7), rel=1e-12)


@given(st.floats(0.01, 0.99), st.floats(allow_nan=False), st.floats(1e-100, 1e100))
def test_the_tails_add_up_to_one_and_nothing_is_infinite(alpha, x, gamma):
    below, above = stable.cdf(x, alpha, gamma), stable.sf(x, alpha, gamma)
    assert min(below, above) >= 0
    assert below + above == pytest.approx(1, abs=1e-15)
    assert 0 <= stable.pdf(x, alpha, gamma) < np.inf


def test_all_the_probability_lies_between_zero_and_infinity():
    ends = [-np.inf, -1, 0, np.inf]
    assert stable.cdf(ends, 0.3, 1).tolist() == [0, 0, 0, 1]
    assert stable.pdf(ends, 0.3, 1).tolist() == [0, 0, 0, 0]
    assert stable.laplace([0, np.inf], 0.3, 1).tolist() == [1, 0]


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.95])
def test_samples_follow_the_law_into_both_tails(alpha):
    draws = stable.sample(alpha, 2.0, 1_000_000, np.random.default_rng(1))
    far = 2.0 * 10 ** (np.arange(1, 5) / alpha)
    for x in [*fitness_at_depth(np.array([7, 3, 1, 0.1]), alpha, 2.0), *far]:
        p = stable.sf(x, alpha, 2.0)
        assert abs(np.mean(draws > x) - p) < 4 * np.sqrt(p * (1 - p) / len(draws))


@given(
    st.floats(0.1, 0.95), st.lists(st.tuples(st.floats(0.01, 10), st.integers(0, 3)), min_size=1)
)
def test_a_block_has_the_product_of_its_members_laplace_transforms(alpha, nodes):
    gamma, labels = map(np.array, zip(*nodes, strict=True))
    members = stable.laplace(0.01, alpha, gamma)
    products = [members[labels == label].prod() for label in sorted(set(labels))]
    blocks = stable.laplace(0.01, alpha, stable.renormalized_gamma(alpha, gamma, labels))
    np.testing.assert_allclose(blocks, products, rtol=1e-11)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stable.sample(1.0, 1, 3, 0), "alpha"),
        (lambda: stable.pdf(1, np.nan, 1), "alpha"),
        (lambda: stable.sample(0.5, 0, 3, 0), "gamma"),
        (lambda: stable.sample(0.01, 1, 100_000, 0), "floating point"),
        (lambda: stable.sf(np.nan, 0.5, 1), "NaN"),
        (lambda: stable.laplace(-1, 0.5, 1), "negative"),
        (lambda: stable.renormalized_gamma(0.5, [1, 2], [0, 0, 1]), "each node"),
        (lambda: stable.renormalized_gamma(0.5, 1, [0, np.nan, np.nan]), "no label"),
        (lambda: stable.sample([0.3, 0.5], 1, 2, 0), "one number"),
        (lambda: stable.split([0.0], 0.5, [1, 1], 0), "fitness"),
        (lambda: stable.split([1.0], 0.5, 2, 0), "each child"),
        (lambda: stable.split([1.0], 0.5, [[1, 1], [1, 1]], 0), "each parent"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()
