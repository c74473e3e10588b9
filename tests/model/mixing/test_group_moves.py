"""The search's gains, against the likelihood written out on dense matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import xlogy

from netrenorm.numerics.kernels.group_moves import V_LOG_V, sweep
from netrenorm.numerics.mixing.search import Search, multigraph

pytestmark = pytest.mark.slow


def likelihood(counts, labels, directed):
    members = np.eye(labels.max() + 1)[labels]
    m = members.T @ (counts if directed else counts + counts.T) @ members
    total = sum(sign * xlogy(v, v).sum() for sign, v in [(1, m), (-1, m.sum(0)), (-1, m.sum(1))])
    return total if directed else total / 2


@st.composite
def searches(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    nodes, directed = draw(st.integers(6, 40)), draw(st.booleans())
    # The larger counts are beyond the table of v ln v.
    counts = rng.poisson(0.3, (nodes, nodes)) * draw(st.sampled_from([1, 30_000]))
    counts = counts if directed else np.triu(counts)
    graph = multigraph(nodes, np.argwhere(counts), counts[counts > 0], directed)
    return Search(graph, rng), counts, directed


@given(searches())
def test_a_gain_is_the_change_in_likelihood_of_the_best_move(case):
    search, counts, directed = case
    start = search.dealt(4)
    gains, goals = sweep(search.graph, *start, V_LOG_V, 8, 0.0, False, search.rng)
    before = likelihood(counts, start.labels, directed)
    for node in np.flatnonzero(counts.sum(0) + counts.sum(1)):
        changes = {}
        for group in set(range(start.groups)) - {start.labels[node]}:
            labels = start.labels.copy()
            labels[node] = group
            changes[group] = likelihood(counts, labels, directed) - before
        assert gains[node] == pytest.approx(max(changes.values()), abs=1e-5)
        assert gains[node] == pytest.approx(changes[goals[node]], abs=1e-5)


@given(searches())
def test_a_sweep_gains_what_it_says_and_keeps_the_counts_true(case):
    search, counts, directed = case
    partition = search.dealt(12)
    before = likelihood(counts, partition.labels, directed)
    gain = search.sweep(partition) * search.nodes
    assert likelihood(counts, partition.labels, directed) - before == pytest.approx(gain, abs=1e-4)
    assert np.array_equal(partition.counts, search.partition(partition.labels).counts)
    assert np.bincount(partition.labels, minlength=partition.groups).all()


def test_counts_beyond_32_bits_do_not_overflow():
    graph = multigraph(3, np.array([(0, 1), (1, 2)]), np.array([2**40, 3]), False)
    search = Search(graph, np.random.default_rng(0))
    assert search.partition(np.array([0, 0, 1])).counts.tolist() == [[2**41, 3], [3, 0]]


@given(searches())
def test_groups_as_nodes_have_the_counts_of_their_members(case):
    search, _, _ = case
    partition = search.dealt(12)
    upper = search.above(partition).halved()
    assert upper.groups == partition.groups // 2
    assert np.array_equal(upper.counts, search.partition(upper.labels[partition.labels]).counts)
