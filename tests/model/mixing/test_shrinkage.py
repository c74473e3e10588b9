"""The factor on given groups and the trees, against the simulated rates that made the graph."""

import numpy as np
import pytest
from scipy import optimize, stats

from netrenorm.numerics.kernels.exposures import add_listed_pairs, likeliest_shape
from netrenorm.numerics.mixing.seen_pairs import seen_pairs
from netrenorm.numerics.mixing.shrinkage import fit_groups
from netrenorm.numerics.mixing.trees import fit_trees

pytestmark = pytest.mark.slow
either_way = pytest.mark.parametrize("directed", [False, True])
N = 300
GROUPS = np.arange(N) % 4
FACTOR = np.array([[8, 1, 2, 1], [4, 1, 6, 1], [1, 1, 12, 3], [1, 5, 1, 2]]) / 20


def simulated(directed, factor=FACTOR, dyadic=1):
    rng = np.random.default_rng(0)
    x, y = rng.lognormal(0, 0.7, (2, N))
    y, factor = (y, factor) if directed else (x, (factor + factor.T) / 2)
    rates = np.outer(x, y) * factor[np.ix_(GROUPS, GROUPS)] * dyadic
    linked = rng.poisson(rates) > 0
    return np.argwhere(linked if directed else np.triu(linked)), x, y, factor, rates


def rates_of(*terms):
    return sum(
        np.outer(x, x if y is None else y) * matrix[np.ix_(labels, labels)]
        for x, y, labels, matrix in terms
    )


def error(found, rates):
    return np.abs(np.exp(-found) - np.exp(-rates))[~np.eye(N, dtype=bool)].mean()


def as_bytes(terms):
    return [np.asarray(part, float).tobytes() for term in terms for part in term]


@pytest.mark.parametrize("shape", [0.2, 3, 40])
def test_the_shape_is_the_negative_binomial_maximum(shape):
    rng = np.random.default_rng(0)
    exposure = rng.lognormal(1, 2, 3000)
    count = rng.poisson(exposure * rng.gamma(shape, 1 / shape, 3000)).astype(float)
    best = optimize.minimize_scalar(
        lambda a: -stats.nbinom.logpmf(count, a, a / (a + exposure)).sum(), bounds=(0.01, 500)
    )
    assert likeliest_shape(count, exposure) == pytest.approx(best.x, rel=0.05)


@pytest.mark.parametrize("rate", [1e-4, 0.09, 0.11, 1, 8])
def test_a_link_counts_with_the_slope_and_curvature_of_its_likelihood(rate):
    sums, pair = np.zeros((1, 2)), np.zeros((1, 2), np.uint32)
    add_listed_pairs(pair, 1, np.array([rate]), np.zeros(1, np.uint32), sums, sums)
    count, exposed = sums[0, 0], rate - sums[0, 1]
    assert count - exposed == pytest.approx(rate / np.expm1(rate), rel=1e-5)
    assert count == pytest.approx(rate**2 * np.exp(rate) / np.expm1(rate) ** 2, rel=1e-5)


@either_way
@pytest.mark.parametrize("unit", [1, 1e12])
def test_a_given_fitness_is_kept_and_the_factor_is_the_likeliest(directed, unit):
    links, x, y, _, _ = simulated(directed)
    seen = seen_pairs(N, links, directed, fitness=x * unit, in_fitness=y * unit)
    found = fit_groups(seen, [GROUPS])
    assert np.array_equal(found.fitness, x * unit)
    linked = np.zeros((N, N), bool)
    linked[tuple(links.T)] = True
    linked |= linked.T & (not directed)
    for r, s in np.ndindex(4, 4):
        cell = np.outer(r == GROUPS, s == GROUPS) & ~np.eye(N, dtype=bool)
        on, off = np.outer(x, y)[cell & linked], np.outer(x, y)[cell & ~linked].sum()
        slope = lambda f, on=on, off=off: (on / np.expm1(f * on)).sum() - off  # noqa: E731
        # Each pair of groups has hundreds of links, so that it is hardly shrunk.
        assert found.matrix[r, s] * unit**2 == pytest.approx(optimize.brentq(slope, 1e-3, 3), 0.02)


