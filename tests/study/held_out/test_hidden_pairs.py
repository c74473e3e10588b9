"""The split and the scores, and that no fit sees a hidden pair."""

from dataclasses import replace

import numpy as np
import pytest
from simulated import simulated_network

from netrenorm import MultiscaleModel
from netrenorm.graphs import coarse_grain, from_edges, to_edges
from netrenorm.records.network import Network
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out import split as splitting
from netrenorm.study.held_out.carrying import on_blocks
from netrenorm.study.held_out.fold_fits import member_rates, of_links, rival_rates
from netrenorm.study.held_out.skill import HiddenPairs, error
from netrenorm.study.held_out.split import Split
from netrenorm.study.model_options import ModelOptions


def split_of(graph, seed=0, directed=False, labels=None):
    labels = np.arange(graph.shape[0]) if labels is None else labels
    return Split.of(graph, directed, labels, np.random.default_rng(seed))


def own_graph(nodes, degree, seed=0):
    fitness = np.random.default_rng(seed).lognormal(0, 1, nodes)
    model = MultiscaleModel(fitness, degree / fitness.mean() / fitness.sum()).without_self_loops()
    return model, model.sample(seed)


def true_rates(model, folds):
    pairs = np.concatenate([np.column_stack([fold.pairs.i, fold.pairs.j]) for fold in folds])
    return model.delta * model.fitness[pairs].prod(axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_folds_hide_each_pair_of_blocks_once_with_all_under_it(seed):
    rng, directed = np.random.default_rng(seed), bool(seed % 2)
    blocks = int(rng.integers(2, 25))
    labels = rng.permutation(np.append(np.arange(blocks), rng.integers(blocks, size=20)))
    graph = from_edges(rng.integers(len(labels), size=(60, 2)), len(labels), directed=directed)
    coarse = coarse_grain(graph, labels, directed=directed)
    split, times = split_of(coarse, seed, directed, labels), np.zeros((blocks, blocks))
    for fold in split.folds(99):
        hidden = np.zeros((blocks, blocks), bool)
        hidden[fold.pairs.i, fold.pairs.j] = True
        assert directed is False or np.array_equal(hidden, hidden.T)
        assert np.array_equal(fold.pairs.linked, coarse.toarray()[fold.pairs.i, fold.pairs.j] > 0)
        times += (hidden := hidden | hidden.T)
        under = hidden[np.ix_(labels, labels)]
        seen, missing = fold.seen(graph, labels)
        assert np.array_equal(seen.toarray() > 0, (graph.toarray() > 0) & ~under)
        listed = [] if missing is None else missing.tolist()
        assert listed == np.argwhere(under if directed else np.triu(under)).tolist()
    assert np.array_equal(times, 1 - np.eye(blocks))


def test_the_scores_are_their_definitions_with_ties():
    model, graph = own_graph(60, 8)
    folds = list(split_of(graph).folds(5))
    rates = true_rates(model, folds).round(1) + 0.01
    linked, p = np.concatenate([fold.pairs.linked for fold in folds]), -np.expm1(-rates)
    bits, skill, precision = (score[0] for score in HiddenPairs(folds).scores(rates))
    assert bits == pytest.approx(-np.log2(np.where(linked, p, 1 - p)).sum() / linked.sum())
    assert skill == pytest.approx(1 - np.mean((p - linked) ** 2) / linked.var())
    assert precision == pytest.approx(np.mean([linked[p >= one].mean() for one in p[linked]]))


@pytest.mark.slow
def test_the_errors_match_the_spread_over_new_graphs():
    model, _ = own_graph(120, 12)
    found = []
    for seed in range(150):
        folds = list(split_of(model.sample(seed), seed).folds(1))
        scores = HiddenPairs(folds).scores(true_rates(model, folds))
        found.append([(score[0], error(score)) for score in scores])
    values, errors = np.transpose(found, (2, 0, 1))
    # A spread over 150 graphs is known to 6%. The split is more even than a random one.
    ratios = errors.mean(axis=0) / values.std(axis=0)
    assert ((ratios > 0.8) & (ratios < 1.35)).all(), ratios


MEMBERS = [
    {},
    {"fit": "likelihood"},
    {"fitness_exponent": "fit", "distance_exponent": "fit"},
    {"fit": "degrees"},
    {"fit": "strengths"},
    {"reciprocity": True},
    {"communities": 3, "ultrametric": True, "linkage": "ward"},
    {"fit": "degrees", "mixing": "groups"},
    {"fit": "degrees", "mixing": "learned", "distance_exponent": 0},
]


@pytest.mark.slow
@pytest.mark.parametrize("at_nodes", [True, False])
@pytest.mark.parametrize("keys", MEMBERS, ids=str)
def test_changing_the_hidden_pairs_changes_no_prediction(keys, at_nodes):
    network, rng = simulated_network(90, seed=0, delta=0.012), np.random.default_rng(1)
    labels, directed = np.arange(90) // (1 if at_nodes else 2), "reciprocity" in keys
    linked = from_edges(network.edges, 90).toarray() > 0
    linked &= (rng.random((90, 90)) < 0.7) | (not directed)

    def estimator_of(linked):
        edges = np.argwhere(linked if directed else np.triu(linked))
        weights = 1.0 + edges.sum(axis=1) % 7
        own = replace(network, edges=edges, weights=weights, directed=directed)
        found = Estimator.chosen(own, ModelOptions(**keys), groups=[np.arange(90) // 18])
        return of_links(replace(found, trees=2))

    def blocks_of(estimator):
        kind = {"directed": directed, "weighted": estimator.weighted}
        return coarse_grain(estimator.graph, labels, **kind)

    def predictions(estimator):
        found = [member_rates(estimator, fold, labels)]
        found.append(member_rates(on_blocks(estimator, labels, blocks_of(estimator)), fold))
        rivals = ("constant", "configuration_model", "gravity") if at_nodes and not keys else ()
        return np.array(found + [rival_rates(name, estimator, fold) for name in rivals])

    split = split_of(blocks_of(estimator_of(linked)), 0, directed, labels)
    [fold], before = split.folds(1), estimator_of(linked)
    hidden, other = (split.hides(k, labels[:, None], labels) for k in (0, 1))
    assert np.array_equal(predictions(before), predictions(estimator_of(linked ^ hidden)))
    changed = predictions(estimator_of(linked & ~other)) != predictions(before)
    assert changed.any(axis=1).all()


@pytest.mark.slow
def test_pairs_too_many_to_list_give_the_same_skill_and_reach_no_fit(monkeypatch):
    model, graph = own_graph(5000, 40)
    ids = np.arange(5000).astype(str)
    network = Network(ids, ids, model.fitness, to_edges(graph))
    found = []
    for most in (splitting.MOST_LISTED, 1000):
        monkeypatch.setattr(splitting, "MOST_LISTED", most)
        split, estimator = split_of(graph), Estimator.chosen(network, ModelOptions())
        [fold] = split.folds(1)
        hidden, rates = HiddenPairs([fold]), member_rates(estimator, fold)
        assert fold.pairs.exact == (most > 1000)
        assert rates == pytest.approx(true_rates(model, [fold]), rel=0.02)
        found.append(hidden.scores(rates).brier_skill)
    assert abs(found[0][0] - found[1][0]) < 3 * np.hypot(*map(error, found))
    fewer = replace(network, edges=network.edges[~split.hides(0, *network.edges.T)])
    assert np.array_equal(member_rates(replace(estimator, network=fewer), fold), rates)
