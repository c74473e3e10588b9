import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from netrenorm import MultiscaleModel, check_scale_invariance

NODES = 120
FITNESS = np.random.default_rng(0).lognormal(size=NODES)
GROUPS = {"team": np.arange(NODES) // 4, "site": np.arange(NODES) // 20}
MODEL = MultiscaleModel(FITNESS, 0.06).without_self_loops()
GRAPH = MODEL.sample(0).toarray()


def check(graph=GRAPH, partitions=GROUPS, fitness=FITNESS, **settings):
    return check_scale_invariance(graph, partitions, fitness, **{"draws": 19} | settings)


def row(result, statistic, level=0):
    (one,) = result.table.query("statistic == @statistic and level == @level").itertuples()
    return one


@pytest.mark.slow
def test_the_observed_statistics_are_networkx_s():
    result, graph = check(), nx.from_numpy_array(GRAPH)
    assert row(result, "transitivity").observed == pytest.approx(nx.transitivity(graph))
    for level, labels in enumerate(GROUPS.values(), start=1):
        blocks = [set(np.flatnonzero(labels == label)) for label in np.unique(labels)]
        merged = nx.quotient_graph(graph, blocks)
        assert row(result, "links_between", level).observed == merged.number_of_edges()
        inside = sum(graph.subgraph(block).number_of_edges() for block in blocks)
        assert row(result, "links_inside", level).observed == inside


@pytest.mark.slow
def test_the_expected_counts_are_the_fitted_model_s():
    result = check(draws=39)
    fitted = MultiscaleModel.fit(FITNESS, GRAPH.sum() / 2, self_loops=False)
    same_team = GROUPS["team"][:, np.newaxis] == GROUPS["team"]
    exact = {
        "links_inside": np.triu(fitted.probabilities() * same_team, 1).sum(),
        "links_between": fitted.coarse_grain(GROUPS["team"]).expected_links(self_loops=False),
    }
    for statistic, value in exact.items():
        one = row(result, statistic, 1)
        # The range is about four deviations wide, and a mean of 39 is good to a sixth of one.
        assert abs(one.expected - value) < (one.high - one.low) / 6


@pytest.mark.slow
def test_self_loops_change_nothing_but_are_mentioned():
    looped = check(GRAPH + np.eye(NODES, dtype=int))
    pd.testing.assert_frame_equal(looped.table, check().table)
    assert "self-loops, of which there are 120" in looped.answer


@pytest.mark.slow
def test_the_seed_alone_decides_the_result():
    pd.testing.assert_frame_equal(check(rng=3).table, check(rng=3).table)
    assert not check(rng=3).table.equals(check(rng=4).table)


@pytest.mark.slow
def test_partitions_come_in_any_usual_form():
    expected = check(partitions={"": GROUPS["team"]}).table
    for given in ([GROUPS["team"]], GROUPS["team"], pd.Series(GROUPS["team"]).map("{:03}".format)):
        pd.testing.assert_frame_equal(check(partitions=given).table, expected)
    pd.testing.assert_frame_equal(check(partitions=pd.DataFrame(GROUPS)).table, check().table)


@pytest.mark.slow
def test_what_a_fit_matches_is_not_among_the_evidence():
    given, fitted = (set(check(fitness=x).table["statistic"]) for x in (FITNESS, None))
    assert {"degree_error", "linked_fitness"} <= given - fitted
    assert "links" not in given | fitted
    assert "linked_fitness" not in set(check(fitness_exponent="fit").table["statistic"])
    assert "links" in set(check(fit="likelihood").table["statistic"])


@pytest.mark.slow
def test_reciprocity_is_tested_unless_it_is_fitted():
    one_way = MultiscaleModel(FITNESS, 0.03, in_fitness=FITNESS)
    graph = (one_way + MultiscaleModel(FITNESS, 0.03)).sample(0)
    ignored = check(graph, directed=True)
    assert row(ignored, "reciprocity").off
    assert "expects a reciprocity of" in ignored.answer
    assert "reciprocity" not in set(
        check(graph, directed=True, reciprocity=True).table["statistic"]
    )


@pytest.mark.slow
def test_reciprocity_below_the_floor_counts_against_the_fit():
    assert row(check(np.triu(GRAPH), directed=True, reciprocity=True), "reciprocity").off


def test_weights_that_follow_the_groups_are_found():
    weights = MultiscaleModel.from_terms(MODEL.terms, (10, 2)).sample(0).toarray()
    same_site = GROUPS["site"][:, np.newaxis] == GROUPS["site"]
    assert row(check(weights * np.where(same_site, 5, 1), weighted=True), "weight_inside", 2).off


def test_one_link_of_a_node_without_fitness_rejects():
    leaf = np.argmin(np.where(GRAPH.any(axis=1), GRAPH.sum(axis=1), NODES))
    result = check(fitness=np.where(np.arange(NODES) == leaf, 0, FITNESS))
    assert row(result, "impossible_links").off


def threshold_graph(nodes):
    """Its degrees allow no other graph."""
    return (np.add.outer(np.arange(nodes), np.arange(nodes)) >= nodes).astype(int)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        {"graph": np.zeros((NODES, NODES))},
        {"graph": np.ones((NODES, NODES))},
        {"graph": MultiscaleModel(FITNESS, 0.0005).sample(0)},
        {"graph": MultiscaleModel(FITNESS, 200).sample(0)},
        {"graph": GRAPH[:8, :8], "partitions": np.arange(8) // 2, "fitness": FITNESS[:8]},
        {"partitions": []},
        {"partitions": [np.zeros(NODES), np.arange(NODES)]},
        {"graph": threshold_graph(NODES), "fitness": None},
        {"graph": nx.to_numpy_array(nx.star_graph(NODES - 1)), "fitness": None},
    ],
    ids=[
        "empty",
        "complete",
        "nearly empty",
        "nearly complete",
        "tiny",
        "no level",
        "idle levels",
        "saturated",
        "star",
    ],
)
def test_a_test_without_power_is_uninformative(case):
    result = check(**case)
    assert result.verdict == result.levels_verdict == "uninformative"
    assert result.answer.startswith("The test is uninformative")


