import json
from dataclasses import replace

import numpy as np
import pytest
from inputs.trade.real_networks import real_trade
from simulated import DELTA, levels_of, simulated_network

from netrenorm import Dendrogram, MultiscaleModel
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import Cut, dendrogram_cuts, random_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import renormalize
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.recalibration import recalibrated_errors
from netrenorm.study.scales import rescaled
from netrenorm.study.verdict.answer import record
from netrenorm.study.verdict.goodness_of_fit import goodness_of_fit
from netrenorm.study.verdict.null_hypothesis import NullHypothesis
from netrenorm.study.verdict.refits import recovery, refit_table


def answer_for(network, cuts, hierarchy="random", entry="networks", stream=0, **choices):
    estimator = Estimator.chosen(network, ModelOptions(self_loops=False, **choices))
    tested = goodness_of_fit(estimator, cuts, generator(stream, "verdict"), 19)
    return record(tested, NullHypothesis(estimator, cuts, hierarchy, entry))


def cuts_of(network, counts):
    return random_cuts(len(network), counts, np.random.default_rng(0))


@pytest.mark.slow
def test_the_model_s_own_networks_are_seldom_called_not_flat():
    networks = [simulated_network(60, seed) for seed in range(30)]
    answers = (answer_for(one, cuts_of(one, [40, 25]), stream=k) for k, one in enumerate(networks))
    # At the test's 5%, more than 5 of 30 would happen once in 300 tries.
    assert sum(not answer["flat"] for answer in answers) <= 5


def test_a_network_with_communities_is_called_not_flat():
    network = simulated_network(200, seed=0, distances=False)
    community = np.arange(200) % 20
    kept = network.edges[np.abs(np.diff(community[network.edges]))[:, 0] <= 2]
    answer = answer_for(replace(network, edges=kept), [Cut(community, "club")], "groups")
    assert answer["flat"] is False
    assert answer["lowest_ratio"] < 0.5
    assert (answer["levels_off"], answer["levels_tested"], answer["groupings"]) == (1, 1, ["club"])
    assert 'between the 20 groups by "club"' in answer["answer"]


def test_a_complete_level_has_no_delta_and_is_tested_by_the_links_inside_it():
    network = simulated_network(60, seed=0)
    table = refit_table(levels_of(network, [2]), True)
    assert table.query("level == 1")["delta"].isna().all()
    answer = answer_for(network, cuts_of(network, [2]))
    assert answer["lowest_ratio"] is None
    assert answer["levels_tested"] == 1


def test_no_level_gives_no_answer():
    answer = answer_for(simulated_network(60, seed=0), [])
    assert (answer["flat"], answer["verdict"]) == (None, "uninformative")


def test_consistent_is_called_no_proof_and_a_random_hierarchy_is_named():
    network = simulated_network(100, seed=0)
    answer = answer_for(network, cuts_of(network, [40, 25]))
    assert (answer["flat"], answer["hierarchy"]) == (True, "random")
    assert "no proof" in answer["answer"]
    assert "hierarchy is random" in answer["answer"]
    assert answer["answer"] == " ".join(answer["sentences"])
    json.dumps(answer, allow_nan=False)


def test_a_misfit_of_length_says_which_was_observed():
    network = simulated_network(120, seed=0)
    network = replace(network, distances=network.distances**3)
    answer = answer_for(network, cuts_of(network, [40]))
    assert "in the units of the distances, where the observed ones span" in answer["answer"]


def test_the_ratios_are_those_of_the_table_of_refits():
    network = simulated_network(80, seed=1)
    deltas = refit_table(levels_of(network, [40, 25]), True).query(
        "method == 'links_without_self_loops'"
    )["delta"]
    answer = answer_for(network, cuts_of(network, [40, 25]))
    assert answer["lowest_ratio"] == pytest.approx(deltas.min() / deltas.iloc[0])
    assert answer["highest_ratio"] == pytest.approx(deltas.max() / deltas.iloc[0])


def test_one_factor_on_all_the_terms_recovers_their_delta_at_each_level():
    network = simulated_network(150, seed=0, distances=False)
    x = network.fitness
    model = (
        MultiscaleModel(x, 0.01, in_fitness=x[::-1]) + MultiscaleModel(x, 0.005)
    ).without_self_loops()
    cuts = [Cut(np.arange(150) // 3, "team")]
    levels = renormalize(replace(network, directed=True), cuts, rescaled(model, 3), model.sample(0))
    table = refit_table(levels, True)
    assert (np.abs(np.log(table["delta"] / 0.015)) < 3.5 * table["log_error"]).all()
    assert table["log_error"].max() < 0.1
    assert table["grouping"].tolist() == [""] * 3 + ["team"] * 3


def test_trade_fails_at_the_countries_so_its_drift_is_no_evidence(reference_data):
    network = real_trade(reference_data)
    cuts = dendrogram_cuts(Dendrogram.from_distances(network.distances), [100, 50, 10])
    answer = answer_for(network, cuts, "distances", "datasets")
    assert (answer["nodes_verdict"], answer["levels_verdict"]) == ("rejected", "confounded")
    assert "rests on 6 absent links" in answer["answer"]
    assert "not evidence against scale invariance" in answer["answer"]


@pytest.mark.parametrize(("planted", "found"), [(DELTA, True), (1.3 * DELTA, False)])
def test_recovery_tells_the_planted_delta_from_another(planted, found):
    table = refit_table(levels_of(simulated_network(150, seed=0), []), True)
    assert recovery(table, planted)["recovered"] is found


def test_recalibration_measures_the_density_error_of_each_level_s_delta():
    network = simulated_network(40, seed=0)
    levels = levels_of(network, [25])
    errors = recalibrated_errors(levels, refit_table(levels, True), [0])
    assert errors["calibrated_at"].tolist() == [0, 1]
    for row in errors.itertuples():
        other = levels_of(network, [25], row.delta)[1 - row.calibrated_at]
        gap = (other.model.probabilities() - other.graph.toarray())[np.triu_indices(len(other))]
        # The level that δ is fitted at has no error, which halves the mean.
        assert row.density_error == pytest.approx(abs(gap.mean()) / 2)
