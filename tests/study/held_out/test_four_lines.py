"""Each comparison can come out each way on simulated graphs, and the lines say which."""

from dataclasses import replace

import numpy as np
import pytest
from inputs.trade.real_networks import real_trade
from simulated import simulated_network

from netrenorm import Dendrogram
from netrenorm.records.csv_files import save_table
from netrenorm.study.cuts import Cut, dendrogram_cuts, random_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out import effort
from netrenorm.study.held_out.four_lines import carrying_line, full_record, levels_that_carry
from netrenorm.study.held_out.scoring import HeldOut, score_held_out
from netrenorm.study.held_out.stored_scores import load_scores
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict.answer import exactness
from netrenorm.study.verdict.goodness_of_fit import Finding, GoodnessOfFit
from netrenorm.study.verdict.null_hypothesis import NullHypothesis

pytestmark = pytest.mark.slow

CLUBS = np.arange(200) // 5


@pytest.fixture(autouse=True)
def one_tree(monkeypatch):
    monkeypatch.setattr(effort, "_FOR_A_MEMBER", 1)


def scored(network, cuts, hierarchy="random", **keys):
    estimator = Estimator.chosen(network, ModelOptions(self_loops=False, **keys))
    scores = score_held_out(estimator, cuts, hierarchy, 0)
    null = NullHypothesis(estimator, cuts, hierarchy, "networks")
    return scores, lambda found=scores: full_record(GoodnessOfFit(), null, found)


def with_clubs(seed):
    """Most pairs of clubs have no link, so δ falls from the nodes to the clubs."""
    network = simulated_network(200, seed, distances=False)
    open_pairs = np.random.default_rng(seed).random((40, 40)) < 0.4
    return replace(network, edges=network.edges[open_pairs[*CLUBS[network.edges].T]])


def test_the_model_s_own_graphs_carry_and_get_no_advice():
    losses = advised = 0
    for seed in range(12):
        network = simulated_network(120, seed, distances=False, delta=0.02)
        scores, _ = scored(network, random_cuts(120, [40], np.random.default_rng(seed)))
        losses += 1 - levels_that_carry(scores.carried[1:].to_dict("records"))
        advised += scores.models["advised"].sum()
    # At a one-sided 2.5% each, 3 of 12 would happen once in 350 tries.
    assert max(losses, advised) < 3


def test_where_delta_drifts_a_refit_wins_and_the_groups_are_advised():
    scores, record = scored(with_clubs(0), [Cut(CLUBS, "club")], "groups")
    level = scores.carried.iloc[1]
    assert level["skill_refitted"] - level["skill_carried"] > 2 * level["error"]
    assert level["expected_links"] > 1.3 * level["hidden_links"]
    lines = record()["lines"]
    assert list(lines) == ["skill", "carrying", "exactness", "next"]
    assert "too many links; refitted there" in lines["carrying"]
    assert lines["carrying"].endswith("A refit is clearly better.")
    assert lines["next"].endswith("set `fit: degrees`, `mixing: groups`.")


def test_a_model_that_loses_to_a_constant_is_said_to():
    network = simulated_network(100, 0, distances=False)
    _, record = scored(replace(network, fitness=network.fitness[::-1]), [])
    assert "does worse than a constant" in record()["lines"]["skill"]
    assert record()["lines"]["carrying"].startswith("There is no level")


def test_too_few_links_give_a_reason_and_no_number():
    scores, _ = scored(simulated_network(100, 0), [Cut(np.arange(100) % 5)])
    assert scores.carried.loc[1, ["skill_carried", "skill_refitted"]].isna().all()
    assert "too few absent links (0)" in carrying_line(scores.carried)
    scores, record = scored(simulated_network(6, 0, delta=0.2), [])
    assert scores.models["brier_skill"].isna().all()
    assert "no score on unseen pairs: too few" in record()["lines"]["skill"]
    assert record()["next_keys"] is None


def test_a_member_with_no_fit_has_the_reason():
    network = simulated_network(80, 0, distances=False)
    scores, _ = scored(replace(network, fitness=np.ones(80)), [])
    row = scores.models.set_index("model").loc["exponents"]
    assert np.isnan(row["brier_skill"])
    assert "cannot identify the exponent of size" in row["note"]


def test_what_was_learned_from_the_whole_graph_is_flagged():
    _, record = scored(with_clubs(0), [Cut(CLUBS)], "learned", mixing="groups")
    assert all("from the whole graph" in record()["lines"][key] for key in ("skill", "carrying"))


def test_the_stored_tables_give_the_same_answer(tmp_path):
    scores, record = scored(with_clubs(1), [Cut(CLUBS, "=1"), Cut(CLUBS // 20, "NA")], "groups")
    for name, table in scores._asdict().items():
        save_table(tmp_path / name, table)
    assert record(HeldOut(*(load_scores(tmp_path / name) for name in scores._fields))) == record()


def test_the_misfit_that_leads_is_the_largest_and_not_the_surest():
    slight = Finding("nodes", "reciprocity", 0, "", 9, 0.325, 0.338, 0.337, 0.339, -26, 0.01, 1, 1)
    twofold = Finding("levels", "links_inside", 1, "", 3, 200, 100, 80, 120, 10, 0.02, 1, 1)
    null = NullHypothesis(Estimator.chosen(simulated_network(9, 0), ModelOptions()), [], "", "")
    said = exactness(GoodnessOfFit([slight, twofold], 99), null)
    assert "expects 100 links inside the 3 blocks of level 1, where there are 200" in said


def test_on_trade_the_held_out_skill_is_near_that_on_the_fitted_graph(reference_data):
    """With one parameter there is nothing to overfit. The values are from all pairs."""
    network = real_trade(reference_data)
    cuts = dendrogram_cuts(Dendrogram.from_distances(network.distances), [100, 50, 20])
    table = scored(network, cuts, "distances")[0].carried
    for fit, known in ("carried", [0.33, 0.37, 0.44, 0.53]), ("refitted", [0.33, 0.36, 0.52, 0.61]):
        assert (np.abs(table[f"skill_{fit}"] - known) < 3 * table[f"{fit}_error"]).all()
