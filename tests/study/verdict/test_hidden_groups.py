from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.stats import binom, chisquare, kstest

from benchmarks.power import others, own
from netrenorm import check_scale_invariance
from netrenorm.graphs import to_edges
from netrenorm.records.network import Network
from netrenorm.records.seeds import generator
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict import hidden_groups

HIDDEN = partial(others.block_model, boost=5, known=False)


def estimator_of(case, **choices):
    names, directed = np.arange(len(case["graph"])).astype(str), case.get("directed", False)
    edges = to_edges(case["graph"], directed=directed)
    network = Network(names, names, case["fitness"], edges, directed=directed)
    network = replace(network, distances=case.get("distances"))
    return Estimator.chosen(network, ModelOptions(self_loops=False, **choices))


def test_every_pair_is_as_likely_to_be_held_out():
    rng = np.random.default_rng(0)
    held = Counter(tuple(pair) for _ in range(300) for pair in hidden_groups._held_pairs(7, rng))
    assert held.keys() == set(zip(*np.triu_indices(7, 1), strict=True))
    assert chisquare(list(held.values())).pvalue > 0.001


@pytest.mark.slow
def test_no_held_out_link_reaches_the_fit_or_the_search(monkeypatch):
    case = own.own(generator(0), 100, 10, "lognormal", directed=True)
    fit, search, used, scored = Estimator.fit, hidden_groups._together, [], []

    def searched(graph, i, j, rng):
        assert case["graph"][i, j].any()
        scored.append((i, j))
        for seen in graph, used[-1]:
            assert not any(seen[i, j].any() or seen[j, i].any() for i, j in scored)
        return search(graph, i, j, rng)

    monkeypatch.setattr(Estimator, "fit", lambda s, g, **k: used.append(g) or fit(s, g, **k))
    monkeypatch.setattr(hidden_groups, "_together", searched)
    hidden_groups.hidden_groups_score(estimator_of(case), np.random.default_rng(1))
    assert len(scored) == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "choices"),
    [
        ({}, {"fit": "degrees"}),
        ({"apart": True}, {"distance_exponent": "fit"}),
        ({"directed": True, "reciprocity": True}, {"reciprocity": True}),
    ],
    ids=["degrees", "distances", "reciprocity"],
)
def test_the_score_of_the_model_s_own_graphs_is_standard_normal(graph, choices):
    scores = []
    for rng in (generator(2, trial) for trial in range(30)):
        estimator = estimator_of(own.own(rng, 80, 12, "lognormal", **graph), **choices)
        scores.append(hidden_groups.hidden_groups_score(estimator, rng))
    assert kstest(scores, "norm").pvalue > 0.002


@pytest.mark.slow
def test_groups_that_no_level_follows_are_found():
    rngs = [generator(2, trial) for trial in range(10)]
    results = [check_scale_invariance(**HIDDEN(rng), draws=19, rng=rng) for rng in rngs]
    found = [result for result in results if result.hidden_groups_pvalue <= 0.05]
    assert len(found) >= binom.ppf(0.01, 10, 0.7)
    assert all(one.verdict == "rejected" and "misses groups" in one.answer for one in found)


def test_a_small_graph_is_told_that_the_test_was_left_out():
    result = check_scale_invariance(**own.own(generator(0), 16, 4, "uniform"), draws=19)
    assert np.isnan(result.hidden_groups_pvalue)
    assert "Hidden groups were not looked for: fewer than 30 held-out links" in result.answer


def test_it_is_left_out_where_a_fitted_fitness_meets_distances():
    case = own.own(generator(0), 80, 12, "lognormal", apart=True) | {"fitness": None}
    result = check_scale_invariance(**case, draws=19)
    assert np.isnan(result.hidden_groups_pvalue)
    assert "Hidden groups were not looked for: with distances" in result.answer
