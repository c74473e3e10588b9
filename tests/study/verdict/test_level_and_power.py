"""A seeded slice of the study in docs/verdict.md."""

from functools import partial

import pytest
from scipy.stats import binom

from benchmarks.power import communities, others, own
from netrenorm.records.seeds import generator
from netrenorm.study.verdict.check import check_scale_invariance

pytestmark = pytest.mark.slow


def results(case, count, **changes):
    for trial in range(count):
        rng = generator(1, trial)
        yield check_scale_invariance(**case(rng) | changes, draws=19, rng=rng)


def small(**member):
    return partial(own.own, nodes=50, degree=10, law="lognormal", **member)


def test_the_paper_s_model_is_rejected_one_time_in_twenty():
    found = [result.pvalue for result in results(small(apart=True), 100)]
    assert sum(p <= 0.05 for p in found) <= binom.isf(0.005, 100, 0.05)
    # A test that could never reject would pass the line above.
    assert sum(p <= 0.25 for p in found) >= binom.ppf(0.005, 100, 0.25)


@pytest.mark.parametrize(
    "member",
    [
        {"fit": "degrees"},
        {"directed": True, "reciprocity": True},
        {"directed": True, "weighted": True},
        {"apart": True, "fitness_exponent": "fit", "distance_exponent": "fit"},
    ],
    ids=" ".join,
)
def test_other_members_are_seldom_rejected(member):
    rejected = sum(result.verdict == "rejected" for result in results(small(**member), 12))
    assert rejected <= binom.isf(0.005, 12, 0.05)


def test_a_model_with_communities_is_seldom_rejected():
    found = [communities.tested(generator(1, trial), 19).verdict() for trial in range(12)]
    assert found.count("consistent") >= 12 - binom.isf(0.005, 12, 0.05)


@pytest.mark.parametrize("changes", [{}, {"fitness": None}], ids=["given", "fitted"])
@pytest.mark.parametrize(
    "name", ["128 cliques of 8", "ring, degree 2", "square lattice", "random geometric"]
)
def test_graphs_of_other_models_are_rejected(name, changes):
    (result,) = results(others.CASES[name], 1, **changes)
    assert result.verdict == result.nodes_verdict == "rejected"


def test_a_shuffled_fitness_is_rejected_at_the_nodes():
    assert {one.nodes_verdict for one in results(others.shuffled, 3)} == {"rejected"}


def test_a_wrong_fitness_is_not_blamed_on_the_levels():
    found = list(results(partial(others.other_fitness, noise=1), 5))
    assert {one.nodes_verdict for one in found} == {"rejected"}
    assert {one.levels_verdict for one in found} <= {"confounded", "consistent"}
    assert all("not evidence against scale invariance" in one.answer for one in found)


def test_a_drifting_delta_is_blamed_on_the_levels():
    found = [one.levels_verdict for one in results(partial(others.drifting, share=0.7), 6)]
    assert set(found) <= {"rejected", "confounded"}
    assert "rejected" in found
