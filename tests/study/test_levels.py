from dataclasses import replace

import numpy as np
import pytest
from simulated import DELTA, levels_of, simulated_network

from netrenorm import InputError, MultiscaleModel
from netrenorm.graphs import from_edges
from netrenorm.study.block_tables import blocks_table, pairs_table
from netrenorm.study.calibration import calibrate
from netrenorm.study.cuts import Cut
from netrenorm.study.levels import load_levels, renormalize, save_levels
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.scales import scale_by_likelihood, scale_by_links


def test_the_tables_follow_the_paper_s_sums_over_members(tmp_path):
    network = simulated_network(12, seed=0)
    save_levels(tmp_path / "levels.npz", levels_of(network, [5, 2]))
    levels = list(load_levels(tmp_path / "levels.npz"))
    blocks = blocks_table(network, levels).set_index(["level", "block"])
    members = blocks["members"].map(lambda text: [int(n[1:]) for n in text.split("; ")])
    x, links = network.fitness, set(map(tuple, network.edges.tolist()))
    np.testing.assert_allclose(blocks["fitness"], [x[group].sum() for group in members])

    pairs = pairs_table(levels, distance_exponent=1, weighted=False)
    assert len(pairs) == 78 + 15 + 3
    for row in pairs.itertuples():
        first, second = members[row.level, row.source], members[row.level, row.target]
        pull = sum(x[i] * x[j] / network.distances[i, j] for i in first for j in second)
        assert row.distance == pytest.approx(x[first].sum() * x[second].sum() / pull)
        rate = DELTA * pull / (2 if row.source == row.target else 1)
        assert row.probability == pytest.approx(1 - np.exp(-rate))
        assert row.observed == any((min(i, j), max(i, j)) in links for i in first for j in second)


@pytest.mark.slow
@pytest.mark.parametrize("fit", [scale_by_links, scale_by_likelihood])
def test_the_standard_error_is_the_spread_of_the_estimates(fit):
    scores = []
    for seed in range(200):
        network = simulated_network(40, seed)
        unit = MultiscaleModel(network.fitness, 1, network.dyadic(1))
        delta, error = fit(unit, from_edges(network.edges, 40), False)
        scores.append(np.log(delta / DELTA) / error)
    # Four standard errors of the mean and of the deviation of 200 standard normal numbers.
    assert abs(np.mean(scores)) < 4 / np.sqrt(200)
    assert abs(np.std(scores) - 1) < 4 / np.sqrt(400)


def test_the_likelihood_ignores_self_loops_that_the_data_cannot_record():
    _, record = calibrate(simulated_network(100, seed=1), ModelOptions("likelihood"), "edges.csv")
    assert not record["self_loops"]
    assert abs(np.log(record["delta"] / DELTA)) < 4 * record["log_delta_error"]


def test_a_link_count_that_no_delta_gives_is_refused():
    complete = replace(simulated_network(5, seed=0), edges=np.column_stack(np.triu_indices(5, 1)))
    with pytest.raises(InputError, match=r"cannot be fitted to edges\.csv"):
        calibrate(complete, ModelOptions("links", self_loops=False), "edges.csv")


@pytest.mark.parametrize("directed", [False, True])
def test_each_level_has_the_nodes_links_whether_or_not_the_cuts_nest(directed):
    network, nodes = simulated_network(24, seed=0), np.arange(24)
    model = MultiscaleModel(network.fitness, 0.02, in_fitness=nodes + 1 if directed else None)
    graph = model.sample(0)
    cuts = [Cut(labels) for labels in (nodes // 2, 5 - nodes // 4, nodes % 5, nodes % 5 // 2)]
    for level in renormalize(network, cuts, model, graph):
        members = np.eye(len(level))[level.labels]
        expected = members.T @ graph.toarray() @ members > 0
        np.testing.assert_array_equal(level.graph.toarray(), expected)
