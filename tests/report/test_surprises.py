"""The surprises, against a sort of the whole matrix."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report.networks import network_of
from scipy import sparse

from netrenorm.model import MultiscaleModel
from netrenorm.records.csv_files import save_table
from netrenorm.study.levels import renormalize
from netrenorm.study.views import surprises


def table_of(model, graph, listed, visited=10**6):
    graph = sparse.csr_array(graph)
    network = network_of(model, graph)
    with patch.object(surprises, "_MOST_VISITED", visited):
        return surprises.surprises_table(network, renormalize(network, [], model, graph)[0], listed)


@pytest.mark.slow
@pytest.mark.parametrize("visited", [0, 10**6], ids=["searched", "visited"])
@given(
    kind=st.sampled_from(["two-way", "one-way", "both"]),
    spread=st.sampled_from([0, 0.5, 2]),
    density=st.sampled_from([0.05, 0.5, 0.97]),
    listed=st.integers(1, 30),
    seed=st.integers(0, 1000),
)
def test_the_list_is_the_top_of_all_pairs(visited, kind, spread, density, listed, seed):
    rng = np.random.default_rng(seed)
    x, y, z = rng.lognormal(0, spread, (3, 25))
    one, two = MultiscaleModel(x, 0.02, in_fitness=y), MultiscaleModel(z, 0.01)
    model = {"two-way": two, "one-way": one, "both": one + two}[kind]
    rates = 0.02 * np.outer(x, y) * (kind != "two-way") + 0.01 * np.outer(z, z) * (
        kind != "one-way"
    )
    linked = rng.random((25, 25)) < density
    pairs = ~np.eye(25, dtype=bool) if model.directed else np.triu(np.ones((25, 25), bool), 1)
    linked = linked if model.directed else np.triu(linked) | np.triu(linked).T
    costs = np.where(linked, -np.log(-np.expm1(-rates)), rates)

    table = table_of(model, linked.astype(np.int8), listed, visited)
    for name, among in ("link", pairs & linked), ("absence", pairs & ~linked):
        rows = table[table["kind"] == name]
        i, j = ([int(node[1:]) for node in rows[end]] for end in ("source", "target"))
        top = np.sort(costs[among & (costs > 0)])[::-1][:listed]
        assert among[i, j].all()
        assert len(set(zip(i, j, strict=True))) == len(top)
        assert costs[i, j] == pytest.approx(top)
        assert rows["cost"].tolist() == pytest.approx(top)
        assert rows["share"].tolist() == pytest.approx(top / costs[among].sum())


def test_what_the_model_rules_out_comes_first_and_writes_no_infinity(tmp_path):
    dyadic = np.ones((4, 4))
    dyadic[1, 2] = dyadic[2, 1] = np.inf
    graph = np.zeros((4, 4), dtype=np.int8)
    graph[[0, 1, 1, 3], [1, 0, 3, 1]] = 1
    table = table_of(MultiscaleModel([0, 1, 1, 1], 1, dyadic), graph, 5)
    assert table[["kind", "source", "target"]].to_numpy().tolist() == [
        ["absence", "n1", "n2"],
        ["absence", "n2", "n3"],
        ["link", "n0", "n1"],
        ["link", "n1", "n3"],
    ]
    assert table["share"].tolist() == pytest.approx([np.nan, 1, np.nan, 1], nan_ok=True)
    save_table(tmp_path / "surprises.csv", table)
    assert "inf" not in (tmp_path / "surprises.csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("spread", [0, 1.5])
def test_the_search_looks_at_a_number_of_pairs_linear_in_the_network(spread):
    fitness = np.random.default_rng(0).lognormal(0, spread, 20_000)
    model = MultiscaleModel(fitness, 10 / fitness.mean() / fitness.sum())
    graph = model.sample(0)
    with patch.object(surprises, "pair_rates", wraps=surprises.pair_rates) as rates:
        table = table_of(model, graph, 100, visited=0)
    assert len(table) == 200
    assert sum(len(call.args[1]) for call in rates.call_args_list) < graph.nnz + 3 * len(fitness)
