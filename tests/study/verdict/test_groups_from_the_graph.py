"""What the test leaves out, or warns of, where a fit or a search has seen the graph."""

import json

import numpy as np
import pandas as pd
import pytest
from simulated import simulated_network

from benchmarks.power import detected, own
from netrenorm import MultiscaleModel, check_scale_invariance
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict.answer import record
from netrenorm.study.verdict.goodness_of_fit import goodness_of_fit
from netrenorm.study.verdict.null_hypothesis import NullHypothesis


def recorded(hierarchy, grouping="", **choices):
    network, cuts = simulated_network(60, seed=0), [Cut(np.arange(60) // 10, grouping)]
    estimator = Estimator.chosen(network, ModelOptions(self_loops=False, **choices))
    tested = goodness_of_fit(estimator, cuts, generator(0), 19, hierarchy == "learned")
    answer = record(tested, NullHypothesis(estimator, cuts, hierarchy, "networks"))
    return json.loads(json.dumps(answer, allow_nan=False))


@pytest.mark.slow
def test_learned_levels_add_no_statistic():
    case = detected.learned(generator(0))
    result = check_scale_invariance(**case, draws=19)
    assert result.levels_verdict == "untested"
    assert set(result.table["level"]) == {0}
    assert "learned from this graph" in result.answer


def test_learned_levels_give_no_drift_of_delta():
    answer = recorded("learned")
    assert (answer["levels_p_value"], answer["lowest_ratio"]) == (None, None)
    assert answer["nodes_p_value"] is not None


@pytest.mark.parametrize(("hierarchy", "mixing"), [("random", "learned"), ("learned", "groups")])
def test_mixing_on_groups_that_were_learned_is_untested(hierarchy, mixing):
    answer = recorded(hierarchy, mixing=mixing)
    assert answer["verdict"] == answer["nodes_verdict"] == answer["levels_verdict"] == "untested"
    assert answer["p_value"] is answer["flat"] is answer["hidden_groups_p_value"] is None
    assert "learned from this graph" in answer["sentences"][0]


@pytest.mark.parametrize("name", ["modularity_class", "Louvain", "community", "cluster_id", "town"])
def test_a_grouping_that_looks_detected_gets_a_warning(name, caplog):
    answer = recorded("groups", name)["answer"]
    for text in answer, caplog.text:
        assert ("`hierarchy: learned`" in text) == (name != "town")


def test_the_library_warns_too():
    case = detected.louvain(generator(0))
    case["partitions"] = pd.Series(case["partitions"][0], name="louvain")
    with pytest.warns(UserWarning, match="learn_levels"):
        assert check_scale_invariance(**case, draws=19).verdict == "rejected"


@pytest.mark.slow
def test_a_fit_to_strengths_is_tested_by_the_degrees_and_still_sees_the_weights():
    case = own.own(generator(0), 100, 20, "lognormal", weighted=True, fit="strengths", shape=5)
    result = check_scale_invariance(**case, draws=19)
    by_degrees = check_scale_invariance(**case | {"fit": "degrees"}, draws=19)
    pd.testing.assert_frame_equal(result.table, by_degrees.table)
    assert "the test fits it to the degrees." in result.answer
    heavier = np.where(np.arange(100) % 2, 30, 1)
    case["graph"] = case["graph"] * np.outer(heavier, heavier)
    assert check_scale_invariance(**case, draws=19).verdict == "rejected"


@pytest.mark.slow
def test_weights_are_left_out_where_degrees_leave_a_fitness_infinite():
    fitness = np.append(1e4, np.ones(79))
    graph = MultiscaleModel.from_terms(MultiscaleModel(fitness, 0.1).terms, (1, 1)).sample(0)
    groups = np.arange(80) // 8
    result = check_scale_invariance(graph, groups, weighted=True, fit="strengths", draws=19)
    assert "has to leave the weights out" in result.answer
    assert result.draws == 19
