import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from netrenorm.study.verdict.block_counts import BlockCounter


def random_graph(nodes, density, directed, rng):
    graph = sparse.random_array((nodes, nodes), density=density, rng=rng)
    upper = sparse.triu(graph, 1)
    return sparse.csr_array(upper + (sparse.tril(graph, -1) if directed else upper.T))


def by_matrices(graph, labels, directed):
    members = sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))
    blocks = members.T @ graph.astype(bool).astype(float) @ members
    entries = blocks.nnz - np.count_nonzero(blocks.diagonal()), blocks.diagonal().sum()
    return [count / (1 if directed else 2) for count in entries]


@given(st.integers(2, 30), st.floats(0, 1), st.booleans(), st.integers(0, 99))
def test_counts_are_those_of_the_matrix_of_blocks(nodes, density, directed, seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(nodes, density, directed, rng)
    labels = rng.permutation(nodes) % rng.integers(1, nodes + 1)
    expected = [by_matrices(graph, labels, directed)]
    assert BlockCounter([labels], directed).count(graph).tolist() == expected


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("density", [0.002, pytest.param(0.02, marks=pytest.mark.slow)])
def test_large_graphs_are_counted_alike_whether_or_not_levels_nest(density, directed):
    rng = np.random.default_rng(0)
    graph, shuffled = random_graph(3000, density, directed, rng), rng.permutation(3000)
    partitions = [shuffled % blocks for blocks in (1500, 300, 20, 7, 1)]
    expected = [by_matrices(graph, labels, directed) for labels in partitions]
    assert BlockCounter(partitions, directed).count(graph).tolist() == expected
