from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from netrenorm import MultiscaleModel
from netrenorm.study.reconstruction import pair_samples
from netrenorm.study.reconstruction.alternatives import proportional_fit
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.comparison import Comparison, average_precision
from netrenorm.study.reconstruction.density import Tally
from netrenorm.study.reconstruction.law import Reconstruction


def simulated(nodes, groups, directed, dyadic=False):
    """A weighted graph whose groups have affinities that the model does not know."""
    rng = np.random.default_rng(0)
    x, labels, place = rng.lognormal(0, 1, nodes), np.arange(nodes) % groups, rng.random(nodes)
    f = 1 / (0.1 + np.abs(place[:, None] - place)) if dyadic else None
    rates = np.outer(x, x) * rng.lognormal(0, 1, (groups, groups))[labels][:, labels]
    rates *= (1 if f is None else f) * (1 - np.eye(nodes))
    weights = rng.poisson(rates * 20 * nodes / rates.sum()) * 1.0
    weights = weights if directed else np.triu(weights)
    flows = np.eye(groups)[labels].T @ weights @ np.eye(groups)[labels]
    flows = flows if directed else np.triu(flows) + np.triu(flows.T, 1)

    def known(labels, matrix):
        return Coarse(labels, np.argwhere(matrix).astype(np.int32), matrix[matrix > 0], directed)

    model = MultiscaleModel(x, 1, f, in_fitness=x if directed else None).without_self_loops()
    return model, known(np.arange(nodes), weights), known(labels, flows), weights


def compared(model, truth, coarse):
    rng = np.random.default_rng(0)
    scored = pair_samples.ScoredPairs(truth, model, False, rng)
    pairs = scored.near(coarse)
    mere = Tally(Reconstruction.of(model, replace(coarse, flows=None), False), pairs)
    rows = Comparison(truth, model, False, scored.near(None), rng).rows(coarse, pairs, mere)
    return {(row.pop("method"), row.pop("dyadic")): row for row in rows}


@given(st.lists(st.tuples(st.integers(0, 4), st.booleans(), st.integers(1, 3)), min_size=1))
def test_average_precision_is_its_definition_with_ties_and_weights(rows):
    ranking, linked, weight = map(np.array, zip(*rows, (2, True, 1), strict=True))
    ranks, links = ranking.repeat(weight), linked.repeat(weight)
    expected = np.mean([links[ranks >= rank].mean() for rank in ranks[links]])
    assert average_precision(ranking, linked, weight) == pytest.approx(expected)


def test_the_alternatives_are_scored_as_their_formulas_say():
    model, truth, coarse, weights = simulated(60, 4, directed=True)
    rows, apart = compared(model, truth, coarse), ~np.eye(60, dtype=bool)
    m, w = np.outer(model.fitness, model.fitness)[apart], weights[apart]
    z = brentq(lambda z: np.sum(z * m / (1 + z * m)) - np.sum(w > 0), 1e-9, 1e3)
    gravity = rows["gravity", False]
    assert gravity["brier"] == pytest.approx(np.mean((z * m / (1 + z * m) - (w > 0)) ** 2), 1e-4)
    misplaced = np.abs(m / m.sum() - w / w.sum()).sum() / 2
    assert gravity["weight_misplaced"] == pytest.approx(misplaced)
    assert gravity["average_precision"] == pytest.approx(rows["sizes", False]["average_precision"])
    assert rows["ras", False]["calibration_error"] == pytest.approx(np.sum(w == 0) / np.sum(w > 0))
    assert rows["flows", False]["weight_misplaced"] < misplaced
    assert rows["flows", False]["calibration_error"] < 0.15


@pytest.mark.parametrize("dyadic", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_proportional_fitting_meets_the_flows_and_the_totals_of_the_nodes(directed, dyadic):
    model, _, coarse, _ = simulated(60, 4, directed, dyadic)
    weights = proportional_fit(model.terms[0], coarse, False)(*np.indices((60, 60)).reshape(2, -1))
    weights, members = weights.reshape(60, 60) * (1 - np.eye(60)), np.eye(4)[coarse.labels]
    merged = members.T @ weights @ members / (1 + np.eye(4) * (not directed))
    np.testing.assert_allclose(merged[tuple(coarse.links.T)], coarse.flows)
    for totals in (weights.sum(0), weights.sum(1)):
        shares = model.fitness / (members @ members.T @ model.fitness)
        np.testing.assert_allclose(totals, shares * (members @ members.T @ totals), rtol=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("directed", "groups"), [(True, 10), (False, 400)])
def test_a_sample_of_pairs_gives_the_scores_of_all(directed, groups, monkeypatch):
    network = simulated(800, groups, directed)[:3]
    exact = compared(*network)
    monkeypatch.setattr(pair_samples, "MOST_EXACT_PAIRS", 0)
    monkeypatch.setattr(pair_samples, "_DRAWS", 30_000)
    for method, row in compared(*network).items():
        assert row != exact[method]
        assert row["average_precision"] == pytest.approx(
            exact[method]["average_precision"], abs=0.01
        )
        assert row["brier"] == pytest.approx(exact[method]["brier"], rel=0.03)
