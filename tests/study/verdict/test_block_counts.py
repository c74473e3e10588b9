import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from netrenorm.study.verdict.block_counts import BlockCounter


def by_matrices(graph, labels):
    members = sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))
    blocks = members.T @ graph.astype(bool).astype(float) @ members
    return [blocks.nnz - np.count_nonzero(blocks.diagonal()), blocks.diagonal().sum()]


@given(st.integers(2, 30), st.floats(0, 1), st.integers(0, 99))
def test_counts_are_those_of_the_matrix_of_blocks(nodes, density, seed):
    rng = np.random.default_rng(seed)
    graph = sparse.random_array((nodes, nodes), density=density, format="csr", rng=rng)
    labels = rng.permutation(nodes) % rng.integers(1, nodes + 1)
    assert BlockCounter([labels]).count(graph).tolist() == [by_matrices(graph, labels)]


@pytest.mark.parametrize("density", [0.002, pytest.param(0.02, marks=pytest.mark.slow)])
def test_large_graphs_are_counted_alike(density):
    rng = np.random.default_rng(0)
    graph = sparse.random_array((3000, 3000), density=density, format="csr", rng=rng)
    partitions = [rng.permutation(3000) % blocks for blocks in (1500, 700, 7)]
    expected = [by_matrices(graph, labels) for labels in partitions]
    assert BlockCounter(partitions).count(graph).tolist() == expected
