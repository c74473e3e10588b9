from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from netrenorm.study.verdict.monte_carlo import Plan, deviations, rank

LAWS = {
    "normal": lambda rng, size: rng.normal(0, 10, (size, 8)),
    "nearly constant": lambda rng, size: rng.poisson([0, 0.01, 0.1, 1], (size, 4)),
    # One graph in twenty is a plain leader, so stopping early is put to the test.
    "heavy-tailed": lambda rng, size: 10 * rng.standard_cauchy((size, 3)),
}


def p_value(rows, plan):
    return rank(rows[0], iter(rows[1:]), plan).p_values.min()


@given(st.integers(3, 12), st.integers(0, 99))
def test_a_deviation_is_measured_against_the_other_rows(count, seed):
    rows = np.random.default_rng(seed).normal(5, 3, (count, 2))
    for k, found in enumerate(deviations(rows)):
        others = np.delete(rows, k, axis=0)
        expected = (rows[k] - others.mean(axis=0)) / np.sqrt(others.var(axis=0, ddof=1) + 1)
        assert found == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("plan", [Plan(20, 1), Plan(20, 5), Plan(100, 4)], ids=str)
@pytest.mark.parametrize("law", LAWS)
def test_the_p_value_is_valid_at_every_threshold(law, plan):
    rng = np.random.default_rng(0)
    found = np.array([p_value(LAWS[law](rng, plan.looks[-1]), plan) for _ in range(400)])
    for threshold in (0.01, 0.05, 0.2, 0.5):
        assert (found <= threshold).sum() <= binom.isf(1e-3, 400, threshold)
    if law != "nearly constant":
        assert (found <= 0.05).sum() >= binom.ppf(1e-3, 400, 0.05)


@pytest.mark.parametrize("seed", range(3))
def test_stopping_early_is_exact_over_all_orders_of_the_same_graphs(seed):
    rows = 30 * np.random.default_rng(seed).standard_cauchy((6, 2))
    found = np.array([p_value(rows[list(order)], Plan(3, 2)) for order in permutations(range(6))])
    for threshold in np.unique(found):
        assert (found <= threshold).mean() <= threshold + 1e-12


@pytest.mark.parametrize(("absent", "rejected"), [(0, False), (1, False), (6, True)])
def test_a_count_that_never_varied_rejects_only_by_a_real_gap(absent, rejected):
    rows = np.column_stack([np.random.default_rng(0).normal(0, 9, 400), np.zeros(400)])
    rows[0] = 0, absent
    assert (p_value(rows, Plan(100, 4)) <= 0.05) == rejected


@pytest.mark.parametrize(
    ("shift", "draws", "least"), [(0, 39, False), (35, 399, False), (900, 99, True)]
)
def test_only_a_close_case_takes_every_draw(shift, draws, least):
    rows = np.random.default_rng(0).normal(0, 10, (400, 40))
    rows[0] = 0
    rows[0, 0] = shift
    ranking = rank(rows[0], iter(rows[1:]), Plan(100, 4))
    assert len(ranking.drawn) == draws
    assert ranking.p_values.min() >= 1 / (draws + 1)
    assert not least or ranking.p_values.min() == 1 / (draws + 1)


@given(st.floats(1, 1e9), st.integers(19, 100_000))
def test_a_plan_keeps_under_its_cap_and_can_reject(work, draws):
    plan = Plan.of(work, draws)
    assert 0.9 * draws <= plan.looks[-1] - 1 <= draws
    assert plan.looks[0] >= 20


def test_a_statistic_that_is_not_finite_is_an_error_and_no_rejection():
    with pytest.raises(FloatingPointError):
        rank(np.array([np.nan]), iter(np.zeros((19, 1))), Plan(20, 1))
