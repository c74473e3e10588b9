from dataclasses import replace

import numpy as np
import pytest
from simulated import DELTA, levels_of, simulated_network

from netrenorm.study.cuts import Cut
from netrenorm.study.levels import renormalize
from netrenorm.study.recalibration import recalibrated_errors
from netrenorm.study.verdict.refits import flatness, recovery, refit_table


def test_the_model_s_own_networks_are_seldom_called_not_flat():
    tables = (refit_table(levels_of(simulated_network(60, s), [40, 25]), True) for s in range(30))
    # At the test's 5%, more than 5 of 30 would happen once in 300 tries.
    assert sum(not flatness(table)["flat"] for table in tables) <= 5


def test_a_network_with_communities_is_called_not_flat():
    network = simulated_network(200, seed=0, distances=False)
    community = np.arange(200) % 20
    kept = network.edges[np.abs(np.diff(community[network.edges]))[:, 0] <= 2]
    levels = renormalize(replace(network, edges=kept), [Cut(community)], DELTA, 1)
    answer = flatness(refit_table(levels, True))
    assert answer["flat"] is False
    assert answer["lowest_ratio"] < 0.5


def test_a_complete_level_has_no_delta_and_gives_no_answer():
    table = refit_table(levels_of(simulated_network(60, seed=0), [2]), True)
    assert table.query("level == 1")["delta"].isna().all()
    assert flatness(table)["flat"] is None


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