def test_uneven_weights_do_not_make_a_tiny_graph_informative():
    graph = MultiscaleModel.from_terms(MultiscaleModel(np.ones(12), 0.7).terms, (1, 0.01)).sample(0)
    assert check(graph, np.arange(12) // 6, np.ones(12), weighted=True).verdict == "uninformative"


def test_a_misfit_at_the_nodes_rejects_even_with_no_level():
    result = check(partitions=[], fitness=FITNESS[::-1])
    assert (result.verdict, result.levels_verdict) == ("rejected", "uninformative")


@pytest.mark.slow
@pytest.mark.parametrize(("links", "has_power"), [(12, False), (240, True)])
def test_having_power_means_that_a_doubled_rate_is_found(links, has_power):
    ones, labels, count = np.ones(NODES), GROUPS["site"], 12
    plain = MultiscaleModel.fit(ones, links, self_loops=False)
    assert (
        check(plain.sample(1), labels, ones, draws=39).levels_verdict != "uninformative"
    ) == has_power
    doubled = MultiscaleModel.fit(ones, links, 1 + (labels[:, np.newaxis] == labels), False)
    found = sum(check(doubled.sample(k), labels, ones).verdict == "rejected" for k in range(count))
    assert found >= count / 2 if has_power else found <= binom.isf(0.01, count, 0.1)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"draws": 5}, "at least 19"),
        ({"fitness": FITNESS[:5]}, "each of the 120 nodes"),
        ({"fitness": -FITNESS}, "fitness"),
        ({"partitions": [np.arange(5)]}, "one label for each"),
        ({"graph": np.triu(GRAPH)}, "symmetric"),
        ({"distances": np.zeros((NODES, NODES))}, "positive and finite"),
        ({"distances": 1 + np.tri(NODES)}, "symmetric"),
        ({"distance_exponent": "fit"}, "no distances"),
        ({"fitness_exponent": "best"}, "a number or 'fit'"),
        ({"fit": "degree"}, "must be one of"),
        ({"fit": "degrees", "fitness_exponent": 2}, "nothing to act on"),
        ({"reciprocity": True}, "needs direction"),
        ({"fitness": None, "in_fitness": FITNESS}, "needs fitness"),
    ],
)
def test_bad_arguments_are_refused(case, message):
    with pytest.raises(ValueError, match=message):
        check(**case)
