import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from model.depth import fitness_at_depth
from scipy import special

from netrenorm import stable
from netrenorm.numerics import bridge, kanter

# √n times the Kolmogorov distance exceeds this once in 10⁴ fair samples.
KOLMOGOROV = 2.23


def distance_from_uniform(values):
    ranks = (np.arange(len(values)) + 0.5) / len(values)
    return np.sqrt(len(values)) * np.abs(np.sort(values) - ranks).max()


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.6, 0.95])
@pytest.mark.parametrize("depth", [1e-9, 0.09, 0.11, 2.5, 60])
@pytest.mark.parametrize("share", [0.5, 0.02])
def test_two_children_follow_the_product_of_densities_given_their_sum(alpha, depth, share):
    gammas = np.array([share, 1 - share]) ** (1 / alpha)
    parent = fitness_at_depth(depth, alpha, 1.0)
    children = stable.split(np.full(20_000, parent), alpha, gammas, np.random.default_rng(2))
    drawn = np.log(children[:, 0] / children[:, 1])

    # A grid as fine as the sample, which reaches well past it.
    knots = np.quantile(drawn, np.linspace(0, 1, 101))
    knots = np.r_[knots[0] - 10 / alpha, knots[0] - 1, knots, knots[-1] + 1, knots[-1] + 10 / alpha]
    odds = np.interp(np.arange(0, len(knots) - 1, 0.01), np.arange(len(knots)), knots)
    first, second = parent * special.expit(odds), parent * special.expit(-odds)
    density = first * stable.pdf(first, alpha, gammas[0])
    density *= second * stable.pdf(second, alpha, gammas[1])
    cumulative = np.r_[0, np.cumsum(np.diff(odds) * (density[1:] + density[:-1]) / 2)]
    cumulative /= parent * stable.pdf(parent, alpha, 1.0)

    assert cumulative[-1] == pytest.approx(1, abs=2e-3)
    assert distance_from_uniform(np.interp(drawn, odds, cumulative)) < KOLMOGOROV


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.75, 0.95])
def test_children_of_stable_parents_are_stable_and_independent(alpha):
    rng = np.random.default_rng(3)
    gammas = np.array([1.0, 1e-3, 0.2, 1.0, 5.0]) ** (1 / alpha)
    parents = stable.sample(alpha, stable.renormalized_gamma(alpha, gammas, [0] * 5), 40_000, rng)
    ranks = stable.cdf(stable.split(parents, alpha, gammas, rng), alpha, gammas)
    assert max(map(distance_from_uniform, ranks.T)) < KOLMOGOROV
    # Under independence the 3⁵ combinations of terciles are equally likely.
    counts = np.bincount((3 * ranks).astype(int) @ 3 ** np.arange(5), minlength=3**5)
    assert special.chdtrc(3**5 - 1, counts.var() / counts.mean() * 3**5) > 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.5, 0.7])
def test_a_one_percent_error_in_the_childrens_scale_would_show(alpha):
    rng = np.random.default_rng(4)
    parents = stable.sample(alpha, 4 ** (1 / alpha), 400_000, rng)
    weights = np.exp(-0.5 * stable.split(parents, alpha, np.ones(4), rng))

    def score(gamma):
        error = weights.std() / np.sqrt(weights.size)
        return abs(weights.mean() - stable.laplace(0.5, alpha, gamma)) / error

    assert score(1) < 4 < min(score(0.99), score(1.01))


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
def test_beside_a_giant_sibling_a_child_keeps_its_own_law(alpha):
    children = stable.split(np.full(20_000, 1e200), alpha, [1, 1], np.random.default_rng(5))
    assert distance_from_uniform(stable.cdf(children.min(axis=1), alpha, 1)) < KOLMOGOROV


@pytest.mark.parametrize("alpha", [0.2, 0.5, 0.95])
def test_a_very_small_parent_splits_normally_about_the_shares(alpha):
    depth, p, beta = 1e18, 0.3, alpha / (1 - alpha)
    parent = fitness_at_depth(depth, alpha, 1.0)
    gammas = np.array([p, 1 - p]) ** (1 / alpha)
    children = stable.split(np.full(20_000, parent), alpha, gammas, np.random.default_rng(6))
    deviation = np.sqrt(p * (1 - p) / (depth * beta * (1 + beta)))
    scores = (children[:, 0] / parent - p) / deviation
    assert distance_from_uniform(special.ndtr(scores)) < KOLMOGOROV


def test_each_parent_may_have_its_own_scales():
    gammas = np.tile([[1.0, 9.0], [9.0, 1.0]], (10_000, 1))
    rng = np.random.default_rng(7)
    parents = stable.sample(0.4, (1 + 9**0.4) ** 2.5, len(gammas), rng)
    children = stable.split(parents, 0.4, gammas, rng)
    assert distance_from_uniform(stable.cdf(children, 0.4, gammas).ravel()) < KOLMOGOROV


@given(
    st.floats(0.1, 0.99),
    st.lists(st.floats(1e-20, 1e20), min_size=1, max_size=40),
    st.floats(-30, 250),
)
def test_children_are_positive_and_add_up_to_the_last_bit(alpha, gammas, decade):
    rng = np.random.default_rng(8)
    parents = 10.0**decade * np.r_[1, rng.uniform(1, 100, 99)]
    children = stable.split(parents, alpha, gammas, rng)
    assert (children > 0).all()
    assert np.array_equal(children.sum(axis=1), parents)
    labels = np.repeat(np.arange(100), len(gammas))
    assert np.array_equal(np.bincount(labels, children.ravel()), parents)


@given(st.floats(0.01, 0.99), st.floats(-40, -0.7))
def test_the_envelopes_lie_above_the_density_and_not_far_above(alpha, log_share):
    rng = np.random.default_rng(9)
    log_p = np.tile([[log_share], [np.log(-np.expm1(log_share))]], 500)
    for sampler, depths in [
        (bridge._one_giant, [1e-100, 1e-3, 0.1]),
        (bridge._shared, [0.1, 2, 2.1, 30, 1e10]),
    ]:
        for depth in depths:
            _, log_chance = sampler(alpha, np.full(500, np.log(depth)), log_p, rng)(np.arange(500))
            assert np.nanmax(log_chance) < 1e-9
            assert np.nanmean(np.exp(log_chance)) > 0.05


@given(st.floats(0.01, 0.99))
def test_the_density_falls_wherever_the_sampler_relies_on_it(alpha):
    depths = np.geomspace(bridge._FALLING_DEPTH, 1e-12, 400)
    log_u = kanter.log_smallness(alpha, np.log(depths))
    assert (np.diff(kanter.log_density(alpha, log_u) + log_u / alpha) < 0).all()
