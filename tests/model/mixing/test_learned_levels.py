"""Learned levels, on simulated graphs whose levels are known."""

from itertools import pairwise, product

import numpy as np
import pytest
from scipy import stats

from benchmarks.held_out import mutual_information
from benchmarks.planted import WITH_LEVELS, WITHOUT_LEVELS, Planted
from netrenorm import learn_levels
from netrenorm.graphs import from_edges
from netrenorm.numerics.mixing.description import evidence, naming_cost
from netrenorm.numerics.mixing.learned_levels import shortest_levels
from netrenorm.numerics.mixing.seen_pairs import seen_pairs

pytestmark = pytest.mark.slow
either_way = pytest.mark.parametrize("directed", [False, True])


@either_way
@pytest.mark.parametrize("kind", WITHOUT_LEVELS)
def test_a_graph_with_a_uniform_factor_has_no_levels(kind, directed):
    graphs = [WITHOUT_LEVELS[kind](seed, directed) for seed in range(3)]
    assert not any(learn_levels(graph, directed=directed) for graph in graphs)


@either_way
@pytest.mark.parametrize("kind", WITH_LEVELS)
def test_planted_levels_are_found_and_nest(kind, directed):
    links, planted = WITH_LEVELS[kind].draw(0, directed)
    levels = learn_levels(from_edges(links, len(planted[0]), directed=directed), directed=directed)
    # Partitions into so few groups at random share under a tenth of their information.
    for true in planted:
        assert max(mutual_information(level, true) for level in levels) > 0.35
    for fine, coarse in pairwise(levels):
        assert coarse.max() < fine.max() == len(set(zip(fine, coarse, strict=True))) - 1


def test_groups_that_only_direction_shows_are_found():
    groups = np.arange(90) % 3
    cycle = (groups[:, None] + 1) % 3 == groups
    coin = np.random.default_rng(0).random((90, 90))
    linked = np.triu(np.random.default_rng(1).random((90, 90)) < 0.3, 1)
    linked |= linked.T
    graph = linked & (cycle | (groups[:, None] == groups) & (coin > coin.T))
    assert learn_levels(graph + graph.T) == []
    assert mutual_information(learn_levels(graph, directed=True)[0], groups) > 0.9


@either_way
def test_missing_pairs_of_blocks_are_not_taken_for_structure(directed):
    links, _ = Planted(300, 30, (1,), (1, 1)).draw(0, directed)
    block = np.arange(300) % 4
    missing = np.argwhere(block[:, None] == block)
    seen = seen_pairs(300, links, directed, missing)
    assert shortest_levels(seen, np.random.default_rng(0)) == []
    assert shortest_levels(seen_pairs(300, seen.links, directed), np.random.default_rng(0))


def test_nothing_at_a_missing_pair_reaches_the_levels():
    links, _ = Planted(200, 12, (4,), (20, 1)).draw(0)
    missing = np.argwhere(np.random.default_rng(0).random((200, 200)) < 0.05)
    first, second = (
        shortest_levels(seen_pairs(200, rows, False, missing), np.random.default_rng(0))
        for rows in (links, np.concatenate([missing, links]))
    )
    assert first
    assert np.array_equal(first, second)


@either_way
@pytest.mark.parametrize(
    "graph",
    [
        *(np.zeros((nodes, nodes)) for nodes in (0, 1, 20)),
        *(np.ones((nodes, nodes)) for nodes in (1, 2, 3, 40)),
        np.eye(30),
        np.pad(np.ones((20, 20)), (0, 20)),
        np.logical_or.outer(*[np.arange(50) == 0] * 2),
    ],
)
def test_tiny_empty_and_complete_graphs_and_stars_have_no_levels(graph, directed):
    assert learn_levels(graph, directed=directed) == []


@either_way
def test_components_are_blocks_and_so_are_the_nodes_without_links(directed):
    graph = np.pad(np.kron(np.eye(3), np.ones((10, 10))), (0, 4))
    assert learn_levels(graph, directed=directed)[0].tolist() == (np.arange(34) // 10).tolist()


def test_naming_costs_are_a_code():
    """Over all partitions of 5 nodes, Σ exp(−cost) is 1 for one group and 1/5 for each number."""
    rows = [np.array(row) for row in product(range(5), repeat=5)]
    partitions = [row for row in rows if np.diff(np.maximum.accumulate([-1, *row])).max() == 1]
    assert len(partitions) == 52
    assert sum(np.exp(-naming_cost(row)) for row in partitions) == pytest.approx(1 + 4 / 5)


def test_the_evidence_of_two_equal_groups_is_beta_binomial():
    inside, between = 30, 8
    counts = np.array([[inside, between], [between, inside]], dtype=float)
    total = inside + between
    odds = stats.betabinom.logpmf(inside, total, 1, 1) - stats.binom.logpmf(inside, total, 0.5)
    assert evidence(counts, False) == pytest.approx(odds, abs=0.01)