@either_way
def test_groups_that_mean_nothing_are_shrunk_to_their_parents(directed):
    links, x, y, _, rates = simulated(directed)
    seen = seen_pairs(N, links, directed, fitness=x, in_fitness=y)
    fine = np.arange(N) % 60
    true, nested, flat = ([GROUPS], [fine, GROUPS], [fine])
    errors = [error(rates_of(fit_groups(seen, levels)), rates) for levels in (true, nested, flat)]
    assert errors[1] < 2 * errors[0] < errors[2] / 2


@either_way
def test_trees_come_nearer_to_the_true_groups_than_to_none(directed):
    links, _, _, _, rates = simulated(directed)
    seen = seen_pairs(N, links, directed)
    true, none = (error(rates_of(fit_groups(seen, levels)), rates) for levels in ([GROUPS], []))
    learned = error(rates_of(*fit_trees(seen, np.random.default_rng(0))), rates)
    assert true < learned < (true + none) / 2


@either_way
def test_missing_pairs_are_not_absences(directed):
    links, x, y, factor, _ = simulated(directed)
    missing = np.argwhere(np.random.default_rng(1).random((N, N)) < 0.3)
    seen = seen_pairs(N, links, directed, missing, fitness=x, in_fitness=y)
    assert np.mean(fit_groups(seen, [GROUPS]).matrix / factor) == pytest.approx(1, abs=0.05)


@either_way
def test_nothing_at_a_missing_pair_reaches_the_trees_on_any_number_of_cores(directed, monkeypatch):
    links = simulated(directed)[0]
    missing = np.argwhere(np.random.default_rng(1).random((N, N)) < 0.1)
    found = []
    for cores, rows in [("1", links), ("3", np.concatenate([missing, links[::-1]]))]:
        monkeypatch.setenv("NUMBA_NUM_THREADS", cores)
        seen = seen_pairs(N, rows, directed, missing)
        found.append(as_bytes(fit_trees(seen, np.random.default_rng(0), 4)))
    assert found[0] == found[1]


@either_way
def test_a_constant_dense_factor_changes_nothing(directed):
    links, missing = simulated(directed)[0], [(0, 1), (5, 3)]
    plain = fit_groups(seen_pairs(N, links, directed, missing), [GROUPS])
    dense = fit_groups(seen_pairs(N, links, directed, missing, dyadic=np.full((N, N), 4)), [GROUPS])
    np.testing.assert_allclose(4 * rates_of(dense), rates_of(plain), rtol=1e-6)


@either_way
def test_mixing_multiplies_a_distance_factor(directed):
    place = GROUPS + np.random.default_rng(2).random(N).round(2)
    with np.errstate(divide="ignore"):
        dyadic = np.abs(place[:, None] - place) ** -0.5
    links, x, y, factor, _ = simulated(directed, dyadic=np.minimum(dyadic, 1e9))
    seen = seen_pairs(N, links, directed, fitness=x, in_fitness=y, dyadic=dyadic)
    assert np.abs(np.log(fit_groups(seen, [GROUPS]).matrix / factor)).mean() < 0.08


@either_way
@pytest.mark.parametrize(
    ("nodes", "links"),
    [
        (2, [(0, 1)]),
        (50, [(0, 1)]),
        (30, np.argwhere(np.ones((30, 30)))),
        (40, np.argwhere(np.kron(np.eye(4), np.ones((9, 9))))),
        (40, [(0, leaf) for leaf in range(40)]),
    ],
    ids=["two nodes", "one link", "complete", "disconnected", "star"],
)
def test_extreme_graphs_get_finite_rates_that_favour_their_links(nodes, links, directed):
    seen = seen_pairs(nodes, links, directed)
    rates = rates_of(*fit_trees(seen, np.random.default_rng(0), 2))
    assert np.isfinite(rates).all()
    assert rates.min() > 0
    assert rates[tuple(seen.links.T)].mean() >= 0.99 * rates[~np.eye(nodes, dtype=bool)].mean()


@pytest.mark.parametrize("nodes", [0, 1, 9])
def test_a_graph_without_links_is_refused(nodes):
    with pytest.raises(ValueError, match="without links"):
        fit_trees(seen_pairs(nodes, [], False), np.random.default_rng(0))


def test_levels_that_do_not_nest_are_split_and_too_many_groups_are_refused(caplog):
    found = fit_groups(seen_pairs(N, simulated(False)[0], False), [GROUPS, np.arange(N) % 3])
    assert len(found.matrix) == 12
    assert "split into 12" in caplog.text
    with pytest.raises(ValueError, match="up to 4,096 groups"):
        fit_groups(seen_pairs(5000, [(0, 1)], False), [np.arange(5000)])
