"""How often the intervals hold the truth. `pytest -s` prints the shares."""

import numpy as np
import pytest
from inputs.trade.real_networks import real_trade

from netrenorm import Dendrogram, coarse_grain
from netrenorm.graphs import from_edges
from netrenorm.study.reconstruction.density import Tally
from netrenorm.study.reconstruction.from_flows import reconstruct_from_flows

NODES, GRAPHS = 200, 200


def coverage(groups, hidden):
    """With the error in δ, and without it. The true fitness is the known one times a log-normal
    factor of spread `hidden`."""
    rng, inside = np.random.default_rng(0), []
    labels = np.arange(NODES) % groups
    members = np.eye(groups)[labels]
    for _ in range(GRAPHS):
        x = rng.lognormal(0, 1, NODES)
        true = x * rng.lognormal(-(hidden**2) / 2, hidden, NODES)
        graph = np.triu(rng.random((NODES, NODES)) < -np.expm1(-0.01 * np.outer(true, true)), 1)
        coarse = members.T @ (graph | graph.T) @ members
        found = reconstruct_from_flows(coarse, labels, x, weighted=False, inside_observed=True)
        intervals = found.interval, Tally(found.law).interval(found.delta, 0)[1:]
        inside.append([low <= graph.sum() <= high for low, high in intervals])
    shares = np.mean(inside, axis=0)
    print(f"{groups} groups, hidden spread {hidden}: {shares[0]:.1%}; δ held, {shares[1]:.1%}")
    return shares


@pytest.mark.slow
@pytest.mark.parametrize("groups", [100, 25])
def test_the_interval_holds_the_links_of_the_model_s_own_graphs(groups):
    with_error, without = coverage(groups, hidden=0)
    # Three standard errors below 95%.
    assert with_error > 0.9
    assert without <= with_error
    assert groups == 100 or without < 0.9


@pytest.mark.slow
def test_the_interval_fails_where_the_model_is_wrong():
    assert coverage(25, hidden=1)[0] < 0.9


def degrees_inside(found, graph):
    """The share of the nodes whose degree lies in the middle 95% of 200 samples."""
    drawn = [np.diff(found.sample(seed).indptr) for seed in range(200)]
    low, high = np.quantile(drawn, [0.025, 0.975], axis=0)
    return np.mean((low <= np.diff(graph.indptr)) & (np.diff(graph.indptr) <= high))


@pytest.mark.slow
def test_on_trade_the_intervals_are_too_narrow(reference_data):
    trade = real_trade(reference_data, weighted=True)
    graph = from_edges(trade.edges, len(trade), weights=trade.weights)
    tree, dyadic, inside = Dendrogram.from_distances(trade.distances), trade.dyadic(1), []
    for groups in range(180, 0, -10):
        labels = tree.cut(groups)
        flows = coarse_grain(graph, labels, weighted=True)
        found = reconstruct_from_flows(flows, labels, trade.fitness, None, dyadic, weighted=False)
        inside.append(found.interval[0] <= len(trade.edges) <= found.interval[1])
        print(groups, "groups:", np.round([found.expected_links, *found.interval]))

    labels = tree.cut(50)
    flows = coarse_grain(graph, labels, weighted=True)
    found = reconstruct_from_flows(flows, labels, trade.fitness, len(trade.edges), dyadic)
    own, real = degrees_inside(found, found.sample(1000)), degrees_inside(found, graph)
    print(f"links: {sum(inside)} of 18 levels; degrees: {real:.0%}, and {own:.0%} if simulated")
    assert 0 < sum(inside) < 18
    assert real < 0.5 < 0.9 < own
